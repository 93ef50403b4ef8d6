"""``auto`` for path coloring."""

from wavebound.heuristics.coloring.bins import bins
from wavebound.heuristics.coloring.dsatur import dsatur
from wavebound.heuristics.coloring.first_fit import first_fit, tree_greedy
from wavebound.models.cpsat.coloring import build
from wavebound.oracle.stages import attempt, finish
from wavebound.problems.coloring import PathColoring
from wavebound.runtime.run import Run


def auto(instance: PathColoring, run: Run) -> None:
    """The best heuristic and the bound; then CP-SAT, if they differ."""
    attempt(run, first_fit, tree_greedy, bins, dsatur)
    finish(run, build)
