"""Time and memory of the heuristics on large instances: python -m benchmarks.heuristics [WORD].

The first method on each instance is the baseline for the others.
"""

import sys
from typing import Any

import wavebound as wb
from benchmarks.measure import isolated

_ORDERINGS = ["greedy-random", "greedy-length", "greedy-load", "greedy-coloring", "bubble-search"]
_LOADED = {"network": "biconnected:100", "paths": 10_000, "capacity": 80}
WORK: list[tuple[str, dict[str, Any], list[str]]] = [
    ("pls-random", {"order": 100, "density": 0.2}, ["greedy", "greedy+", "match", "match+"]),
    ("slr-biconnected", {"nodes": 100, "multiplicity": 2}, ["lonca steps=0", "lonca"]),
    ("fiber-routed", _LOADED, _ORDERINGS),
    ("fiber-routed", {**_LOADED, "problem": "min-conversion"}, _ORDERINGS),
    ("tree-full", {"depth": 6, "load": 160}, ["first-fit", "bins"]),
    (
        "tree-random",
        {"nodes": 100, "paths": 10_000},
        ["first-fit", "tree-greedy", "dsatur", "repeated-medp"],
    ),
]


def _run(family: str, settings: dict[str, Any], method: str) -> tuple[float, int | None]:
    name, *options = method.split()
    given: dict[str, Any] = dict(option.split("=") for option in options)
    result = wb.solve(wb.generate(family, **settings), name, **given)
    return result.seconds, result.objective


def main(word: str = "") -> None:
    for family, settings, methods in WORK:
        if word in f"{family} {settings} {methods}":
            print(family, settings)
            for method in methods:
                (seconds, objective), peak = isolated(_run, family, settings, method)
                print(f"  {method:<20}{seconds:8.3f} s {peak:6} MB   objective {objective}")


if __name__ == "__main__":
    main(*sys.argv[1:])
