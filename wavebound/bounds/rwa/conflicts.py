"""A clique bound on the wavelengths, from requests that share a link on all their routes.

A *bridge* is a link that lies on no cycle. Removing the bridges splits a network into *components*.
All simple routes of a request take the same bridges, and enter and leave each component at the same
two nodes. So whether two requests can avoid each other is decided bridge by bridge, and component
by component.
"""

import functools
from collections import Counter
from collections.abc import Callable, Collection
from itertools import combinations, pairwise
from typing import NamedTuple

from wavebound.problems.errors import NotApplicable
from wavebound.problems.network import Network
from wavebound.problems.rwa import RWA
from wavebound.runtime.libraries import nx
from wavebound.runtime.run import Run

Pair = tuple[int, int]
Neighbors = dict[int, list[int]]

# The largest instances to try. The work grows with the square of the distinct pairs, and each test
# of two of them searches the network many times.
_MOST_PAIRS = 200
_MOST_NODES = 300
# After this many partial routes, two requests are taken not to conflict. That is always safe, and
# more steps could only prove more conflicts.
_MOST_STEPS = 200_000


class _Passage(NamedTuple):
    """What all simple routes of a request have in common.

    Attributes:
        bridges: The bridges that they take, as arcs.
        ends_in: For each component that they visit, the nodes where they enter and leave it.
    """

    bridges: set[int]
    ends_in: dict[int, Pair]


def conflict_bound(instance: RWA, run: Run) -> None:
    """Bound the wavelengths from below by requests that conflict on all their routes.

    Such requests need different wavelengths, so the size of each clique of them is a bound. Two
    requests conflict if both must cross one bridge, or if they cannot avoid each other inside one
    component.

    Raises:
        NotApplicable: The links are directed, or the instance is too large.
    """
    network = instance.network
    demand = Counter(instance.endpoints)
    if instance.directed or len(demand) > _MOST_PAIRS or len(network.nodes) > _MOST_NODES:
        raise NotApplicable("conflicts are sought among few requests on undirected links")
    bridgeless = nx.Graph(network.links)
    bridgeless.remove_edges_from(list(nx.bridges(bridgeless)))
    passages = _passages(network, bridgeless, list(demand))
    neighbors = {node: list(bridgeless[node]) for node in bridgeless}

    @functools.cache
    def must_meet(one: Pair, other: Pair) -> bool:
        return not _may_avoid(neighbors, one, other, run)

    conflicts = nx.empty_graph(demand)
    for one, other in combinations(demand, 2):
        if _conflict(passages[one], passages[other], must_meet):
            conflicts.add_edge(one, other)
    for clique in nx.find_cliques(conflicts):
        run.checkpoint()
        wavelengths = 0
        for pair in clique:
            # The copies of one request conflict with each other only if it takes a bridge.
            wavelengths += demand[pair] if passages[pair].bridges else 1
        run.prove(wavelengths, "search")


def _passages(network: Network, bridgeless: "nx.Graph", pairs: list[Pair]) -> dict[Pair, _Passage]:
    """Read each pair's passage off one of its routes. A component is named by its lowest node."""
    component = {}
    for nodes in nx.connected_components(bridgeless):
        component.update(dict.fromkeys(nodes, min(nodes)))
    passages = {}
    for pair, walk in zip(pairs, network.shortest_walks(pairs)):
        bridges = {network.arc[u, v] for u, v in pairwise(walk) if component[u] != component[v]}
        entry: dict[int, int] = {}
        ends_in = {}
        for node in walk:
            entry.setdefault(component[node], node)
            ends_in[component[node]] = (entry[component[node]], node)
        passages[pair] = _Passage(bridges, ends_in)
    return passages


def _conflict(one: _Passage, other: _Passage, must_meet: Callable[[Pair, Pair], bool]) -> bool:
    if one.bridges & other.bridges:
        return True
    both_visit = one.ends_in.keys() & other.ends_in.keys()
    return any(must_meet(one.ends_in[part], other.ends_in[part]) for part in both_visit)


def _may_avoid(neighbors: Neighbors, one: Pair, other: Pair, run: Run) -> bool:
    """Return False only if every simple route of ``one`` cuts the ends of ``other`` apart.

    This is a depth-first search over the routes of ``one``, which tries the shortest ones first.
    """
    source, target = one
    other_source, other_target = other
    stack = [[source]]
    for _ in range(_MOST_STEPS):
        run.checkpoint()
        if not stack:
            return False
        walk = stack.pop()
        taken = {*pairwise(walk), *pairwise(reversed(walk))}
        if other_target not in _hops_from(neighbors, other_source, closed_steps=taken):
            continue  # a longer walk would only take more links
        if walk[-1] == target:
            return True
        to_target = _hops_from(neighbors, target, closed_nodes=walk)
        onward = [node for node in neighbors[walk[-1]] if node in to_target]
        onward.sort(key=lambda node: to_target[node])
        stack.extend([*walk, node] for node in reversed(onward))
    return True


def _hops_from(
    neighbors: Neighbors,
    start: int,
    closed_steps: Collection[Pair] = (),
    closed_nodes: Collection[int] = (),
) -> dict[int, int]:
    """Return the distance of each node that can be reached without the closed steps and nodes."""
    hops = {start: 0}
    queue = [start]
    for u in queue:
        for v in neighbors[u]:
            if v not in hops and (u, v) not in closed_steps and v not in closed_nodes:
                hops[v] = hops[u] + 1
                queue.append(v)
    return hops
