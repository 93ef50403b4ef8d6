"""Proofs for partial Latin squares.

Each bounds the cells that can be added by counting. ``verifier.pls`` gives the arguments.
"""

from collections.abc import Iterator

from wavebound.problems.pls import PLS
from wavebound.provers.search import Proof
from wavebound.runtime.run import Run
from wavebound.verifier.pls import AXES


def witnesses(square: PLS, run: Run) -> Iterator[Proof]:
    """Yield the count of the empty cells, and then the counts by rows, columns and symbols."""
    yield {"kind": "full"}
    for axis in AXES:
        yield {"kind": "lines", "by": axis}
