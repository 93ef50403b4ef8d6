"""Proofs for routing with wavelength assignment, in one round or several.

A proof gives each arc a length, and may give nodes a price for passing through. ``best_prices``
finds them, and ``verifier.rwa`` has the argument and checks the bound.
"""

from collections.abc import Iterator

import numpy as np

from wavebound.bounds.rwa.flow import FlowPrices, best_prices
from wavebound.problems.network import Network
from wavebound.problems.rwa import RoutingProblem
from wavebound.provers.search import Proof, link_of
from wavebound.runtime.run import Run

# The prices are rounded so that the highest is each of these in turn. Small numbers are easier to
# read, and lengths of 0 and 1 are a cut; large ones lose less of the bound.
_HIGHEST = (1, 2, 3, 4, 6, 12, 100, 10**4, 10**8)


def witnesses(instance: RoutingProblem, run: Run) -> Iterator[Proof]:
    """Yield the lengths that the flow bound finds without transits, and then with them."""
    yield {"kind": "lengths", "lengths": []}  # enough for an instance without requests
    yield from _rounded(instance.network, best_prices(instance, run, transits=False))
    if not instance.network.directed:
        yield from _rounded(instance.network, best_prices(instance, run))


def _rounded(network: Network, prices: FlowPrices) -> Iterator[Proof]:
    """Yield the prices as proofs, rounded coarsely first."""
    transits = 2 * prices.half_transits
    for highest in _HIGHEST:
        scale = highest / max(prices.lengths.max(), transits.max())
        by_arc = enumerate(np.rint(prices.lengths * scale).astype(np.int64).tolist())
        by_node = zip(network.nodes, np.rint(transits * scale).astype(np.int64).tolist())
        arcs = [[*link_of(network, arc), length] for arc, length in by_arc if length]
        nodes = [[node, price] for node, price in by_node if price]
        if nodes:
            yield {"kind": "transits", "lengths": arcs, "transits": nodes}
        else:
            yield {"kind": "lengths", "lengths": arcs}
