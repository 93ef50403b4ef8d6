"""A proof by lengths or prices as a VIPR refutation: the dual of a multicommodity flow.

The routes of any solution add up to one flow for each source, and these flows together stay within
the capacity of each arc. The file states this for a solution that beats the objective, and refutes
it by a single sum. In that sum, the multiplier of a capacity is its length or price, and that of
the flow's balance at a vertex is the distance from the source. So the outside checker confirms the
shortest paths too: with a distance that is too long, the sum would be no contradiction.

Names in the file give nodes and requests by number, so that no text of the instance is in it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError
from wavebound.problems.network import Network
from wavebound.problems.rsa import RSA
from wavebound.problems.rwa import Rounds, RoutingProblem
from wavebound.problems.slr import RouterProblem
from wavebound.verifier import rwa, slr
from wavebound.verifier.export.vipr import Refutation
from wavebound.verifier.proof import Proof, Vertex, distances, read_arc_values, read_node_values

# The most variables of all flows together. Each takes about a kilobyte while the file is made.
_MOST_FLOWS = 1_000_000

Sum = list[tuple[int, int]]  # of (coefficient, variable) terms


class Row(NamedTuple):
    """A sum that is at most ``most``, and its multiplier in the contradiction."""

    name: str
    terms: Sum
    most: int
    multiplier: int


def lengths(instance: RoutingProblem, proof: Proof, objective: int) -> Refutation:
    """Refute that the requests can be routed within the loads that fewer wavelengths allow."""
    length = read_arc_values(instance.network, proof["lengths"], "length")
    transit = read_node_values(instance.network, proof.get("transits", []), "transit")
    most_load = objective - 1
    if isinstance(instance, Rounds):
        most_load *= instance.capacity
    return _overload(instance.network, Counter(instance.endpoints), length, transit, most_load)


def slot_prices(instance: RSA, proof: Proof, objective: int) -> Refutation:
    """Refute that the requests, each at its narrowest, can be routed within fewer slots.

    Raises:
        InputError: The proof needs the fact that a longer route takes more slots, or is out of
            reach. A flow does not know the length of its routes.
    """
    price = read_arc_values(instance.network, proof["prices"], "price")
    slots: Counter[tuple[int, int]] = Counter()
    for ends, choices in zip(instance.endpoints, instance.choices):
        slots[ends] += min(width for width, _ in choices)
    return _overload(instance.network, slots, price, {}, objective - 1)


def _overload(
    network: Network,
    demand: Mapping[tuple[int, int], int],
    price: Mapping[int, int],
    transit: Mapping[int, int],
    most_load: int,
) -> Refutation:
    """Refute that flows carry each pair's demand, and load no arc with more than ``most_load``.

    What passes through a node with a ``transit`` price is limited too.
    """
    refutation = Refutation()
    passing: dict[int, Sum] = {node: [] for node in transit}
    farthest = sum(price.values()) + sum(transit.values())
    load: dict[int, Sum] = defaultdict(list)
    rows = []
    for source in sources_of(demand, len(network.arc)):
        edges = {step: price.get(arc, 0) for step, arc in network.arc.items()}
        outflow: dict[int, Sum] = defaultdict(list)  # what leaves a node, less what enters it
        for (u, v), arc in network.arc.items():
            flow = refutation.continuous(name_of("flow", source, u, v))
            outflow[u].append((1, flow))
            outflow[v].append((-1, flow))
            load[arc].append((1, flow))
            if u in transit and u != source:
                passing[u].append((1, flow))
                edges[u, v] += transit[u]
        distance = distances_up_to(farthest, source, edges, outflow)
        for v, terms in outflow.items():
            if v != source:
                stays = demand.get((source, v), 0)
                rows.append(Row(name_of("balance", source, v), terms, -stays, distance[v]))
    for arc, ends in enumerate(network.ends):
        rows.append(Row(name_of("load", *ends), load[arc], most_load, price.get(arc, 0)))
    for node, terms in passing.items():
        most = rwa.most_transits(network, node) * most_load
        rows.append(Row(name_of("transits", node), terms, most, transit[node]))
    if most_load < 0:
        rows.append(Row("not_negative", [], most_load, 1))  # this holds even without any link
    _require_contradiction(rows)
    return refute(refutation, rows)


def _require_contradiction(rows: Sequence[Row]) -> None:
    """Refuse prices that are too weak for the flows. Verified lengths never are."""
    if sum(row.multiplier * row.most for row in rows) >= 0:
        raise InputError(
            "this proof by prices rests on the reach of the routes, which a flow cannot express; "
            "ask for a clausal proof with solve --proof drat"
        )


def turn_prices(instance: RouterProblem, proof: Proof, objective: int) -> Refutation:
    """Refute that flows through the routers' turns satisfy more requests.

    A vertex of these flows is a step (u, v), and an edge is a turn. A lightpath runs from the
    step (access, source) to the step (target, access).
    """
    worth = fields.integer(proof["worth"], "worth")
    price = slr.read_prices(instance, proof)
    refutation = Refutation()
    satisfied = [refutation.binary(f"satisfied_{request}") for request in range(instance.size)]
    load: dict[tuple[int, ...], Sum] = defaultdict(list)  # of each arc and each turn
    rows = []
    turn_count = sum((len(neighbors) + 1) ** 2 for neighbors in instance.network.neighbors)
    for source in sources_of(instance.endpoints, turn_count):
        outflow: dict[tuple[int, int], Sum] = defaultdict(list)
        edges = {}
        for u, v, w in _turns(instance.network, source):
            flow = refutation.continuous(name_of("flow", source, u, v, w))
            outflow[u, v].append((1, flow))
            outflow[v, w].append((-1, flow))
            passed: list[tuple[int, ...]] = [(u, v, w)]
            if w != slr.ACCESS:
                passed.append((v, w))
            for priced in passed:
                load[priced].append((1, flow))
            edges[(u, v), (v, w)] = sum(price[priced] for priced in passed)
        for variable, (start, target) in zip(satisfied, instance.endpoints):
            if start == source:
                outflow[target, slr.ACCESS].append((1, variable))
        first_step = (slr.ACCESS, source)
        distance = distances_up_to(worth, first_step, edges, outflow)
        for step, terms in outflow.items():
            if step != first_step:
                rows.append(Row(name_of("balance", source, *step), terms, 0, distance[step]))
    for priced, terms in load.items():
        rows.append(Row(name_of("load", *priced), terms, slr.room(instance, priced), price[priced]))
    rows.append(Row("goal", [(-1, variable) for variable in satisfied], -(objective + 1), worth))
    return refute(refutation, rows)


def sources_of(endpoints: Iterable[tuple[int, int]], edge_count: int) -> list[int]:
    """List the sources, unless a flow with this many edges for each is too large to write."""
    sources = sorted({source for source, _ in endpoints})
    require_writable(len(sources) * edge_count)
    return sources


def require_writable(variables: int) -> None:
    """Refuse flows that have too many variables in all."""
    limits.within(variables, _MOST_FLOWS, "variables of the exported flows")


def _turns(network: Network, source: int) -> list[tuple[int, int, int]]:
    """List each (before, router, after) that light from the source may pass."""
    turns = []
    for router, neighbors in enumerate(network.neighbors):
        inputs = list(neighbors)
        if router == source:
            inputs.append(slr.ACCESS)
        for before in inputs:
            turns += [(before, router, after) for after in [*neighbors, slr.ACCESS]]
    return turns


def distances_up_to(
    limit: int,
    source: Vertex,
    edges: Mapping[tuple[Vertex, Vertex], int],
    vertices: Iterable[Vertex],
) -> dict[Vertex, int]:
    """Find the distance of each vertex, or the limit if it is farther or cannot be reached.

    Along an edge, these numbers still grow by at most its length, which is all that the sum needs.
    """
    successors = defaultdict(list)
    for (tail, head), length in edges.items():
        successors[tail].append((head, length))
    reached = distances(source, lambda vertex: successors[vertex])
    return {vertex: min(limit, reached.get(vertex, limit)) for vertex in vertices}


def refute(refutation: Refutation, rows: Sequence[Row]) -> Refutation:
    multipliers = {refutation.row(row.name, row.terms, row.most): row.multiplier for row in rows}
    refutation.contradiction(multipliers)
    return refutation


def name_of(prefix: str, *nodes: int) -> str:
    parts = ["access" if node == slr.ACCESS else str(node) for node in nodes]
    return "_".join([prefix, *parts])
