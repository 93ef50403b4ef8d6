"""Proofs for routing and spectrum assignment."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from wavebound.bounds.rsa import LoadBound
from wavebound.models.cpsat import rsa_loads
from wavebound.problems.rsa import RSA
from wavebound.provers.search import Proof, link_of
from wavebound.runtime.run import Run
from wavebound.solvers.highs import StageLost

# The prices are rounded so that the highest is each of these in turn, and at last not at all.
# Small numbers are easier to read, and prices of 0 and 1 are a cut.
_COARSE_HIGHEST_PRICES = (1, 2, 6, 100)
# In a proof by ``loads`` the prices only cut the cases short, so this precision is enough.
_HIGHEST_PRICE_FOR_LOADS = 1000
# With more arcs than this, the verifier would have too many cases to go through.
_MOST_ARCS_FOR_LOADS = 12


def witnesses(instance: RSA, run: Run) -> Iterator[Proof]:
    """Yield the widest request, then prices on all arcs, and then the loads of a few arcs."""
    yield {"kind": "widest"}
    network = instance.network
    bound = LoadBound(instance)
    search = run.sub(instance)
    with suppress(StageLost):  # the prices so far may do
        bound.tighten(search)
    if search.bound == run.objective:
        for highest in (*_COARSE_HIGHEST_PRICES, max(bound.prices)):
            prices = enumerate(_rounded(bound.prices, highest))
            entries = [[*link_of(network, arc), price] for arc, price in prices if price]
            yield {"kind": "prices", "prices": entries}

    window = bound.window()
    for _ in rsa_loads.growing(instance, window, search):  # each step adds arcs to the window
        if search.bound == run.objective or len(window) > _MOST_ARCS_FOR_LOADS:
            break
    if search.bound == run.objective:
        rounded = _rounded(bound.prices, _HIGHEST_PRICE_FOR_LOADS)
        entries = [[*link_of(network, arc), rounded[arc]] for arc in window[:_MOST_ARCS_FOR_LOADS]]
        for count in range(1, len(entries) + 1):
            yield {"kind": "loads", "prices": entries[:count]}


def _rounded(prices: Sequence[int], highest: int) -> list[int]:
    """Scale the prices so that the highest is ``highest``, and round them."""
    old_highest = max(prices, default=1)
    return [round(price * highest / old_highest) for price in prices]
