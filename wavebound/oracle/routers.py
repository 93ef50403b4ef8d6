"""``auto`` for networks of routers."""

from functools import partial

from wavebound.bounds.turns import TurnBound
from wavebound.heuristics.routers.annealing import anneal
from wavebound.heuristics.routers.k_shortest import k_shortest, shortest
from wavebound.models.cpsat import slr, switches
from wavebound.oracle.stages import alternate, attempt, by_cpsat, together
from wavebound.problems.routers import SLR, RouterProblem, wire
from wavebound.problems.switches import SwitchedProblem
from wavebound.runtime.run import Run


def auto_slr(instance: SLR, run: Run) -> None:
    """Anneal, and bound by the flow through the routers' table entries; then CP-SAT."""
    fibers = len(instance._fibers)
    small = fibers <= 50
    ins, outs = [0] * fibers, [0] * fibers
    for entering, leaving in instance._ports:
        for port, (e, f) in enumerate(zip(entering, leaving, strict=True)):
            ins[e] = outs[f] = port
    run.offer(wire(instance, outs, ins))
    attempt(partial(anneal, instance, steps=1000 * fibers), run.phase(run.remaining / 4))

    def search(part: Run) -> None:
        # Small networks freeze quickly, and do better with many coolings than with one.
        while not part.over:
            anneal(instance, part, 1000 * fibers**2 if small else None)

    once = partial(anneal, instance, steps=10_000 * fibers)
    together(run, [partial(_bound, instance), once], run.remaining / 8)
    first = 0.25 if small else min(fibers / 10, run.remaining)
    alternate(
        run,
        search,
        [by_cpsat(slr.by_ports)],
        lambda: small and run.bound - run.objective <= 6,
        first,
    )


def auto_switched(instance: SwitchedProblem, run: Run) -> None:
    """Short routes and the flow bound; then CP-SAT."""
    run.offer(shortest(instance, run))
    attempt(lambda part: [part.offer(k_shortest(instance, part, k=k)) for k in (3, 10)], run)
    attempt(partial(_bound, instance), run.phase(run.remaining / 3))
    attempt(by_cpsat(switches.build), run)


def _bound(instance: RouterProblem, run: Run) -> None:
    TurnBound(instance).tighten(run, 2000)
