"""``auto`` for fibers and conversions."""

from functools import partial

from wavebound.bounds.fibers.remedies import Remedies
from wavebound.bounds.fibers.stars import obstructions, star_bound
from wavebound.heuristics.fibers import clusters, search
from wavebound.heuristics.fibers.greedy import first_pass
from wavebound.models.backends import cpsat, milp
from wavebound.models.cpsat import fibers as cpsat_model
from wavebound.models.milp import fibers as milp_model
from wavebound.oracle.fibers_obstructions import tighten
from wavebound.oracle.stages import Rivals, alternate, attempt, together
from wavebound.problems.fibers import FiberProblem
from wavebound.runtime.run import Run


def auto(instance: FiberProblem, run: Run) -> None:
    """Two local searches, obstructions at nodes and in windows, and CP-SAT's core search."""
    first_pass(instance, run)
    run.checkpoint()
    if (bound := star_bound(instance)) is None:
        run.refute()
    run.prove(bound)
    run.checkpoint()
    remedies = Remedies(instance)
    searches = [
        partial(clusters.improve, instance, steps=None, remedies=remedies),
        partial(search.improve, instance, steps=None),
    ]
    if search.has_link_costs_or_converters(instance):
        searches.pop()
    elif instance.load > 3 * instance.capacity:
        # Many fibers leave room to move one path at a time. On tens of thousands of paths that
        # takes seconds, and a search that is cut short keeps nothing.
        searches.reverse()
        attempt(partial(searches[0], steps=1000 * instance.size), run.phase(run.remaining * 2 / 3))
    for quick in searches:
        seconds = min(0.3, run.remaining / 4)
        attempt(partial(quick, steps=300 * instance.size), run.phase(seconds))
    booleans = instance.capacity * (
        sum(instance.loads) if instance.tariff.converts else instance.size
    )
    rivals = Rivals(*searches)
    provers = [partial(_by_cores, instance)] * (booleans <= 30_000)
    if provers and (instance.capacity <= 4 or instance.tariff.peak):  # then the solvers are quicker
        provers.append(partial(_by_lp, instance))
    else:
        provers.append(partial(tighten, remedies))
        together(run, [rivals, provers[-1]], min(run.remaining / 2, booleans / 2000))
    first, share = max(0.02, instance.size / 400), 6 if booleans <= 2500 else 1
    alternate(run, rivals, provers, lambda: True, first, share)


def _by_cores(instance: FiberProblem, run: Run) -> None:
    """Strong where the obstructions are small and scattered, as on meshes."""
    built = cpsat_model.build(instance, run)
    extra, convert = built.variables["extra"], built.variables["convert"]
    for excess, arcs, joints, _ in obstructions(instance, instance.least_fibers):
        fibers = sum(extra.get(arc, 0) for arc in arcs)
        built.model.add(
            instance.capacity * fibers + sum(convert.get(j, 0) for j in joints) >= excess
        )
    cpsat.solve(built, run, optimize_with_core=True, linearization_level=0)


def _by_lp(instance: FiberProblem, run: Run) -> None:
    """Strong on rings, where the LP is tight once one link's wavelengths are fixed."""
    milp.solve(milp_model.build(instance, run), run)
