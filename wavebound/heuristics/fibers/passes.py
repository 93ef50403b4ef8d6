"""One greedy pass over an ordering of the paths: Greedy-Fiber and Greedy-Conversion.

The algorithms and their steps are numbered as in section 3.2 of Farrell et al. Each fiber carries
``capacity`` wavelengths. A *hop* is one arc of one path, and a path *converts* where it changes its
wavelength between two hops.

A wavelength is *free* on an arc while fewer paths use it there than the arc has fibers. A pass
treats one path after another, and never revises a choice. Where no wavelength is free all along a
path, Greedy-Fiber adds fibers and Greedy-Conversion converts.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wavebound.problems import limits
from wavebound.problems.coloring import Assignment
from wavebound.problems.errors import NotApplicable
from wavebound.problems.fibers import FiberProblem
from wavebound.runtime.jit import Array, helper, kernel, packed

# The preset wavelength of a path that chooses its own.
NO_PRESET = -1


class Outcome(NamedTuple):
    """The result of a pass.

    Attributes:
        colors: The wavelength of each hop, path after path.
        fibers: The fibers that each arc needs for these wavelengths, which may be fewer than the
            pass was given.
        conversions: The number of conversions.
    """

    colors: Array
    fibers: Array
    conversions: int


class _Paths(NamedTuple):
    """The paths of a pass.

    Attributes:
        start: Path p has the hops ``start[p]:start[p + 1]``.
        arc: For each hop, its arc.
        order: The paths, in the order in which they are treated.
        preset: For each path, the wavelength that it must take, or ``NO_PRESET``.
    """

    start: Array
    arc: Array
    order: Array
    preset: Array


class _Usage(NamedTuple):
    """What a pass has given out so far.

    Attributes:
        fibers: For each arc, its fibers.
        users: For each arc and wavelength, the number of paths on it.
        colors: For each hop, its wavelength.
    """

    fibers: Array
    users: Array
    colors: Array


class Passes:
    """An instance as arrays, ready for any number of passes.

    Attributes:
        instance: The instance.
        start: Path p has the hops ``start[p]:start[p + 1]``.
        least_fibers: For each arc, the fibers that its load alone needs.
    """

    def __init__(self, instance: FiberProblem) -> None:
        self.instance = instance
        self.start, self._arcs = packed(instance.routes)
        self.least_fibers = np.array(instance.least_fibers, dtype=np.int32)
        limits.table_fits(len(self.least_fibers) * instance.capacity, "links by wavelengths")

    def run(
        self,
        order: Array,
        converts: bool,
        fibers: Array | None = None,
        preset: Array | None = None,
    ) -> Outcome:
        """Make one pass, in O(capacity * hops) time if few paths convert.

        Args:
            order: The paths, in the order in which they are treated.
            converts: True for Greedy-Conversion, and False for Greedy-Fiber.
            fibers: The fibers that each arc starts with. The default is ``least_fibers``.
            preset: For each path, the wavelength that it must take, or ``NO_PRESET``. The paths
                with a preset wavelength must come first in ``order``.
        """
        if fibers is None:
            fibers = self.least_fibers
        if preset is None:
            preset = np.full(len(order), NO_PRESET)
        paths = _Paths(self.start, self._arcs, order, preset)
        usage = _Usage(
            fibers=fibers.copy(),
            users=np.zeros((len(fibers), self.instance.capacity), dtype=np.int32),
            colors=np.empty(len(self._arcs), dtype=np.int32),
        )
        if converts:
            conversions = _greedy_conversion(paths, usage)
        else:
            _greedy_fiber(paths, usage)
            conversions = 0
        return Outcome(usage.colors, usage.users.max(axis=1), conversions)

    def cost(self, outcome: Outcome) -> int:
        """Return the objective of a pass."""
        return self.instance.tariff.cost(outcome.fibers.tolist(), outcome.conversions)

    def assignment(self, colors: Array) -> Assignment:
        """Turn the wavelengths of all hops into a solution of the instance."""
        if not self.instance.tariff.converts:
            return Assignment(colors[self.start[:-1]].tolist())
        by_hop = colors.tolist()
        return Assignment([by_hop[first:end] for first, end in pairwise(self.start.tolist())])


def papers_passes(instance: FiberProblem) -> Passes:
    """Prepare the passes for one of the paper's algorithms, which may convert at any node.

    Raises:
        NotApplicable: The instance's field ``converters`` leaves out some nodes.
    """
    if instance.tariff.barred:
        raise NotApplicable(
            "the paper's algorithm converts at any node, so it cannot honor converters"
        )
    return Passes(instance)


@kernel
def _greedy_fiber(paths: _Paths, usage: _Usage) -> None:
    """Apply Greedy-Fiber (Algorithm 3.3) to each path in turn."""
    start, arcs, order, preset = paths
    fibers, users, colors = usage
    for path in order:
        first = start[path]
        end = start[path + 1]
        # Step 1: find the wavelength that is free on the most links.
        wavelength = preset[path]
        if wavelength == NO_PRESET:
            wavelength = _free_on_most_hops(arcs, usage, first, end)
        # Steps 2 and 3: assign it, and add a fiber on the links where it is not free.
        for hop in range(first, end):
            arc = arcs[hop]
            colors[hop] = wavelength
            users[arc, wavelength] += 1
            fibers[arc] = max(fibers[arc], users[arc, wavelength])


@helper
def _free_on_most_hops(arcs: Array, usage: _Usage, first: int, end: int) -> int:
    """Return the wavelength that is free on the most hops in first:end; of several, the lowest."""
    best = 0
    fewest_full = end - first + 1
    for wavelength in range(usage.users.shape[1]):
        full = 0
        for hop in range(first, end):
            if usage.users[arcs[hop], wavelength] >= usage.fibers[arcs[hop]]:
                full += 1
        if full == 0:
            return wavelength
        if full < fewest_full:
            best = wavelength
            fewest_full = full
    return best


@kernel
def _greedy_conversion(paths: _Paths, usage: _Usage) -> int:
    """Apply Greedy-Conversion (Algorithm 3.2) to each path in turn, and count the conversions.

    Each arc has fibers enough for its load, so some wavelength is free on every hop.
    """
    start, arcs, order, preset = paths
    fibers, users, colors = usage
    lowest_free = np.zeros(len(fibers), np.int64)  # on each arc, all lower wavelengths are full
    conversions = 0
    for path in order:
        first = start[path]
        end = start[path + 1]
        while first < end:
            # Step 1: assign the wavelength that is free on the most consecutive links.
            wavelength = preset[path]
            stop = end
            if wavelength == NO_PRESET:
                arc = arcs[first]
                while users[arc, lowest_free[arc]] >= fibers[arc]:
                    lowest_free[arc] += 1
                wavelength, stop = _free_furthest(arcs, usage, first, end, lowest_free[arc])
            for hop in range(first, stop):
                colors[hop] = wavelength
                users[arcs[hop], wavelength] += 1
            # Step 2: convert, and repeat from the next link.
            if stop < end:
                conversions += 1
            first = stop
    return conversions


@helper
def _free_furthest(
    arcs: Array, usage: _Usage, first: int, end: int, lowest: int
) -> tuple[int, int]:
    """Find the wavelength, from ``lowest`` up, that stays free furthest along the hops first:end.

    Return it, and the first hop on which it is not free, or ``end``.
    """
    best = lowest
    best_stop = first
    for wavelength in range(lowest, usage.users.shape[1]):
        stop = first
        while stop < end and usage.users[arcs[stop], wavelength] < usage.fibers[arcs[stop]]:
            stop += 1
        if stop > best_stop:
            best = wavelength
            best_stop = stop
            if stop == end:
                break
    return best, best_stop
