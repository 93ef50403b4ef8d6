"""Oracle calls, routers and huge instances: python -m benchmarks.oracle [calls|slr|scale]."""

import sys
import time
from itertools import product
from typing import Any

import wavebound as wb
from benchmarks import textbook
from benchmarks.measure import isolated

# Ten times the cells, paths or requests of each problem's largest instance in the proof suite.
_LARGE: list[tuple[str, dict[str, Any]]] = [
    ("pls-random", {"order": 127, "density": 0.8}),
    ("tree-full", {"depth": 8, "load": 80}),
    *(
        (
            "fiber-routed",
            {"network": "topohub:sndlib/cost266", "paths": 30_000, "capacity": 80, "problem": p},
        )
        for p in ("min-fiber", "min-conversion")
    ),
    ("slr-biconnected", {"nodes": 140, "requests": 800}),
]


def calls() -> None:
    grid = product(range(4, 10), (0.2, 0.4, 0.6, 0.8), range(25))
    grids = [wb.generate("pls-random", order=n, density=d, seed=s).to_dict() for n, d, s in grid]
    solvers = {
        "textbook": lambda data: textbook.solve(data, 60)[1],
        "wavebound": lambda data: wb.optimum(wb.PLS(data["grid"])),
    }
    rates, answers = [], []
    for name, solve in solvers.items():
        for data in grids[::7]:  # loads the libraries and the compiled code
            solve(data)
        started = time.perf_counter()
        answers.append([solve(data) for data in grids])
        rates.append(len(grids) / (time.perf_counter() - started))
        print(f"{name:<10}{rates[-1]:8.0f} squares a second")
    print(f"{rates[1] / rates[0]:.0f} times; the optima agree: {answers[0] == answers[1]}")


def slr() -> None:
    for m, seed in product((1, 2), range(2)):
        instance = wb.generate("slr-biconnected", requests=500, multiplicity=m, seed=seed)
        lonca: Any = wb.solve(instance, "lonca").objective
        best = wb.solve(instance, time_limit=20)
        gain = f"{best.objective / lonca - 1:+.1%}"
        print(
            f"m = {m}: lonca {lonca}, auto {best.objective} ({gain}), bound {best.bound}",
            flush=True,
        )


def _solve(family: str, settings: dict[str, Any]) -> list[str]:
    instance = wb.generate(family, **settings)
    return [repr(instance), *(repr(wb.solve(instance, time_limit=limit)) for limit in (0, 10))]


def scale() -> None:
    """The baseline is auto's first answer, with no time at all."""
    for family, settings in _LARGE:
        lines, peak = isolated(_solve, family, settings)
        print(*lines, f"{peak} MB", sep="\n  ", flush=True)


if __name__ == "__main__":
    parts = {"calls": calls, "slr": slr, "scale": scale}
    for name in sys.argv[1:] or parts:
        parts[name]()
