"""``auto`` for fibers and conversions."""

from wavebound.heuristics.fibers.greedy import bubble_search, greedy_length
from wavebound.models.cpsat.fibers import build
from wavebound.oracle.stages import attempt, finish
from wavebound.problems.fibers import FiberProblem
from wavebound.runtime.run import Run


def auto(instance: FiberProblem, run: Run) -> None:
    """The best heuristic and the bound; then CP-SAT, if they differ."""
    attempt(run, greedy_length, bubble_search)
    finish(run, build)
