"""GNPy's topologies, as JSON and as workbooks."""

from collections import defaultdict
from decimal import Decimal

from wavebound.instances.formats import notices
from wavebound.instances.formats.assembly.sketch import Sketch
from wavebound.instances.formats.doubt import Doubt
from wavebound.instances.formats.shapes.document import Record, dig, records_in
from wavebound.instances.formats.source import Source
from wavebound.instances.formats.tables import columns
from wavebound.instances.formats.tables.columns import Columns
from wavebound.instances.formats.tables.table import TOP_ROWS, Table, to_number
from wavebound.instances.topology import Topology
from wavebound.problems import fields
from wavebound.problems.errors import InputError


def read_topology(source: Source, notes: list[str]) -> Topology:
    """Read each ROADM as a node, and each chain of fibers and amplifiers between two as a link.

    A transceiver stands for its ROADM, or is a node of its own if it has none.
    """
    data = source.holder_of("connections")
    listed = records_in(data, "elements", "uid", "type")
    elements = {fields.text(element["uid"], "uid"): element for element in listed}
    if len(elements) < len(listed):
        raise InputError("two elements have the same uid")
    kind = {uid: str(element["type"]).lower() for uid, element in elements.items()}
    onward, roadm_of = _connections(data, kind)
    sites = [uid for uid in kind if kind[uid] in ("roadm", "transceiver") and uid not in roadm_of]
    sketch = Sketch()
    for uid in sites:
        place = dig(elements[uid], "metadata", "location")
        name = uid[len("roadm ") :] if uid.lower().startswith("roadm ") else uid
        sketch.node(uid, name, dig(place, "longitude"), dig(place, "latitude"))
    passed = set()
    for uid in sites:
        for at in onward[uid]:
            spans = []
            while not sketch.has(at) and at not in roadm_of:
                if at in passed or len(onward[at]) != 1:
                    raise InputError(f"the line from {uid!r} forks, loops or ends at {at!r}")
                passed.add(at)
                span = _span_km(elements[at])
                if span is not None or "fiber" in kind[at]:
                    spans.append(span)
                at = onward[at][0]
            sketch.link(uid, roadm_of.get(at, at), _total(spans) or None)
    topology = sketch.finish(notes, arcs=True)
    name_of = dict(zip(sites, topology.nodes))
    topology.aliases = name_of | {uid: name_of[roadm] for uid, roadm in roadm_of.items()}
    return topology


def _connections(data: Record, kind: dict[str, str]) -> tuple[dict[str, list[str]], dict[str, str]]:
    """Return the elements that follow each element, and the ROADM of each transceiver."""
    onward, roadm_of = defaultdict(list), {}
    for connection in records_in(data, "connections", "from_node", "to_node"):
        u, v = (fields.text(connection[end], end) for end in ("from_node", "to_node"))
        if u not in kind or v not in kind:
            raise InputError(f"the connection from {u!r} to {v!r} names an unknown element")
        if (kind[u], kind[v]) == ("transceiver", "roadm"):
            roadm_of[u] = v
        elif (kind[u], kind[v]) == ("roadm", "transceiver"):
            roadm_of[v] = u
        else:
            onward[u].append(v)
    return onward, roadm_of


def _span_km(element: Record) -> Decimal | None:
    length = _decimal(dig(element, "params", "length"))
    if length is not None and dig(element, "params", "length_units") == "m":
        return length / 1000
    return length


def _decimal(value: object) -> Decimal | None:
    number = to_number(str(value))
    return None if number is None else Decimal(str(number))


def _total(spans: list[Decimal | None]) -> Decimal | None:
    """Add up a link's spans. Its length is unknown if that of any span is."""
    known = [span for span in spans if span is not None]
    return sum(known, Decimal(0)) if len(known) == len(spans) else None


def read_workbook(source: Source, notes: list[str]) -> Topology:
    """Read the sheets Nodes and Links. A site with two links and no ROADM is passed through."""
    if not {"Nodes", "Links"} <= source.sheets.keys():
        raise Doubt("it lacks the sheets Nodes and Links")
    sites = _sites(source.sheet("Nodes"))
    links = columns.of_table(source.sheet("Links"))
    spans_at = defaultdict(list)
    for i, (row, pair) in enumerate(zip(links.rows, links.ends())):
        for city in pair:
            if not city or city not in sites:
                raise row.error(f"{fields.show(city)} is not a city of the sheet Nodes")
            spans_at[city].append(i)
    sketch = Sketch()
    for city, site in sites.items():
        if not spans_at[city]:
            raise InputError(f"the city {fields.show(city)} of the sheet Nodes has no link")
        if site.get("Type", "").upper() == "ROADM" or len(spans_at[city]) != 2:
            sketch.node(city, None, site.get("Longitude"), site.get("Latitude"))
    _join_spans(sketch, links, spans_at)
    if through := sum(not sketch.has(city) for city in sites):
        notes.append(f"{through} site(s) without a ROADM merged into their links")
    links.titles = []  # GNPy's template has several, which are not worth a note
    notes += links.report("source", "target", "length")
    notes += notices.dropped("sheet", [n for n in source.sheets if n not in ("Nodes", "Links")])
    return sketch.finish(notes)


def _sites(sheet: Table) -> dict[str, dict[str, str]]:
    rows = sheet.filled
    top = next((i for i, row in enumerate(rows[:TOP_ROWS]) if "City" in row.cells), None)
    if top is None:
        raise Doubt("the sheet Nodes has no column City")
    listed = [dict(zip(rows[top].cells, row.cells)) for row in rows[top + 1 :]]
    sites = {site.get("City", ""): site for site in listed}
    if len(sites) < len(listed):
        raise InputError("the sheet Nodes lists a city twice")
    return sites


def _join_spans(sketch: Sketch, links: Columns, spans_at: dict[str, list[int]]) -> None:
    """Add a link for each chain of spans from one node to the next."""
    pairs, lengths = links.ends(), links.of("length")
    passed = set()
    for span, pair in enumerate(pairs):
        start = next(filter(sketch.has, pair), None)
        if span in passed or start is None:
            continue
        here, chain = start, []
        while True:
            passed.add(span)
            chain.append(_decimal(lengths[span]))
            u, v = pairs[span]
            here = v if here == u else u
            if sketch.has(here):
                break
            span = next(i for i in spans_at[here] if i not in passed)
        sketch.link(start, here, _total(chain))
    if len(passed) < len(pairs):
        raise InputError("some links form a loop without a ROADM; give their cities that Type")
