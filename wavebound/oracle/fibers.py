"""``auto`` for fibers and conversions."""

from functools import partial

from wavebound.bounds.stars import obstructions, star_bound
from wavebound.heuristics.fibers.search import first_pass, improve
from wavebound.models.backends import cpsat, milp
from wavebound.models.cpsat import fibers as cpsat_model
from wavebound.models.milp import fibers as milp_model
from wavebound.oracle.stages import alternate, attempt
from wavebound.problems.fibers import FiberProblem
from wavebound.runtime.run import Run


def auto(instance: FiberProblem, run: Run) -> None:
    """Local search, and obstructions at the nodes; then CP-SAT's core search beside HiGHS."""
    first_pass(instance, run)
    run.checkpoint()
    run.prove(star_bound(instance))
    attempt(partial(improve, instance, steps=1000 * instance.size), run.phase(run.remaining / 2))
    booleans = instance.capacity * (sum(instance._loads) if instance._converts else instance.size)
    provers = [partial(_by_cores, instance), partial(_by_lp, instance)]
    search = partial(improve, instance, steps=None)
    alternate(run, search, provers, lambda: booleans <= 30_000, max(0.02, instance.size / 400))


def _by_cores(instance: FiberProblem, run: Run) -> None:
    """Strong where the obstructions are small and scattered, as on meshes."""
    built = cpsat_model.build(instance, run)
    extra, convert = built.variables["extra"], built.variables["convert"]
    for excess, arcs, joints in obstructions(instance, instance._least_fibers):
        fibers = sum(extra.get(arc, 0) for arc in arcs)
        built.model.add(
            instance.capacity * fibers + sum(convert.get(j, 0) for j in joints) >= excess
        )
    cpsat.solve(built, run, optimize_with_core=True, linearization_level=0)


def _by_lp(instance: FiberProblem, run: Run) -> None:
    """Strong on rings, where the LP is tight once one link's wavelengths are fixed."""
    milp.solve(milp_model.build(instance, run), run)
