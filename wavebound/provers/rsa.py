"""Proofs for routing and spectrum assignment."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from wavebound.bounds.counting import forced_slots
from wavebound.bounds.rsa import blocks
from wavebound.bounds.rsa.loads import LoadBound
from wavebound.models.cpsat import rsa_loads
from wavebound.problems.rsa import RSA
from wavebound.provers import sat
from wavebound.provers.refutations import by_clauses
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
    """Yield the widest request, prices of slots, prices of blocks, and the loads of a few arcs."""
    yield {"kind": "widest"}
    network = instance.network
    bound = LoadBound(instance, with_nodes=False)  # the kind cell-prices has those of nodes
    search = run.sub(instance)
    with suppress(StageLost):  # the prices so far may do
        bound.tighten(search)
    if search.bound == run.objective:
        for highest in (*_COARSE_HIGHEST_PRICES, max(bound.prices)):
            prices = enumerate(_rounded(bound.prices, highest))
            entries = [[*link_of(network, arc), price] for arc, price in prices if price]
            yield {"kind": "prices", "prices": entries}

    yield from _by_blocks(instance, bound, run)

    window = bound.window()
    for _ in rsa_loads.growing(instance, window, search):  # each step adds arcs to the window
        if search.bound == run.objective or len(window) > _MOST_ARCS_FOR_LOADS:
            break
    if search.bound == run.objective:
        rounded = _rounded(bound.prices, _HIGHEST_PRICE_FOR_LOADS)
        entries = [[*link_of(network, arc), rounded[arc]] for arc in window[:_MOST_ARCS_FOR_LOADS]]
        for count in range(1, len(entries) + 1):
            yield {"kind": "loads", "prices": entries[:count]}


def _by_blocks(instance: RSA, loads: LoadBound, run: Run) -> Iterator[Proof]:
    """Yield prices of blocks under which one slot fewer is too few, if there are any."""
    slots = run.objective - 1
    if not blocks.is_narrow(instance, slots) or forced_slots(instance) > slots:
        return
    bound = blocks.BlockBound(instance, loads.routes)
    try:
        prices = bound.refuting_prices(slots, run)
    except StageLost:
        return
    if prices is None:
        return
    network = instance.network
    places = [link_of(network, arc) for arc in range(len(network.ends))]
    places += [network.names([node]) for node in bound.lanes.nodes]
    exact = max(price for own in prices for price in own.values())
    for highest in (*_COARSE_HIGHEST_PRICES, _HIGHEST_PRICE_FOR_LOADS, exact):
        entries = [
            [*place, width, rounded]
            for place, own in zip(places, prices)
            for width, price in own.items()
            if (rounded := round(price * highest / exact))
        ]
        yield {"kind": "blocks", "prices": entries}


def refutations(instance: RSA, run: Run) -> Iterator[Proof]:
    """Yield a clausal proof in the encoding by pairs, or else in the one by slots.

    The first is far easier to refute, and only the second states every reach in full.
    """
    proof = sat.refutation(instance, {"encoding": "pairs"}, run)
    if proof is None:
        yield from by_clauses(instance, run)
    else:
        yield proof


def _rounded(prices: Sequence[int], highest: int) -> list[int]:
    """Scale the prices so that the highest is ``highest``, and round them."""
    old_highest = max(prices, default=1)
    return [round(price * highest / old_highest) for price in prices]
