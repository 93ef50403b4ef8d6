"""Two suites of thirty instances, drawn from a seed.

The *proof* suite is around the size at which a first model stops proving. The *reach* suite has
the sizes of the papers and of real systems.
"""

import argparse
import dataclasses
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import wavebound as wb
from benchmarks.measure import JsonObject

_FIBER_PROBLEMS = ("min-fiber", "min-conversion")


class _Recipe(NamedTuple):
    """How one instance is generated, apart from the seed."""

    name: str
    family: str
    settings: JsonObject


def _network(name: str) -> str:
    """Return the full name of a network. One that is no generated shape comes from SNDlib."""
    if ":" in name or name == "petersen":
        return name
    return f"topohub:sndlib/{name}"


def _square(order: int, percent: int) -> _Recipe:
    settings = {"order": order, "density": percent / 100}
    return _Recipe(f"pls-{order}-{percent}", "pls-random", settings)


def _tree(depth: int, load: int) -> _Recipe:
    return _Recipe(f"tree-d{depth}-l{load}", "tree-full", {"depth": depth, "load": load})


def _routed(problem: str, network: str, *, paths: int, capacity: int) -> _Recipe:
    settings = {"problem": problem, "network": _network(network), "capacity": capacity}
    return _Recipe(f"{problem}-{network}-{paths}", "fiber-routed", {**settings, "paths": paths})


def _saturated(problem: str, network: str, *, capacity: int, fibers: int | None = None) -> _Recipe:
    settings = {"problem": problem, "network": _network(network), "capacity": capacity}
    if fibers is None:
        return _Recipe(f"{problem}-{network}-full{capacity}", "fiber-saturated", settings)
    name = f"{problem}-{network}-{fibers}x{capacity}"
    return _Recipe(name, "fiber-saturated", {**settings, "fibers": fibers})


def _slr(network: str, *, size: int, requests: int | str, name: str = "") -> _Recipe:
    settings = {"network": _network(network), "router_size": size, "requests": requests}
    return _Recipe(name or f"slr-{network}-k{size}", "slr-network", settings)


def _biconnected(nodes: int, requests: int | str) -> _Recipe:
    settings = {"nodes": nodes, "requests": requests}
    return _Recipe(f"slr-n{nodes}-{requests}", "slr-biconnected", settings)


def _proof() -> Iterator[_Recipe]:
    for order, percent in [(15, 60), (20, 50), (20, 60), (25, 70), (30, 60), (40, 80)]:
        yield _square(order, percent)
    for depth, load in [(4, 8), (5, 8), (5, 16), (6, 8), (6, 16), (6, 32)]:
        yield _tree(depth, load)
    for problem in _FIBER_PROBLEMS:
        yield _routed(problem, "ring:50", paths=300, capacity=16)
        yield _routed(problem, "germany50", paths=1500, capacity=40)
        yield _routed(problem, "cost266", paths=3000, capacity=80)
        yield _saturated(problem, "germany50", capacity=4)
        yield _saturated(problem, "nobel-eu", capacity=8)
        yield _saturated(problem, "ring:30", capacity=16)
    yield _slr("ring:6", size=4, requests="all")
    yield _slr("ring:7", size=5, requests=30)
    yield _slr("ring:8", size=5, requests=40)
    yield _slr("ladder:4", size=5, requests=30)
    yield _slr("petersen", size=8, requests=80)
    yield _slr("nobel-us", size=8, requests=60)


def _reach() -> Iterator[_Recipe]:
    for problem in _FIBER_PROBLEMS:
        yield _saturated(problem, "ring:50", capacity=70, fibers=1)
        yield _saturated(problem, "nobel-eu", capacity=80, fibers=1)
        yield _saturated(problem, "cost266", capacity=40, fibers=1)
        yield _saturated(problem, "cost266", capacity=40, fibers=3)
        for capacity in (8, 40, 96):
            yield _saturated(problem, "germany50", capacity=capacity, fibers=1)
        yield _saturated(problem, "mesh:7x7", capacity=32, fibers=1)
    for depth, load in [(6, 160), (7, 96), (8, 80), (9, 40)]:
        yield _tree(depth, load)
    for order, percent in [(30, 65), (30, 70), (35, 70), (35, 75), (50, 80)]:
        yield _square(order, percent)
    for requests in (60, 100):
        yield _slr("nobel-us", size=8, requests=requests, name=f"slr-nobel-us-{requests}")
    yield _biconnected(20, "all")
    yield _biconnected(50, 100)
    yield _biconnected(50, "all")


SUITES = {"proof": _proof, "reach": _reach}


def add_arguments(parser: argparse.ArgumentParser, suite: str = "proof") -> None:
    """Add the options that choose the instances."""
    parser.add_argument("--suite", choices=SUITES, default=suite)
    parser.add_argument("--seed", type=int, default=0, help="which draw of the families")
    parser.add_argument("--folder", type=Path, help="instance files to use in place of a draw")
    parser.add_argument("--only", default="", help="a regular expression for the names to keep")


def instances(arguments: argparse.Namespace) -> list[wb.Instance]:
    """Load or generate the instances that the options of ``add_arguments`` choose."""
    if arguments.folder:
        found = [wb.load(path) for path in sorted(arguments.folder.glob("*.json"))]
    else:
        found = []
        for name, family, settings in SUITES[arguments.suite]():
            instance = wb.generate(family, seed=arguments.seed, **settings)
            found.append(dataclasses.replace(instance, name=name.replace(":", "")))
    return [instance for instance in found if re.search(arguments.only, instance.name)]
