"""Suites of instances, drawn from a seed.

The *proof* suite is around the size at which a first model stops proving. The *reach* suite has
the sizes of the papers and of real systems. The *routing* suite has requests with bit rates, and
sparse networks. The *large* suite has instances on which the searches decide the result.
"""

import argparse
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import wavebound as wb
from benchmarks.measure import JsonObject

_FIBER_PROBLEMS = ("min-fiber", "min-conversion")
# The routing suite has this many draws of 30 requests, since they differ most in how hard they are.
_DRAWS_OF_THIRTY = 8
_SEEDS_BETWEEN_REPEATS = 1_000_000


class _Recipe(NamedTuple):
    """How one instance is generated, apart from the seed."""

    name: str
    family: str
    settings: JsonObject
    repeat: int = 0  # tells apart the draws of one family within a suite
    more_links: tuple[tuple[int, int], ...] = ()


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


def _spectrum(network: str, requests: int, repeat: int = 0) -> _Recipe:
    settings = {"network": _network(network), "requests": requests}
    return _Recipe(f"rsa-{network}-{requests}", "rsa-backbone", settings, repeat)


def _wavelengths(network: str, requests: int) -> _Recipe:
    settings = {"network": _network(network), "requests": requests}
    return _Recipe(f"rwa-{network.rpartition('/')[2]}-{requests}", "rwa-random", settings)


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


def _routing() -> Iterator[_Recipe]:
    for network in ("germany50", "nobel-us"):
        for requests in (12, 20, 100, 1000):
            yield _spectrum(network, requests)
    for repeat in range(_DRAWS_OF_THIRTY):
        yield _spectrum("germany50", 30, repeat)
    yield _wavelengths("abilene", 300)
    yield _wavelengths("cost266", 1000)
    for nodes, requests in [(20, 40), (20, 400), (60, 100), (60, 1000)]:
        yield _wavelengths(f"expander:{nodes}", requests)
    # Two more links join the ladder's ends, which makes it circular.
    yield _wavelengths("ladder:15", 300)._replace(more_links=((0, 14), (15, 29)))


def _large() -> Iterator[_Recipe]:
    yield _wavelengths("rings:8x16", 1000)
    yield _wavelengths("topohub:topozoo/TataNld", 1000)
    yield _wavelengths("germany50", 2000)
    yield _square(80, 70)
    yield _Recipe("slr-planted", "slr-planted", {"requests": 500})


SUITES = {"proof": _proof, "reach": _reach, "routing": _routing, "large": _large}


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
        found = draw(arguments.suite, arguments.seed, arguments.only)
    return [instance for instance in found if re.search(arguments.only, instance.name)]


def draw(suite: str, seed: int, only: str = "") -> list[wb.Instance]:
    """Generate the instances of a suite whose names match a regular expression."""
    drawn = []
    for recipe in SUITES[suite]():
        name = recipe.name.replace(":", "")
        if re.search(only, name):
            own_seed = seed + _SEEDS_BETWEEN_REPEATS * recipe.repeat
            instance = wb.generate(recipe.family, seed=own_seed, **recipe.settings)
            data = instance.to_dict() | {"name": name}
            if recipe.more_links:
                data["links"] = [*data["links"], *recipe.more_links]
            drawn.append(wb.from_dict(data))
    return drawn
