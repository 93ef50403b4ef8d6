"""What a solution puts on the network, in one form for every problem."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from wavebound.problems.fibers import FiberProblem
from wavebound.problems.networked import Networked, Routed

# Mostly from Paul Tol's muted scheme, which is made for color-blind readers.
HUES = (
    *("#88CCEE", "#44AA99", "#117733", "#999933", "#DDCC77", "#CC6677"),
    *("#882255", "#AA4499", "#5566BB", "#EE8866"),
)


class Usage(NamedTuple):
    walks: Sequence[Sequence[int]]
    colors: list[Sequence[int]] | None  # for each walk, one a hop
    widths: list[int]  # the adjacent slots that each walk takes
    extra: list[int]  # fibers on each arc above the least
    converters: Counter[int]


def usage(instance: Networked, solution: Any) -> Usage:
    extra, converters = [0] * len(instance.network.ends), Counter[int]()
    if solution is None:
        return Usage(
            instance.walks if isinstance(instance, Routed) else [], None, [], extra, converters
        )
    if isinstance(instance, FiberProblem):
        fibers, converters = instance.usage(solution)
        extra = [a - b for a, b in zip(fibers, instance.least_fibers)]
    lit = instance.lit(solution)
    walks, colors = [one.walk for one in lit], [one.wavelengths for one in lit]
    return Usage(walks, colors, [one.width for one in lit], extra, converters)


def hues_of(used: Usage) -> list[str]:
    """A color for each lightpath: the rarest so far on its wavelengths, and not its neighbors'."""
    uses = defaultdict[int, Counter[int]](Counter)
    near, hues = defaultdict[tuple[int, int], list[int]](list), []
    for p, (walk, row, width) in enumerate(zip(used.walks, used.colors or (), used.widths)):
        cost = sum((uses[w] for w in set(row)), Counter[int]())
        for v, w in zip(walk, [*row, row[-1]]):
            for beside, weight in ((w, 8), (w - 1, 2), (w + width, 2)):
                cost.update(dict.fromkeys(near[v, beside], weight))
        hue = min(range(len(HUES)), key=lambda h: (cost[h], (h - p) % len(HUES)))
        for v, w in zip(walk, [*row, row[-1]]):
            for slot in {w, w + width - 1}:
                near[v, slot].append(hue)
        for w in set(row):
            uses[w][hue] += 1
        hues.append(HUES[hue])
    return hues
