"""``auto`` for partial Latin squares."""

from wavebound.heuristics.pls.greedy import greedy_plus
from wavebound.heuristics.pls.match import match, match_plus
from wavebound.models.cpsat.pls import build
from wavebound.oracle.stages import attempt, finish
from wavebound.problems.pls import PLS
from wavebound.runtime.run import Run


def auto(instance: PLS, run: Run) -> None:
    """The best heuristic and the bound; then CP-SAT, if they differ."""
    attempt(run, greedy_plus, match, match_plus)
    finish(run, build)
