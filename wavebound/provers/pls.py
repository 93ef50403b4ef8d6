"""Proofs for pls."""

from collections.abc import Iterator

from wavebound.problems.pls import PLS
from wavebound.provers.search import Proof
from wavebound.runtime.run import Run


def witnesses(square: PLS, run: Run) -> Iterator[Proof]:
    yield {"kind": "full"}
    yield from ({"kind": "lines", "by": by} for by in ("row", "column", "symbol"))
