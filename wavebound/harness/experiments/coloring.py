"""Chopra, Gupta and Maheshwari: bins, and the two bad instances that they cite."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from wavebound.catalog.generating import generate
from wavebound.harness.experiments.bench import Bench, mean, optimum, ratios
from wavebound.problems.coloring import PathColoring
from wavebound.problems.errors import WaveboundError
from wavebound.solving import calls


def bins(bench: Bench) -> None:
    """Trees: bins against L and the optimum; repeated MEDP needs 2L; an instance needs 5L/4."""
    groups = bench.study("trees", 4, "depth", "load")
    bench.table(
        "Wavelengths on fully loaded trees (the paper proves the limit, and ran no experiment)",
        [
            "depth",
            "L",
            "floor(3L/2)",
            "bins",
            "most",
            "optimum",
            "mean ratio",
            "worst",
            "5/3 method",
        ],
        (
            [
                depth,
                load,
                3 * load // 2,
                mean(runs["bins"]),
                max(r.objective or 0 for r in runs["bins"]),
            ]
            + [optimum(runs["auto"]), *ratios(runs["bins"]), mean(runs["tree-five-thirds"])]
            for (depth, load), runs in groups.items()
        ),
    )
    tree = needing_twice_the_load()
    rounds = Counter(calls.solve(tree, "repeated-medp").solution.wavelengths)
    bench.table(
        f"Repeated MEDP on {tree.name}, found by search",
        ["L", "paper", "repeated-medp", "paths a round", "bins", "optimum"],
        [
            [tree.load, f"2L = {2 * tree.load}", len(rounds)]
            + [" ".join(str(rounds[c]) for c in sorted(rounds))]
            + [calls.solve(tree, "bins").objective, calls.optimum(tree)]
        ],
    )
    odd = five_cycle()
    copies = [PathColoring(odd.links, odd.paths * t, directed=True) for t in (2, 4, 6, 8)]
    bench.table(
        f"Copies of five paths that conflict in a cycle, found by search: {odd.paths}",
        ["L", "paper: 5L/4", "optimum"],
        ([tree.load, 5 * tree.load // 4, calls.optimum(tree)] for tree in copies),
    )


def _first(wanted: Callable[[Any], bool], family: str, **settings: Any) -> Any:
    for seed in range(100_000):
        if wanted(instance := generate(family, seed=seed, **settings)):
            return instance
    raise WaveboundError("the search found no such instance")


def needing_twice_the_load() -> PathColoring:
    def wanted(tree: PathColoring) -> bool:
        return calls.solve(tree, "repeated-medp").objective == 2 * tree.load

    return _first(wanted, "tree-full", depth=3, load=2)


def five_cycle() -> PathColoring:
    """Five paths of load 2, of which no three fit on one wavelength."""

    def wanted(tree: PathColoring) -> bool:
        conflicts = {tuple(users) for users in tree.users if len(users) > 1}
        degrees = Counter(p for pair in conflicts for p in pair)
        return tree.load == 2 and list(degrees.values()) == [2] * 5

    return _first(wanted, "tree-random", nodes=6, paths=5)
