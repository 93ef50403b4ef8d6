"""Proofs for rwa."""

from collections.abc import Iterator

import numpy as np

from wavebound.bounds.rwa.flow import best_lengths
from wavebound.problems.rwa import RoutingProblem
from wavebound.provers.search import Proof
from wavebound.runtime.run import Run


def witnesses(instance: RoutingProblem, run: Run) -> Iterator[Proof]:
    """Coarse lengths come first: lengths of 0 and 1 are a cut."""
    network = instance.network
    yield {"kind": "lengths", "lengths": []}
    best = best_lengths(instance, run)
    for top in (1, 2, 3, 4, 6, 12, 100, 10**4, 10**8):
        lengths = np.rint(best * (top / best.max())).astype(np.int64).tolist()
        listed = [[*network.names(ends), n] for ends, n in zip(network.ends, lengths) if n]
        yield {"kind": "lengths", "lengths": listed}
