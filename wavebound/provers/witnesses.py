"""Candidates for readable proofs, cheapest first."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np

from wavebound.bounds.fibers.stars import Obstruction, disjoint_obstructions
from wavebound.bounds.rwa.flow import best_lengths
from wavebound.bounds.slr.turns import WORTH, TurnBound
from wavebound.oracle.stages import attempt
from wavebound.problems.coloring import PathColoring
from wavebound.problems.fibers import FiberProblem
from wavebound.problems.pls import PLS
from wavebound.problems.rwa import RoutingProblem
from wavebound.problems.slr import RouterProblem
from wavebound.runtime.libraries import nx
from wavebound.runtime.run import Run

Proof = dict[str, Any]


def unbounded(run: Run, seconds: float) -> Run:
    """A run with the same solution, whose bounds do not end the search for a proof."""
    part = run.sub(run.instance, seconds)
    part.offer(run.solution)
    return part


def of_square(square: PLS, run: Run) -> Iterator[Proof]:
    yield {"kind": "full"}
    yield from ({"kind": "lines", "by": by} for by in ("row", "column", "symbol"))


def of_coloring(instance: PathColoring, run: Run) -> Iterator[Proof]:
    network = instance.network
    if instance.links:
        busiest = network.ends[instance.loads.index(instance.load)]
        yield {"kind": "load", "link": network.names(busiest)}
    if sum(load**2 for load in instance.loads) <= 100_000:
        graph = nx.Graph(pair for users in instance.users for pair in combinations(users, 2))
        cliques = (clique for clique, _ in zip(nx.find_cliques(graph), range(20_000)))
        yield {"kind": "clique", "paths": sorted(max([[], *cliques], key=len))}


def of_fibers(instance: FiberProblem, run: Run) -> Iterator[Proof]:
    yield {"kind": "least-fibers"}
    yield {"kind": "stars", "stars": [named(instance, s) for s in disjoint_obstructions(instance)]}


def named(instance: FiberProblem, star: Obstruction) -> list[Any]:
    """The star's node, and then its neighbors."""
    others = (sum(instance.network.ends[arc]) - star.node for arc in star.arcs)
    return instance.network.names([star.node, *others])


def of_routing(instance: RoutingProblem, run: Run) -> Iterator[Proof]:
    """Coarse lengths come first: lengths of 0 and 1 are a cut."""
    network = instance.network
    yield {"kind": "lengths", "lengths": []}
    best = best_lengths(instance, run)
    for top in (1, 2, 3, 4, 6, 12, 100, 10**4, 10**8):
        lengths = np.rint(best * (top / best.max())).astype(np.int64).tolist()
        listed = [[*network.names(ends), n] for ends, n in zip(network.ends, lengths) if n]
        yield {"kind": "lengths", "lengths": listed}


def of_routers(instance: RouterProblem, run: Run) -> Iterator[Proof]:
    yield from ({"kind": "ports", "side": side} for side in ("source", "target"))
    bound, n, ends = TurnBound(instance), len(instance.nodes), instance.network.ends
    bound.tighten(run.phase(run.remaining / 2), 3000)
    if bound.value // WORTH > run.objective:
        attempt(bound.settle, run.phase(run.remaining / 2))

    def passed(tail: int, head: int) -> list[Any]:
        """The nodes of an edge of the turn graph, with None for an access port."""
        before, after = (ends[(x - 2 * n) // 2] if x >= 2 * n else None for x in (tail, head))
        if before and after:
            return instance.network.names(before if before == after else (*before, after[1]))
        names = instance.network.names(before or after or ())
        return [*names, None] if before else [None, *names]

    edges = [passed(tail, head) for tail, head in zip(bound.tails.tolist(), bound.heads.tolist())]
    for worth in (1, 2, 6, 60, 1000, WORTH):
        prices = np.rint(bound.prices * (worth / WORTH)).astype(np.int64).tolist()
        listed = [[*edge, price] for edge, price in zip(edges, prices) if price]
        yield {"kind": "turn-prices", "worth": worth, "prices": listed}
