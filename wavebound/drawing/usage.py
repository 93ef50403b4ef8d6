"""What a solution puts on the network, in one form for every problem."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from wavebound.problems.fibers import FiberProblem
from wavebound.problems.networked import Networked, Routed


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
