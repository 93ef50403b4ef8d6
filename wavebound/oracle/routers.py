"""``auto`` for routers."""

from wavebound.heuristics.routers.k_shortest import k_shortest, shortest
from wavebound.heuristics.routers.lonca import lonca
from wavebound.models.cpsat import switches
from wavebound.models.cpsat.slr import by_ports
from wavebound.oracle.stages import attempt, finish
from wavebound.problems.routers import SLR
from wavebound.problems.switches import SwitchedProblem
from wavebound.runtime.run import Run


def auto_slr(instance: SLR, run: Run) -> None:
    """The best heuristic and the bound; then CP-SAT, if they differ."""
    attempt(run, lonca)
    finish(run, by_ports)


def auto_switched(instance: SwitchedProblem, run: Run) -> None:
    """The best heuristic and the bound; then CP-SAT, if they differ."""
    attempt(run, shortest, k_shortest)
    finish(run, switches.build)
