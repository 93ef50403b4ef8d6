"""Settling a narrow spectrum by clauses, in the encoding of ``verifier.rsa_pairs``."""

from wavebound.heuristics.rsa.search import Search
from wavebound.problems.errors import InvalidSolution
from wavebound.problems.rsa import RSA, Spectrum
from wavebound.runtime.run import Run
from wavebound.solvers import clauses
from wavebound.verifier import clausal, rsa_pairs
from wavebound.verifier.system import System


def settle(instance: RSA, search: Search, run: Run) -> None:
    """Refute one number of slots after another, from the run's bound up to a satisfiable one.

    Fewer slots are far easier to refute, so the early solves cost little, and raise the bound even
    if the last one does not end.
    """
    while not run.over:
        slots = run.bound
        system = System(run.checkpoint)
        requests = rsa_pairs.encode(system, instance, slots)
        answer = clauses.decide(clausal.clauses(system), run)
        if answer.true is not None:
            _pass_on(instance, requests, answer.true, search, run)
            return
        run.prove(slots + 1, answer.basis)


def _pass_on(
    instance: RSA, requests: list[rsa_pairs.Request], true: set[int], search: Search, run: Run
) -> None:
    """Offer a solution of the clauses, and teach the search its routes."""
    walks = []
    first_slots = []
    for number, (request, (source, target)) in enumerate(zip(requests, instance.endpoints)):
        after = {u: v for (u, v), taken in request.takes.items() if taken in true}
        walk = [source]
        while walk[-1] != target:
            walk.append(after[walk[-1]])
        walks.append(walk)
        first_slots.append(len(true.intersection(request.first)) - 1)
        search.add_routes(number, [tuple(walk)])
    try:
        run.offer(Spectrum(instance.network.paths(walks), first_slots))
    except InvalidSolution:
        # The clauses do not state every reach in full, so a route may be too long for its block.
        return
