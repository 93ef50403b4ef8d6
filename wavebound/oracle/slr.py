"""``auto`` for networks of routers."""

from functools import partial
from itertools import count

from wavebound.bounds.slr.turns import TurnBound
from wavebound.bounds.slr.whole_turns import WholeFlow
from wavebound.heuristics.slr.annealing import anneal
from wavebound.heuristics.slr.fitting import fit
from wavebound.heuristics.slr.k_shortest import k_shortest, shortest
from wavebound.models.cpsat import slr, slr_relaxations
from wavebound.oracle.stages import Rivals, alternate, attempt, by_cpsat, together
from wavebound.problems.errors import NotApplicable
from wavebound.problems.slr import SLR, wire
from wavebound.problems.slr_relaxations import SwitchedProblem
from wavebound.runtime.run import Run, luby


def auto_slr(instance: SLR, run: Run) -> None:
    """Anneal, and bound by the flow through the routers' table entries; then CP-SAT."""
    fibers = len(instance.fibers)
    small = fibers <= 50
    ins, outs = [0] * fibers, [0] * fibers
    for entering, leaving in instance.ports:
        for port, (e, f) in enumerate(zip(entering, leaving, strict=True)):
            ins[e] = outs[f] = port
    run.offer(wire(instance, outs, ins))
    attempt(partial(anneal, instance, steps=1000 * fibers), run.phase(run.remaining / 4))

    def search(part: Run) -> None:
        # Small networks freeze quickly, and do better with many coolings than with one.
        while not part.over:
            anneal(instance, part, 1000 * fibers**2 if small else None)

    try:
        bound = TurnBound(instance)
    except NotApplicable:
        attempt(search, run)
        return

    def weighted(part: Run) -> None:
        anneal(instance, part, None, bound.penalized_pairs())

    once = partial(anneal, instance, steps=10_000 * fibers)
    together(run, [partial(_tighten, bound), once], run.remaining / 5)
    if instance.multiplicity == 1 and 20 < fibers <= 60:
        together(run, [partial(_route_then_wire, instance), search], min(run.remaining / 3, 8))
    # Weights help only where the bound is within reach.
    close = (
        not small and run.bound - run.objective <= 2 + run.bound / 50 or run.bound == instance.size
    )
    alternate(
        run,
        Rivals(weighted, search) if close else search,
        [by_cpsat(slr.by_ports)] * small,
        lambda: run.bound - run.objective <= 6,
        0.25 if small else min(fibers / 10, run.remaining),
    )


def _route_then_wire(instance: SLR, run: Run) -> None:
    """Draw best routings through the turns, and look for ports that make them."""
    flow = WholeFlow(instance)
    flow.bound(run)
    for turn in count(1):
        fit(instance, flow.routing(run), run, 100_000 * len(instance.fibers) * luby(turn))


def auto_switched(instance: SwitchedProblem, run: Run) -> None:
    """Short routes and the flow bound; then CP-SAT."""
    run.offer(shortest(instance, run))
    attempt(lambda part: [part.offer(k_shortest(instance, part, k=k)) for k in (3, 10)], run)
    attempt(lambda part: _tighten(TurnBound(instance), part), run.phase(run.remaining / 3))
    attempt(by_cpsat(slr_relaxations.build), run)


def _tighten(bound: TurnBound, run: Run) -> None:
    bound.tighten(run.phase(run.remaining / 3), 2000)
    if run.bound - run.objective <= 2 + run.bound / 50:
        bound.settle(run)
