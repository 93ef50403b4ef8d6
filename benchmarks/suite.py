"""Two suites of thirty instances, drawn from a seed.

The *proof* suite is around the size at which a first model stops proving. The *reach* suite has
the sizes of the papers and of real systems.
"""

import argparse
import dataclasses
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import wavebound as wb

Draws = Iterator[tuple[str, str, dict[str, Any]]]  # a name, a family and its options

_SQUARES = [(15, 60), (20, 50), (20, 60), (25, 70), (30, 60), (40, 80)]
_TREES = [(4, 8), (5, 8), (5, 16), (6, 8), (6, 16), (6, 32)]
_ROUTED = [("ring:50", 300, 16), ("germany50", 1500, 40), ("cost266", 3000, 80)]
_FULL = [("germany50", 4), ("nobel-eu", 8), ("ring:30", 16)]
_ROUTERS = [
    ("ring:6", 4, "all"),
    ("ring:7", 5, 30),
    ("ring:8", 5, 40),
    ("ladder:4", 5, 30),
    ("petersen", 8, 80),
    ("nobel-us", 8, 60),
]


def _network(name: str) -> str:
    return name if ":" in name or name == "petersen" else f"topohub:sndlib/{name}"


def _proof() -> Draws:
    for n, percent in _SQUARES:
        yield f"pls-{n}-{percent}", "pls-random", {"order": n, "density": percent / 100}
    for depth, load in _TREES:
        yield f"tree-d{depth}-l{load}", "tree-full", {"depth": depth, "load": load}
    for problem in ("min-fiber", "min-conversion"):
        for name, paths, mu in _ROUTED:
            common = {"problem": problem, "network": _network(name), "capacity": mu}
            yield f"{problem}-{name}-{paths}", "fiber-routed", {**common, "paths": paths}
        for name, mu in _FULL:
            common = {"problem": problem, "network": _network(name), "capacity": mu}
            yield f"{problem}-{name}-full{mu}", "fiber-saturated", common
    for name, size, requests in _ROUTERS:
        settings = {"network": _network(name), "router_size": size, "requests": requests}
        yield f"slr-{name}-k{size}", "slr-network", settings


def _reach() -> Draws:
    networks = [("ring:50", 70, 1), ("nobel-eu", 80, 1), ("cost266", 40, 1), ("cost266", 40, 3)]
    networks += [*(("germany50", mu, 1) for mu in (8, 40, 96)), ("mesh:7x7", 32, 1)]
    for problem in ("min-fiber", "min-conversion"):
        for name, mu, fibers in networks:
            settings = {"network": _network(name), "capacity": mu, "fibers": fibers}
            label = f"{problem}-{name}-{fibers}x{mu}"
            yield label, "fiber-saturated", {"problem": problem, **settings}
    for depth, load in [(6, 160), (7, 96), (8, 80), (9, 40)]:
        yield f"tree-d{depth}-l{load}", "tree-full", {"depth": depth, "load": load}
    for n, percent in [(30, 65), (30, 70), (35, 70), (35, 75), (50, 80)]:
        yield f"pls-{n}-{percent}", "pls-random", {"order": n, "density": percent / 100}
    for count in (60, 100):
        settings = {"network": _network("nobel-us"), "router_size": 8, "requests": count}
        yield f"slr-nobel-us-{count}", "slr-network", settings
    for nodes, requests in [(20, "all"), (50, 100), (50, "all")]:
        yield f"slr-n{nodes}-{requests}", "slr-biconnected", {"nodes": nodes, "requests": requests}


SUITES = {"proof": _proof, "reach": _reach}


def add_arguments(parser: argparse.ArgumentParser, suite: str = "proof") -> None:
    parser.add_argument("--suite", choices=SUITES, default=suite)
    parser.add_argument("--seed", type=int, default=0, help="which draw of the families")
    parser.add_argument("--folder", type=Path, help="instance files to use in place of a draw")
    parser.add_argument("--only", default="", help="a regular expression for the names to keep")


def instances(arguments: argparse.Namespace) -> list[wb.Instance]:
    if arguments.folder:
        found = [wb.load(path) for path in sorted(arguments.folder.glob("*.json"))]
    else:
        found = [
            dataclasses.replace(
                wb.generate(family, seed=arguments.seed, **settings), name=name.replace(":", "")
            )
            for name, family, settings in SUITES[arguments.suite]()
        ]
    return [instance for instance in found if re.search(arguments.only, instance.name)]
