"""Candidates for proofs of spectrum assignment, cheapest first."""

from collections.abc import Iterator
from contextlib import suppress

from wavebound.bounds.rsa import LoadBound
from wavebound.models.cpsat import rsa_loads
from wavebound.problems.rsa import RSA
from wavebound.provers.search import Proof
from wavebound.runtime.run import Run
from wavebound.solvers.highs import StageLost

_WIDEST = 12  # arcs, beyond which the cases are too many to go through


def witnesses(instance: RSA, run: Run) -> Iterator[Proof]:
    """Coarse prices come first: prices of 0 and 1 are a cut."""
    yield {"kind": "widest"}
    network, bound, part = instance.network, LoadBound(instance), run.sub(instance)
    with suppress(StageLost):  # the prices so far may do
        bound.tighten(part)

    def listed(kind: str, arcs: list[int], top: int) -> Proof:
        scaled = (round(bound.prices[arc] * top / max(bound.prices)) for arc in arcs)
        prices = [[*network.names(network.ends[arc]), price] for arc, price in zip(arcs, scaled)]
        return {"kind": kind, "prices": [entry for entry in prices if entry[2] or kind == "loads"]}

    for top in (1, 2, 6, 100, max(bound.prices)) if part.bound == run.objective else ():
        yield listed("prices", list(range(len(network.ends))), top)
    window = bound.window()
    for _ in rsa_loads.growing(instance, window, part):
        if part.bound == run.objective or len(window) > _WIDEST:
            break
    for count in range(1, min(len(window), _WIDEST) + 1) if part.bound == run.objective else ():
        yield listed("loads", window[:count], 1000)
