"""``auto`` for spectrum assignment."""

from functools import partial

import numpy as np

from wavebound.bounds.rsa import LoadBound
from wavebound.heuristics.rsa.first_fit import on_nearest
from wavebound.heuristics.rsa.search import Search
from wavebound.models.cpsat import rsa, rsa_loads
from wavebound.oracle.stages import alternate, attempt, by_cpsat
from wavebound.problems.errors import NotApplicable
from wavebound.problems.rsa import RSA
from wavebound.runtime.run import Run


def auto(instance: RSA, run: Run) -> None:
    """Local search, steered and bounded by the least highest load within reach; then CP-SAT."""
    run.offer(on_nearest(instance))
    run.checkpoint()
    bound = LoadBound(instance)
    attempt(bound.tighten, run.phase(run.remaining / 3))
    prices = np.array(bound.prices) / max(bound.prices)
    search, window, settled = Search(instance, run, prices), bound.window(), []
    for kind, walks in zip(bound.kinds, bound.routes):
        for i in kind:
            search.add_routes(i, walks)

    def by_loads(part: Run) -> None:
        for routing in rsa_loads.growing(instance, window, part):
            for i, walk in routing.items():
                search.add_routes(i, [walk])
        settled.append(True)
        raise NotApplicable("the least highest load is known")

    def hopeful() -> bool:
        return instance.size <= 25 or (not settled and len(window) <= 30)

    def by_intervals(part: Run) -> None:
        if instance.size > 200:
            raise NotApplicable("the model would take memory, and prove nothing")
        (by_cpsat(rsa.build) if instance.size <= 25 or settled else search.improve)(part)

    attempt(partial(search.improve, steps=200 * instance.size), run.phase(run.remaining / 4))
    alternate(run, search.improve, [by_loads, by_intervals], hopeful, instance.size / 200, share=1)
