"""Proofs for slr."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from wavebound.bounds.slr.turns import PRICE_SCALE, TurnBound
from wavebound.oracle.stages import attempt
from wavebound.problems.slr import RouterProblem
from wavebound.provers.search import Proof
from wavebound.runtime.run import Run


def witnesses(instance: RouterProblem, run: Run) -> Iterator[Proof]:
    yield from ({"kind": "ports", "side": side} for side in ("source", "target"))
    bound, n, ends = TurnBound(instance), len(instance.nodes), instance.network.ends
    bound.tighten(run.phase(run.remaining / 2), 3000)
    if bound.value // PRICE_SCALE > run.objective:
        attempt(bound.settle, run.phase(run.remaining / 2))

    def passed(tail: int, head: int) -> list[Any]:
        """The nodes of an edge of the turn graph, with None for an access port."""
        before, after = (ends[(x - 2 * n) // 2] if x >= 2 * n else None for x in (tail, head))
        if before and after:
            return instance.network.names(before if before == after else (*before, after[1]))
        names = instance.network.names(before or after or ())
        return [*names, None] if before else [None, *names]

    edges = [passed(tail, head) for tail, head in zip(bound.tails.tolist(), bound.heads.tolist())]
    for worth in (1, 2, 6, 60, 1000, PRICE_SCALE):
        prices = np.rint(bound.prices * (worth / PRICE_SCALE)).astype(np.int64).tolist()
        listed = [[*edge, price] for edge, price in zip(edges, prices) if price]
        yield {"kind": "turn-prices", "worth": worth, "prices": listed}
