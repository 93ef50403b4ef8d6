"""``auto`` for routing and wavelength assignment, and for rounds."""

from functools import partial

import numpy as np

from wavebound.bounds.counting import forced_load
from wavebound.bounds.rwa.conflicts import conflict_bound
from wavebound.bounds.rwa.flow import best_lengths, length_bound
from wavebound.heuristics.rwa.congestion import congestion
from wavebound.heuristics.rwa.k_shortest import shortest_first_fit
from wavebound.heuristics.rwa.mesh_rounds import mesh_rounds
from wavebound.heuristics.rwa.rounds import by_wavelength, pack_components
from wavebound.heuristics.rwa.search import improve, improve_by_prices
from wavebound.models.cpsat import rwa, rwa_rounds
from wavebound.oracle.stages import Rivals, Task, alternate, attempt, by_cpsat, together
from wavebound.problems.rwa import RWA, Rounds, from_one_round, one_round
from wavebound.runtime.run import Run


def auto_rwa(instance: RWA, run: Run) -> None:
    """Local search, steered and bounded by the flow LP; then CP-SAT over all routes."""
    run.offer(shortest_first_fit(instance, run))
    run.checkpoint()
    network = instance.network
    scarcity = np.zeros(len(network.ends))

    def bound(part: Run) -> None:
        lengths = best_lengths(instance, part)
        scarcity[:] = lengths / lengths.max()
        part.prove(length_bound(instance, lengths))

    search: Task = partial(improve, instance, steps=None, scarcity=scarcity)
    if len(network.nodes) * len(network.arc) <= 3000:  # the LP takes no time, and spares a search
        attempt(bound, run.phase(run.remaining / 3))
        attempt(partial(improve, instance, steps=100 * instance.size, attempts=1), run)
    else:
        prices = congestion(instance, run.phase(run.remaining / 10))
        priced = partial(improve_by_prices, instance, prices=prices)

        # These prices give a first bound, which keeps the search from striding far too low. The
        # dearest arcs alone are often the tightest cut. Any lengths give a valid bound.
        for lengths in (prices, prices >= 0.3):
            run.prove(length_bound(instance, np.rint(lengths * 10**6).astype(np.int64) + 1))
        meanwhile = run.phase(run.remaining / 2, workers=1)

        def first(part: Run) -> None:
            try:
                bound(part)
            finally:
                meanwhile.interrupt()

        together(run, [first, lambda part: priced(meanwhile)], run.remaining / 2)
        # Where few nodes branch, relief takes longer detours than the priced search allows. It
        # would go on gaining a little, far above the bound, and so keep most of the time.
        if 2 * len(instance.links) >= 3 * len(network.nodes) or run.objective < 1.05 * run.bound:
            search = Rivals(priced, search)
    attempt(partial(conflict_bound, instance), run.phase(min(5, run.remaining / 10)))
    flows = len(network.nodes) * len(network.arc) * run.objective
    alternate(run, search, [by_cpsat(rwa.build)], lambda: flows <= 10_000, instance.size / 200)


def auto_rounds(instance: Rounds, run: Run) -> None:
    """Solve one round as ``rwa``, which bounds both kinds of switch; then CP-SAT."""
    run.offer(by_wavelength(instance, run))
    run.checkpoint()
    generalized, capacity = instance.switches == "generalized", instance.capacity

    def relay(objective: int | None, bound: int | None) -> None:
        if objective is not None:
            run.offer(from_one_round(instance, single.solution))
        basis = single.standing.proved_by
        if bound is not None and basis is not None:
            run.prove(-(-bound // capacity), basis)

    seconds = run.remaining if generalized else min(run.remaining / 3, 1 + instance.size / 100)
    single = run.sub(one_round(instance), seconds, relay)
    single.prove(forced_load(instance))
    attempt(partial(auto_rwa, one_round(instance)), single)
    if not generalized:
        if single.solution is not None:
            attempt(lambda part: part.offer(pack_components(instance, single.solution, part)), run)
        attempt(lambda part: part.offer(mesh_rounds(instance, part)), run)
        attempt(by_cpsat(rwa_rounds.build), run)
