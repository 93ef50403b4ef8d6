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
    ("tree-full", {"depth": 6, "load": 160}, ["first-fit", "bins", "tree-five-thirds"]),
    (
        "tree-random",
        {"nodes": 100, "paths": 10_000, "max_degree": 8},
        ["first-fit", "tree-five-thirds"],
    ),
    (
        "tree-random",
        {"nodes": 100, "paths": 10_000},
        ["first-fit", "tree-greedy", "dsatur", "repeated-medp", "bins-general", "tree-five-thirds"],
    ),
    (
        "tree-random",
        {"nodes": 100, "paths": 10_000, "max_degree": 8, "directed": False},
        ["first-fit", "tree-shannon"],
    ),
    ("fiber-routed", {**_LOADED, "problem": "min-per-link"}, _ORDERINGS),
    (
        "fiber-routed",
        {**_LOADED, "problem": "fiber-conversion"},
        ["auto time_limit=0", "add-fibers"],
    ),
    *(
        ("rwa-random", {"network": network, "requests": 10_000}, ["shortest-first-fit", *methods])
        for network, methods in {
            "ring:100": ["ring-cut", "k-shortest", "random-walk"],
            "rings:11x10": ["tree-of-rings"],
            "mesh:10x10": ["mesh", "k-shortest", "random-walk"],
            "expander:100": ["random-walk"],
        }.items()
    ),
    (
        "rwa-relation",
        {"network": "mesh:10x10", "k": 100, "problem": "rounds", "switches": "elementary"},
        ["by-wavelength", "random-rounds", "mesh-rounds"],
    ),
    *(
        (
            "slr-biconnected",
            {"nodes": 100, "multiplicity": 2, "problem": p},
            ["k-shortest k=1", "k-shortest"],
        )
        for p in ("alr", "wrs")
    ),
]


def _run(family: str, settings: dict[str, Any], method: str) -> tuple[float, int | None]:
    name, *options = method.split()
    given: dict[str, Any] = {k: int(v) for k, v in (option.split("=") for option in options)}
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
