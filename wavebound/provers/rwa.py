"""Proofs for routing with wavelength assignment, in one round or several.

A proof gives each arc a length. One wavelength carries routes of at most the total length of all
arcs, so the sum of the requests' distances, divided by that total, bounds the wavelengths from
below. ``best_lengths`` finds the lengths, and ``verifier.rwa`` checks the bound.
"""

from collections.abc import Iterator

import numpy as np

from wavebound.bounds.rwa.flow import best_lengths
from wavebound.problems.rwa import RoutingProblem
from wavebound.provers.search import Proof, link_of
from wavebound.runtime.run import Run

# The lengths are rounded so that the longest is each of these in turn. Small numbers are easier to
# read, and lengths of 0 and 1 are a cut; large ones lose less of the bound.
_LONGEST = (1, 2, 3, 4, 6, 12, 100, 10**4, 10**8)


def witnesses(instance: RoutingProblem, run: Run) -> Iterator[Proof]:
    """Yield the lengths that the flow bound finds, rounded coarsely first."""
    yield {"kind": "lengths", "lengths": []}  # enough for an instance without requests
    best = best_lengths(instance, run)
    for longest in _LONGEST:
        rounded = np.rint(best * (longest / best.max())).astype(np.int64).tolist()
        entries = [
            [*link_of(instance.network, arc), length]
            for arc, length in enumerate(rounded)
            if length
        ]
        yield {"kind": "lengths", "lengths": entries}
