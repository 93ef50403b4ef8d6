"""Candidates for readable proofs, cheapest first."""

from typing import Any

from wavebound.runtime.run import Run

Proof = dict[str, Any]


def unbounded(run: Run, seconds: float) -> Run:
    """A run with the same solution, whose bounds do not end the search for a proof."""
    part = run.sub(run.instance, seconds)
    part.offer(run.solution)
    return part
