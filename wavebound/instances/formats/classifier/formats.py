"""Which formats a file may be in.

A mark such as ``<graphml>`` settles the format. A table has no mark, so its shapes decide. Where
they leave several formats, each is read, and ``choice.settle`` refuses readings that differ.
"""

import math
import re
from collections.abc import Callable

from wavebound.instances.formats import marks, notices
from wavebound.instances.formats.shapes import blocks, counts, grid, matrix, neighbors, triples
from wavebound.instances.formats.shapes.document import Part
from wavebound.instances.formats.source import Source
from wavebound.instances.formats.tables import columns, headings
from wavebound.instances.formats.tables.table import TOP_ROWS
from wavebound.instances.formats.text import HEAD_CHARACTERS
from wavebound.problems.errors import InputError

# The formats of networks that may carry demands, and so may serve as a file of demands.
_WITH_DEMANDS = ("sndlib", "sndlib-xml", "net2plan")
_SMALL_GRID = 4  # up to this order, a grid may as well be a few links


def candidates(source: Source) -> list[str]:
    """Return the formats that a file with a network or a square may be in.

    Raises:
        InputError: The file is empty, holds only demands, or is ambiguous.
    """
    if marked := [name for name, has_mark in MARKS.items() if has_mark(source)]:
        return marked
    if source.holder_of("path-request"):
        raise InputError("these are GNPy service requests; give them with --demands")
    if _is_node_link(source):
        return ["node-link"]
    if not source.table.rows:
        raise InputError("the file is empty")
    return _table_formats(source)


def holder_of_demands(source: Source) -> str | None:
    """Return the format of a file of demands, or None if it is a table."""
    if source.holder_of("path-request"):
        return "gnpy-services"
    for name in _WITH_DEMANDS:
        if MARKS[name](source):
            return name
    if source.outline.demands() and any(part.named == "nodes" for part in source.outline.parts):
        if any(part.named == "links" for part in source.outline.parts):
            return "node-link"
    if source.fields.keys() & {"links", "edges"} and "problem" not in source.fields:
        if not source.outline.demands() or source.outline.links():
            return "node-link"
    return None


def _is_instance(source: Source) -> bool:
    """Our JSON names its problem. Without that, its fields must be just those of an instance."""
    data = source.fields
    if "problem" in data:
        return True
    if data and data.keys() <= {"grid", "name", "format"}:
        return source.options.problem is not None
    links = data.get("links")
    are_pairs = isinstance(links, list) and not _has_objects(links)
    has_traffic = "paths" in data or "requests" in data
    return are_pairs and has_traffic and not _has_objects(data.get("nodes"))


def _has_objects(value: object) -> bool:
    return isinstance(value, list) and any(isinstance(entry, dict) for entry in value)


def _is_gml(source: Source) -> bool:
    """DOT has a statement ``graph [...]`` too, but inside braces."""
    start = marks.GML.search(source.text)
    if not start:
        return False
    return not re.search(
        r"graph\b[^\n]{0,200}\s*+\{", source.text[: start.start()][:HEAD_CHARACTERS]
    )


def _is_gnpy_workbook(source: Source) -> bool:
    if not {"Nodes", "Links"} <= source.sheets.keys():
        return False
    has_cities = any("City" in row.cells for row in source.sheet("Nodes").filled[:TOP_ROWS])
    return has_cities and {"Node A", "Node Z"} <= set(columns.of_table(source.sheet("Links")).names)


def _is_pls(source: Source) -> bool:
    if not marks.ORDER.search(source.text[:HEAD_CHARACTERS]):
        return False
    return bool(grid.find(source.table).declared_order)


def _is_dimacs_square(source: Source) -> bool:
    """It has lists of colors, or as many vertices and edges as the cells of a square have."""
    head = marks.DIMACS.search(source.text)
    if not head or head["kind"] == "sp":
        return False
    n = math.isqrt(int(head["nodes"]))
    has_the_size = (int(head["nodes"]), int(head["links"])) == (n * n, n * n * (n - 1))
    return has_the_size or bool(re.search(r"^[ \t]*f[ \t]", source.text, re.M | re.I))


def _has_element(source: Source, root: str | None, path: str) -> bool:
    if source.xml is None or root not in (None, source.xml.tag):
        return False
    return source.xml.find(path) is not None


MARKS: dict[str, Callable[[Source], object]] = {
    "instance": _is_instance,
    "gml": _is_gml,
    "graphml": lambda source: _has_element(source, "graphml", "."),
    "dot": lambda source: marks.DOT.search(source.text),
    "sndlib": lambda source: marks.SNDLIB.search(source.text),
    "sndlib-xml": lambda source: _has_element(source, None, "networkStructure"),
    "net2plan": lambda source: _has_element(source, "network", ".//link[@originNodeId]"),
    "gnpy": lambda source: "elements" in source.holder_of("connections"),
    "gnpy-workbook": _is_gnpy_workbook,
    "dimacs-graph": lambda s: marks.DIMACS.search(s.text) and not _is_dimacs_square(s),
    "key-value": lambda source: len(marks.KEYED_LINK.findall(source.text)) > 1,
    "pls": _is_pls,
    "dimacs": _is_dimacs_square,
}


def _is_node_link(source: Source) -> bool:
    """Tell whether a JSON or XML file describes a network, rather than holding one bare table."""
    outline = source.outline
    links, demands = outline.links(), outline.demands()
    if links is None:
        if demands is not None:
            raise InputError(
                f"{demands.name!r} holds demands, and no links were found; "
                "give the file with --demands, or as links with --format edge-list"
            )
        return False
    others = [
        part
        for part in outline.parts
        if part is not links and part.form not in ("values", "unread")
    ]
    if _is_bare_array(links):
        if beside := [part.name for part in others if part.named]:
            raise InputError(
                f"the array {links.name!r} stands beside {notices.listed(beside)}, which would "
                "be lost; keep the array alone in the file"
            )
        return False
    if links.form in ("neighbors", "adjacency") or source.xml is not None or others:
        return True
    if links.path == ("edges",) or (links.path == ("links",) and links.form == "pairs"):
        return True
    return outline.nodes(links) is not None or _needs_attributes(links)


def _is_bare_array(part: Part) -> bool:
    """Tell whether rows are a matrix or a grid, and not as many links as each has cells."""
    if part.form != "rows" or not part.is_square:
        return False
    return part.named != "links" or len(part.entries) > grid.LINK_COLUMNS


def _needs_attributes(links: Part) -> bool:
    """Tell whether records have their ends elsewhere than under two plain headings."""
    first = links.entries[0]
    if not isinstance(first, dict):
        return False
    is_nested = any(isinstance(value, dict) for value in first.values())
    return is_nested or not set(headings.ENDS) <= set(map(headings.role, first))


def _table_formats(source: Source) -> list[str]:
    """Go through a table's shapes, from the strongest evidence to the weakest."""
    table, options = source.table, source.options
    if options.problem == "pls":
        return ["grid", *_triples(source)]
    if source.roles or columns.of_table(table).has_ends:
        return _link_formats(source)
    asks_for_network = options.asks_for_network()
    found = matrix.find(table)
    if found and found.is_convincing:
        return _matrix_formats(source, found)
    squares = _square_formats(source)
    if "grid" in squares:
        order = grid.evident_order(grid.find(table))
        if order > _SMALL_GRID or (order and not asks_for_network):
            return squares
    if "triples" in squares and _are_triples_without_order(source):
        return ["triples"]
    return squares + _link_formats(source)


def _square_formats(source: Source) -> list[str]:
    body = grid.find(source.table)
    if source.options.asks_for_network():
        is_narrow = all(len(row.words) <= grid.LINK_COLUMNS for row in body.rows)
        return ["grid"] if grid.may_be_square(body) and not is_narrow else []
    if grid.may_be_square(body):
        return ["grid", *_triples(source)]
    return _triples(source)


def _triples(source: Source) -> list[str]:
    """Return "triples" if something speaks for them: an order, a header, or a diagonal cell."""
    found = triples.find(source.table)
    if found is None:
        return []
    is_array = source.table.first_index is not None
    if len(found.cells) == 3 and not found.header and (is_array or not found.counts):
        if not source.table.tuples:
            return []  # a grid of order 3
    is_said = source.options.problem == "pls" or found.header.startswith("r")
    if is_said or found.counts or found.touches_diagonal or source.table.tuples:
        return ["triples"]
    return []


def _are_triples_without_order(source: Source) -> bool:
    """Tell whether the rows keep the Latin rule, and would make loops or odd lengths as links."""
    found = triples.find(source.table)
    if found is None or found.counts or not found.keeps_latin_rule:
        return False
    may_start_with_ids = len({row for row, _, _ in found.cells}) == len(found.cells)
    return source.table.tuples or not may_start_with_ids


def _matrix_formats(source: Source, found: matrix.Matrix) -> list[str]:
    """A matrix whose rows have no repeats may be a Latin square, unless an option tells."""
    options = source.options
    lists = ["adjacency-list"] if neighbors.are_neighbor_lists(source.table.filled) else []
    if options.asks_for_network():
        return ["matrix", *lists]
    squares = _square_formats(source)
    if not found.arcs or (options.zero and "grid" in squares):
        return squares
    if found.is_like_latin_square and not found.is_symmetric:
        return squares
    if found.is_like_latin_square and found.is_complete and not found.labels:
        raise InputError(
            "it is ambiguous whether this is a Latin square or a matrix of lengths; settle it "
            "with --format grid and --zero symbol or --zero empty, or with --format matrix"
        )
    return [*squares, "matrix"]


def _link_formats(source: Source) -> list[str]:
    """Choose among the lists of links: plain, counted, in blocks, or by neighbors."""
    table, roles = source.table, source.roles
    whole = columns.of_table(table)
    counted = None if whole.has_ends else counts.find(whole.rows)
    first_line = counted and counts.judge_first_line(counted, roles)
    is_counted = bool(first_line and not first_line.may_be_link)
    formats = []
    if not (roles or whole.has_ends) and neighbors.are_neighbor_lists(table.filled):
        formats.append("adjacency-list")
    elif (found := blocks.find(table, roles)) and (found.nodes or not is_counted):
        return ["blocks"]
    elif not is_counted and (
        roles or whole.has_ends or not neighbors.are_neighbor_lists(whole.rows)
    ):
        formats.append("edge-list")
    if first_line and first_line.may_be_counts:
        formats.append("counted")
    return formats
