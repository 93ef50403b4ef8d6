"""Proofs for networks of routers.

Both kinds bound the satisfied requests from above, and ``verifier.slr`` gives the arguments. One
counts *access ports*, where lightpaths start and end. The other puts prices on arcs and on *turns*,
which lead through a router from one arc to the next. ``TurnBound`` finds those prices on the *turn
graph*, whose edges are the arcs and the turns.
"""

from collections.abc import Iterator

import numpy as np

from wavebound.bounds.slr.turns import PRICE_SCALE, TurnBound
from wavebound.oracle.stages import attempt
from wavebound.problems.fields import Node
from wavebound.problems.slr import RouterProblem
from wavebound.provers.search import Proof
from wavebound.runtime.run import Run

# The quick search for prices takes at most this many steps, before a linear program takes over.
_PRICE_STEPS = 3000
# Each of those two searches gets this share of the remaining time, which leaves some for a clausal
# proof.
_TIME_SHARE = 0.5
# The prices are rounded so that a request is worth each of these in turn. Small numbers are easier
# to read, and large ones lose less of the bound.
_WORTHS = (1, 2, 6, 60, 1000, PRICE_SCALE)


def witnesses(instance: RouterProblem, run: Run) -> Iterator[Proof]:
    """Yield the counts of access ports, and then the turn bound's prices, coarse ones first."""
    for side in ("source", "target"):
        yield {"kind": "ports", "side": side}
    bound = TurnBound(instance)
    bound.tighten(run.phase(_TIME_SHARE * run.remaining), _PRICE_STEPS)
    if bound.value // PRICE_SCALE > run.objective:
        attempt(bound.settle, run.phase(_TIME_SHARE * run.remaining))
    edges = zip(bound.tails.tolist(), bound.heads.tolist())
    priced = [_nodes_of_edge(instance, tail, head) for tail, head in edges]
    for worth in _WORTHS:
        prices = np.rint(bound.prices * (worth / PRICE_SCALE)).astype(np.int64).tolist()
        entries = [[*nodes, price] for nodes, price in zip(priced, prices) if price]
        yield {"kind": "turn-prices", "worth": worth, "prices": entries}


def _nodes_of_edge(instance: RouterProblem, tail: int, head: int) -> list[Node | None]:
    """Write an edge of the turn graph as the arc or the turn that it stands for."""
    names = instance.network.names
    before = _arc_at(instance, tail)
    after = _arc_at(instance, head)
    if before is None:  # from an access port
        return [None, *names(after or ())]
    if after is None:  # to an access port
        return [*names(before), None]
    if before == after:  # along an arc
        return [*names(before)]
    return [*names([*before, after[1]])]


def _arc_at(instance: RouterProblem, vertex: int) -> tuple[int, int] | None:
    """Find the ends of the arc that a vertex of the turn graph belongs to, or None for access.

    The graph has two vertices for each node's access ports, and then two for each arc.
    """
    access_vertices = 2 * len(instance.nodes)
    if vertex < access_vertices:
        return None
    return instance.network.ends[(vertex - access_vertices) // 2]
