"""Requests that share a link on all their routes need different wavelengths: a clique bound."""

import functools
from collections import Counter
from itertools import combinations, pairwise

from wavebound.problems.errors import NotApplicable
from wavebound.problems.rwa import RWA
from wavebound.runtime.libraries import nx
from wavebound.runtime.run import Run

Pair = tuple[int, int]
_MOST_PAIRS, _MOST_NODES, _MOST_STEPS = 200, 300, 200_000


def conflict_bound(instance: RWA, run: Run) -> None:
    """Every route takes the same bridges, and enters and leaves each part between them alike."""
    network, wanted = instance.network, Counter(instance.endpoints)
    if instance.directed or len(wanted) > _MOST_PAIRS or len(network.nodes) > _MOST_NODES:
        raise NotApplicable("conflicts are sought among few requests on undirected links")
    parts = nx.Graph(network.links)
    parts.remove_edges_from(list(nx.bridges(parts)))
    part = {v: min(nodes) for nodes in nx.connected_components(parts) for v in nodes}
    bridges, crossings = {}, dict[Pair, dict[int, Pair]]()
    for pair, walk in zip(wanted, network.shortest_walks(list(wanted))):
        bridges[pair] = {network.arc[u, v] for u, v in pairwise(walk) if part[u] != part[v]}
        entry = {part[v]: v for v in reversed(walk)}
        crossings[pair] = {part[v]: (entry[part[v]], v) for v in walk}
    adjacent = {v: list(parts[v]) for v in parts}
    must_meet = functools.cache(lambda one, other: not _may_avoid(adjacent, one, other, run))
    conflicts = nx.empty_graph(wanted)
    for p, q in combinations(wanted, 2):
        shared = crossings[p].keys() & crossings[q].keys()
        if bridges[p] & bridges[q] or any(
            must_meet(crossings[p][c], crossings[q][c]) for c in shared
        ):
            conflicts.add_edge(p, q)
    for clique in nx.find_cliques(conflicts):
        run.checkpoint()
        # Copies of one request conflict only if it takes a bridge.
        run.prove(sum(wanted[pair] if bridges[pair] else 1 for pair in clique), "search")


def _may_avoid(adjacent: dict[int, list[int]], one: Pair, other: Pair, run: Run) -> bool:
    """False only if every simple route of ``one`` cuts the ends of ``other`` apart."""

    def reached(start: int, taken: set[Pair], barred: list[int]) -> dict[int, int]:
        far = {start: 0}
        for u in (queue := [start]):
            for v in adjacent[u]:
                if v not in far and (u, v) not in taken and v not in barred:
                    far[v] = far[u] + 1
                    queue.append(v)
        return far

    walks = [[one[0]]]
    for _ in range(_MOST_STEPS):
        run.checkpoint()
        if not walks:
            return False
        walk = walks.pop()
        if other[1] in reached(other[0], {*pairwise(walk), *pairwise(walk[::-1])}, []):
            if walk[-1] == one[1]:
                return True
            far = reached(one[1], set(), walk)
            onward = sorted((v for v in adjacent[walk[-1]] if v in far), key=far.__getitem__)
            walks += [[*walk, v] for v in reversed(onward)]
    return True
