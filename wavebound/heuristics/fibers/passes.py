"""One greedy pass over an ordering of the paths: Greedy-Fiber and Greedy-Conversion."""

from typing import NamedTuple

import numpy as np

from wavebound.problems import limits
from wavebound.problems.coloring import Assignment
from wavebound.problems.errors import NotApplicable
from wavebound.problems.fibers import FiberProblem
from wavebound.runtime.jit import Array, kernel, packed


class Outcome(NamedTuple):
    colors: Array  # one a hop, path after path
    fibers: Array
    conversions: int


class Passes:
    """An instance as arrays, ready for any number of passes."""

    def __init__(self, instance: FiberProblem) -> None:
        self.instance = instance
        self.start, self.arcs = packed(instance.routes)
        self.least = np.array(instance.least_fibers, dtype=np.int32)
        limits.table_fits(len(self.least) * instance.capacity, "links by wavelengths")

    def run(
        self,
        order: Array,
        converts: bool,
        fibers: Array | None = None,
        preset: Array | None = None,
    ) -> Outcome:
        """Treat the paths in ``order``, from these ``fibers`` (by default the least).

        A path with a ``preset`` wavelength of 0 or more takes it; such paths must come first.
        """
        fibers = (self.least if fibers is None else fibers).copy()
        preset = np.full(len(order), -1) if preset is None else preset
        used = np.zeros((len(fibers), self.instance.capacity), dtype=np.int32)
        colors = np.empty(len(self.arcs), dtype=np.int32)
        step = _greedy_conversion if converts else _greedy_fiber
        conversions = step(self.start, self.arcs, order, preset, fibers, used, colors)
        return Outcome(colors, used.max(1), conversions)

    def cost(self, outcome: Outcome) -> int:
        return self.instance.tariff.cost(outcome.fibers.tolist(), outcome.conversions)

    def assignment(self, colors: Array) -> Assignment:
        if not self.instance.tariff.converts:
            return Assignment(colors[self.start[:-1]].tolist())
        flat, start = colors.tolist(), self.start.tolist()
        return Assignment([flat[a:b] for a, b in zip(start, start[1:])])


def papers_passes(instance: FiberProblem) -> Passes:
    if instance.tariff.barred:
        raise NotApplicable(
            "the paper's algorithm converts at any node, so it cannot honor converters"
        )
    return Passes(instance)


@kernel
def _greedy_fiber(
    start: Array,
    arcs: Array,
    order: Array,
    preset: Array,
    fibers: Array,
    used: Array,
    colors: Array,
) -> int:
    """Algorithm 3.3: take the wavelength free on most links, and add a fiber on the others."""
    capacity = used.shape[1]
    for p in order:
        best, fewest = preset[p], len(arcs) + 1
        for w in range(capacity if best < 0 else 0):
            full = 0
            for hop in range(start[p], start[p + 1]):
                full += used[arcs[hop], w] >= fibers[arcs[hop]]
            if full < fewest:
                best, fewest = w, full
                if full == 0:
                    break
        for hop in range(start[p], start[p + 1]):
            colors[hop] = best
            used[arcs[hop], best] += 1
            fibers[arcs[hop]] = max(fibers[arcs[hop]], used[arcs[hop], best])
    return 0


@kernel
def _greedy_conversion(
    start: Array,
    arcs: Array,
    order: Array,
    preset: Array,
    fibers: Array,
    used: Array,
    colors: Array,
) -> int:
    """Algorithm 3.2: take the wavelength that is free furthest along, and go on from there."""
    capacity = used.shape[1]
    lowest = np.zeros(len(fibers), np.int64)  # every wavelength below it is full on the arc
    conversions = 0
    for p in order:
        hop, end = start[p], start[p + 1]
        while hop < end:
            best, reach = preset[p], end
            if best < 0:
                arc, reach = arcs[hop], hop
                while used[arc, lowest[arc]] >= fibers[arc]:
                    lowest[arc] += 1
                for w in range(lowest[arc], capacity):
                    far = hop
                    while far < end and used[arcs[far], w] < fibers[arcs[far]]:
                        far += 1
                    if far > reach:
                        best, reach = w, far
                        if far == end:
                            break
            for at in range(hop, reach):
                colors[at] = best
                used[arcs[at], best] += 1
            conversions += reach < end
            hop = reach
    return conversions
