"""Seeded results that pass through every kernel. Importing this module does not load Numba."""

import wavebound as wb
from tests.support import tiny
from wavebound.heuristics.pls.packing import Packing
from wavebound.oracle import pls_small
from wavebound.runtime.run import Run

SEEDS = range(8)


def of_methods():
    results = []
    for method in wb.methods():
        if method["kind"] != "heuristic" and method["name"] != "branch-bound":
            continue
        options = {"steps": 150} if "steps" in method["options"] else {}
        for seed in SEEDS:
            instance = wb.from_dict(tiny.instance(method["problem"], seed))
            try:
                result = wb.solve(instance, method["name"], **options).to_dict()
            except wb.NotApplicable:
                continue
            results.append([result["solution"], result["bound"]])
    return results


def of_small_square_search():
    """Only ``auto`` reaches this kernel, and its results depend on the clock."""
    results = []
    for seed in SEEDS:
        square = wb.generate("pls-random", order=7, seed=seed)
        run = Run(square)
        run.offer(wb.solve(square, "greedy").solution)
        run.prove(7 * 7)
        pls_small.settle(Packing(square), run, 300)
        results.append([run.solution.to_dict(), run.bound])
    return results


def of_all():
    return of_methods() + of_small_square_search()
