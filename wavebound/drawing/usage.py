"""What a solution puts on the network, in one form for every problem."""

from collections import Counter
from itertools import pairwise
from typing import Any, NamedTuple

from wavebound.problems.fibers import FiberProblem
from wavebound.problems.networked import Networked, Routed
from wavebound.problems.routers import SLR


class Usage(NamedTuple):
    walks: list[tuple[int, ...]]
    colors: list[list[int]] | None  # for each walk, one a hop; a round takes `capacity` of them
    extra: list[int]  # fibers on each arc above the least
    converters: Counter[int]


def usage(instance: Networked, solution: Any) -> Usage:
    network, extra = instance._network, [0] * len(instance._network.ends)
    walks = instance._walks if isinstance(instance, Routed) else []
    if solution is None:
        return Usage(walks, None, extra, Counter())
    if isinstance(instance, FiberProblem):
        colors = instance._hop_wavelengths(solution)
        extra = [a - b for a, b in zip(instance._usage(solution)[0], instance._least_fibers)]
        converters = Counter(
            v
            for walk, row in zip(walks, colors)
            for v, (a, b) in zip(walk[1:], pairwise(row))
            if a != b
        )
        return Usage(walks, colors, extra, converters)
    if hasattr(solution, "lightpaths"):
        lit = [(p["wavelength"], network.walk(p["nodes"], "")) for p in solution.lightpaths]
        if not lit and isinstance(instance, SLR):
            lit = list(instance._trace(solution, everywhere=True))
        walks, single = [walk for _, walk in lit], [w for w, _ in lit]
    else:
        walks = [network.walk(path, "") for path in getattr(solution, "paths", ())] or walks
        labels = list(zip(getattr(solution, "rounds", [0] * len(walks)), solution.wavelengths))
        if hasattr(instance, "capacity"):
            order = {r: i for i, r in enumerate(sorted(set(solution.rounds)))}
            single = [order[r] * instance.capacity + w for r, w in labels]
        else:
            rank = {label: i for i, label in enumerate(sorted(set(labels)))}
            single = [rank[label] for label in labels]
    return Usage(
        walks, [[int(w)] * (len(walk) - 1) for w, walk in zip(single, walks)], extra, Counter()
    )
