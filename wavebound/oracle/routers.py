"""``auto`` for networks of routers."""

from functools import partial

from wavebound.bounds.turns import TurnBound
from wavebound.heuristics.routers.annealing import anneal
from wavebound.heuristics.routers.k_shortest import k_shortest, shortest
from wavebound.models.backends import cpsat
from wavebound.models.cpsat import slr, switches
from wavebound.oracle.stages import alternate, attempt, together
from wavebound.problems.routers import SLR, RouterProblem, wire
from wavebound.problems.switches import SwitchedProblem
from wavebound.runtime.run import Run


def auto_slr(instance: SLR, run: Run) -> None:
    """Anneal, and bound by the flow through the routers' table entries; then CP-SAT."""
    fibers = len(instance._fibers)
    ports = [[0] * fibers, [0] * fibers]
    for attached in instance._ports:
        for side, port, fiber in ((s, *entry) for s in (0, 1) for entry in enumerate(attached[s])):
            ports[side][fiber] = port
    run.offer(wire(instance, ports[1], ports[0]))
    attempt(partial(anneal, instance, steps=1000 * fibers), run.phase(run.remaining / 4))

    def search(part: Run) -> None:
        # Small networks freeze quickly, and do better with many coolings than with one.
        while not part.over:
            anneal(instance, part, 1000 * fibers**2 if fibers <= 50 else None)

    def prove(part: Run) -> None:
        cpsat.solve(slr.by_ports(instance, part), part)

    once = partial(anneal, instance, steps=10_000 * fibers)
    together(run, [partial(_bound, instance), once], run.remaining / 8)
    small = fibers <= 50
    first = 0.25 if small else min(fibers / 10, run.remaining)
    alternate(run, search, [prove], lambda: small and run.bound - run.objective <= 6, first)


def auto_switched(instance: SwitchedProblem, run: Run) -> None:
    """Short routes and the flow bound; then CP-SAT."""
    run.offer(shortest(instance, run))
    attempt(lambda part: [part.offer(k_shortest(instance, part, k=k)) for k in (3, 10)], run)
    attempt(partial(_bound, instance), run.phase(run.remaining / 3))
    attempt(lambda part: cpsat.solve(switches.build(instance, part), part), run)


def _bound(instance: RouterProblem, run: Run) -> None:
    TurnBound(instance).tighten(run, 2000)
