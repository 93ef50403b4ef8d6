"""Time and memory of the heuristics on large instances: python -m benchmarks.heuristics [WORD].

The first method on each instance is the baseline for the others.
"""

import sys
from typing import NamedTuple

import wavebound as wb
from benchmarks.measure import JsonObject, isolated


class _Case(NamedTuple):
    """A generated instance and its methods, each a name that options such as ``k=1`` may follow."""

    family: str
    settings: JsonObject
    methods: list[str]


def _fibers(methods: list[str], **settings: str) -> _Case:
    loaded = {"network": "biconnected:100", "paths": 10_000, "capacity": 80}
    return _Case("fiber-routed", {**loaded, **settings}, methods)


def _random_tree(methods: list[str], **settings: int) -> _Case:
    return _Case(
        "tree-random", {"nodes": 100, "paths": 10_000, **settings}, ["first-fit", *methods]
    )


def _rwa(network: str, methods: list[str]) -> _Case:
    settings = {"network": network, "requests": 10_000}
    return _Case("rwa-random", settings, ["shortest-first-fit", *methods])


def _slr(methods: list[str], **settings: str) -> _Case:
    return _Case("slr-biconnected", {"nodes": 100, "multiplicity": 2, **settings}, methods)


_ORDERINGS = ["greedy-random", "greedy-length", "greedy-load", "greedy-coloring", "bubble-search"]
_CASES = [
    _Case("pls-random", {"order": 100, "density": 0.2}, ["greedy", "greedy+", "match", "match+"]),
    _slr(["lonca steps=0", "lonca"]),
    _fibers(_ORDERINGS),
    _fibers(_ORDERINGS, problem="min-conversion"),
    _Case("tree-full", {"depth": 6, "load": 160}, ["first-fit", "bins", "tree-five-thirds"]),
    _random_tree(["tree-five-thirds"], max_degree=8),
    _random_tree(["tree-greedy", "dsatur", "repeated-medp", "bins-general", "tree-five-thirds"]),
    _random_tree(["tree-shannon"], max_degree=8, directed=False),
    _fibers(_ORDERINGS, problem="min-per-link"),
    _fibers(["auto time_limit=0", "add-fibers"], problem="fiber-conversion"),
    _rwa("ring:100", ["ring-cut", "k-shortest", "random-walk"]),
    _rwa("rings:11x10", ["tree-of-rings"]),
    _rwa("mesh:10x10", ["mesh", "k-shortest", "random-walk"]),
    _rwa("expander:100", ["random-walk"]),
    _Case(
        "rwa-relation",
        {"network": "mesh:10x10", "k": 100, "problem": "rounds", "switches": "elementary"},
        ["by-wavelength", "random-rounds", "mesh-rounds"],
    ),
    _slr(["k-shortest k=1", "k-shortest"], problem="alr"),
    _slr(["k-shortest k=1", "k-shortest"], problem="wrs"),
]


def _run(case: _Case, method: str) -> tuple[float, int | None]:
    """Return the method's seconds and its objective."""
    name, *pairs = method.split()
    options: JsonObject = {}
    for pair in pairs:
        key, value = pair.split("=")
        options[key] = int(value)
    result = wb.solve(wb.generate(case.family, **case.settings), name, **options)
    return result.seconds, result.objective


def main(word: str = "") -> None:
    """Run the cases in whose description the word occurs."""
    for case in _CASES:
        if word not in f"{case.family} {case.settings} {case.methods}":
            continue
        print(case.family, case.settings)
        for method in case.methods:
            (seconds, objective), peak = isolated(_run, case, method)
            print(f"  {method:<20}{seconds:8.3f} s {peak:6} MB   objective {objective}")


if __name__ == "__main__":
    main(*sys.argv[1:])
