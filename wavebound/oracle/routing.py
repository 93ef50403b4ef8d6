"""``auto`` for routing and wavelength assignment, and for rounds."""

from wavebound.heuristics.routing.mesh_rounds import mesh_rounds
from wavebound.heuristics.routing.rounds import by_wavelength
from wavebound.heuristics.routing.routes import k_shortest, shortest_first_fit
from wavebound.models.cpsat import rounds, rwa
from wavebound.oracle.stages import attempt, finish
from wavebound.problems.routing import RWA, Rounds
from wavebound.runtime.run import Run


def auto_rwa(instance: RWA, run: Run) -> None:
    """The best heuristic and the bound; then CP-SAT, if they differ."""
    attempt(run, shortest_first_fit, k_shortest)
    finish(run, rwa.build)


def auto_rounds(instance: Rounds, run: Run) -> None:
    """The best heuristic and the bound; then CP-SAT, if they differ."""
    attempt(run, by_wavelength, mesh_rounds)
    finish(run, rounds.build)
