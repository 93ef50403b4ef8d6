"""The conversions that a window of single-fiber links needs, by a fractional coloring.

A *window* is a set of links, and a *conversion* is a change of wavelength along a path. A *stretch*
is a longest run of a path's consecutive links within the window, and a *shape* is a stretch or a
consecutive part of one. A *pattern* is a set of disjoint shapes.

Give every shape a weight, and a conversion a price. The conversions of a solution cut each stretch
into shapes, and the stretch *pays* their weights and the price of its cuts. Each link has one
fiber, so the shapes on one wavelength form a pattern. All wavelengths together thus carry at most
the *capacity*, which is their number, times the heaviest pattern. Whatever the stretches must pay
beyond that, even when each is cut in its cheapest way, is paid for conversions.

Where paths may not convert, a path keeps its wavelength outside the window too. So all its links
in the window, its *footprint*, count as one stretch. That is what shows a ring to be crowded even
after some of its links have got a second fiber, and have left the window.

This holds for any weights. The best ones come from an LP, to which patterns are added as needed.
"""

import functools
from collections import Counter
from collections.abc import Container, Iterable, Sequence
from itertools import combinations, groupby
from typing import NamedTuple

import numpy as np

from wavebound.bounds.fibers.patterns import MOST_ARCS, Patterns
from wavebound.bounds.rounding import divide_up
from wavebound.problems.errors import NotApplicable
from wavebound.problems.fibers import FiberProblem
from wavebound.runtime.run import Run
from wavebound.solvers import highs

Shape = tuple[int, ...]  # arcs in the order of a path, in the direction that sorts first

# The price of a conversion. Every number up to 16 divides it, so the LP's simple fractions of a
# conversion become whole weights.
PRICE = 720720
# No weight exceeds its shape's number of arcs. This caps a solver's stray value, in conversions.
_MOST_WEIGHT = 64
# With more shapes than this, only whole stretches get a weight. More shapes can prove more
# conversions, and make the LP and the graph of patterns much larger.
_MOST_SHAPES = 600
# After each solution of the LP, up to _LEAST_NEW_PATTERNS patterns are added, plus one per
# _SHAPES_PER_NEW_PATTERN shapes. With more patterns, the LP is solved fewer times but more slowly.
_LEAST_NEW_PATTERNS = 10
_SHAPES_PER_NEW_PATTERN = 4
# The LP's optimum must beat the known conversions by this much, or the gain is mere rounding.
_GAIN_TOLERANCE = 1e-3
# A pattern must outweigh the LP's heaviest one by this much to count as a violation.
_VIOLATION_TOLERANCE = 1e-6


class Crowding(NamedTuple):
    """A window whose paths cannot all keep their wavelengths: an obstruction at several nodes.

    Attributes:
        conversions: The conversions needed at turns within the window, unless it gets more fibers.
        arcs: The window.
        weights: The weights that prove this, where a conversion costs ``PRICE``.
    """

    conversions: int
    arcs: tuple[int, ...]
    weights: dict[Shape, int]


def crowding(instance: FiberProblem, arcs: Sequence[int], run: Run, beyond: int) -> Crowding | None:
    """Find the most conversions that a window provably needs, if they are more than ``beyond``.

    Arcs that are close together in the network should be so in ``arcs``, since that keeps the graph
    of patterns small.

    Raises:
        NotApplicable: The window has no paths, or too many arcs or patterns.
    """
    stretches = _stretches(instance, arcs)
    if not stretches or len(arcs) > MOST_ARCS:
        raise NotApplicable("the window is empty or too large")
    shapes = _shapes_to_weigh(stretches, beyond)
    patterns = _patterns(shapes, arcs)
    patterns_per_round = _LEAST_NEW_PATTERNS + len(shapes) // _SHAPES_PER_NEW_PATTERN
    weighing = _WeighingLP(shapes, stretches, instance.capacity, run)

    best = None
    while True:
        weighing.solve()
        if weighing.most_conversions < beyond + _GAIN_TOLERANCE:
            return best
        # The bound is recomputed in integers, and holds whatever the solver returned.
        whole = np.rint(weighing.weights.clip(0, _MOST_WEIGHT) * PRICE).astype(np.int64)
        heaviest, heavy_patterns = patterns.heaviest(whole, patterns_per_round)
        weights = {shape: weight for shape, weight in zip(shapes, whole.tolist()) if weight > 0}
        for_conversions = _least_payment(stretches, weights) - instance.capacity * heaviest
        if for_conversions > beyond * PRICE:
            beyond = divide_up(for_conversions, PRICE)
            best = Crowding(beyond, tuple(arcs), weights)

        violated = [pattern for pattern in heavy_patterns if weighing.violates(pattern)]
        if not violated:
            return best
        for pattern in violated:
            weighing.add_pattern(pattern)


def footprints(instance: FiberProblem, arcs: Sequence[int]) -> list[Shape]:
    """List, for each path, those of its arcs that are in a window, in rising order."""
    window = set(arcs)
    return [tuple(sorted(window.intersection(route))) for route in instance.routes]


def narrowed(instance: FiberProblem, window: Crowding, run: Run) -> Crowding:
    """Drop arcs from a window without conversions, for as long as its weights show it crowded.

    Such a window asks for an extra fiber on one of its arcs, so a narrower one says more.
    """
    for dropped in run.rng.permutation(window.arcs).tolist():
        if run.over:
            break
        arcs = tuple(arc for arc in window.arcs if arc != dropped)
        weights: Counter[Shape] = Counter()
        for shape, weight in window.weights.items():
            if rest := tuple(arc for arc in shape if arc != dropped):
                weights[rest] = max(weights[rest], weight)
        if not weights:
            continue
        total = sum(weights[shape] for shape in footprints(instance, arcs))
        heaviest, _ = _patterns(weights, arcs).heaviest(np.array(list(weights.values())), 1)
        if total > instance.capacity * heaviest:
            window = Crowding(window.conversions, arcs, dict(weights))
    return window


def _patterns(shapes: Iterable[Shape], arcs: Sequence[int]) -> Patterns:
    bit_of_arc = {arc: 1 << place for place, arc in enumerate(arcs)}
    return Patterns([sum(bit_of_arc[arc] for arc in shape) for shape in shapes])


def _as_shape(arcs: tuple[int, ...]) -> Shape:
    """Write a run of arcs in the one direction that stands for both."""
    return min(arcs, arcs[::-1])


def _stretches(instance: FiberProblem, arcs: Sequence[int]) -> Counter[Shape]:
    """Count the stretches of all paths within a window."""
    if not instance.tariff.converts:
        return Counter(filter(None, footprints(instance, arcs)))
    window = set(arcs)
    paths = {path for arc in arcs for path in instance.users[arc]}
    stretches: Counter[Shape] = Counter()
    for path in sorted(paths):
        for is_inside, piece in groupby(instance.routes[path], key=lambda arc: arc in window):
            if is_inside:
                stretches[_as_shape(tuple(piece))] += 1
    return stretches


def _shapes_to_weigh(stretches: Counter[Shape], beyond: int) -> list[Shape]:
    """Choose all parts of the stretches or, if they are too many or not needed, only the stretches.

    If the parts have no weight, a stretch that converts pays for one conversion and nothing else.
    That is enough to show that a window needs any conversion at all.
    """
    parts = set()
    for stretch in stretches:
        for first, end in combinations(range(len(stretch) + 1), 2):
            parts.add(_as_shape(stretch[first:end]))
    if beyond == 0 or len(parts) > _MOST_SHAPES:
        return sorted(stretches)
    return sorted(parts)


def _least_payment(stretches: Counter[Shape], weights: dict[Shape, int]) -> int:
    """Return what all stretches pay together if each is cut in its cheapest way."""

    @functools.cache
    def cheapest(arcs: tuple[int, ...]) -> int:
        least = weights.get(_as_shape(arcs), 0)
        for first_cut in range(1, len(arcs)):
            first_part = weights.get(_as_shape(arcs[:first_cut]), 0)
            least = min(least, first_part + PRICE + cheapest(arcs[first_cut:]))
        return least

    return sum(count * cheapest(stretch) for stretch, count in stretches.items())


class _WeighingLP:
    """The LP for the best weights, in which a conversion costs 1.

    It maximizes what the stretches pay, minus the capacity times the heaviest pattern. Its columns
    are each shape's weight, then what each shape pays, and last the weight of the heaviest pattern.
    It knows only the patterns that were added, so its optimum may be too high.

    Attributes:
        weights: After ``solve``, the weight of each shape.
        most_conversions: After ``solve``, the optimum. No weights prove more conversions.
    """

    def __init__(
        self, shapes: list[Shape], stretches: Counter[Shape], capacity: int, run: Run
    ) -> None:
        program = highs.Program()
        weight = {shape: program.column(high=len(shape)) for shape in shapes}
        payment = {shape: program.column(cost=-stretches[shape]) for shape in shapes}
        self._heaviest_column = program.column(cost=capacity)
        for shape in shapes:
            # A shape pays at most its own weight, and at most a conversion and what two parts pay.
            program.row([(payment[shape], 1), (weight[shape], -1)], high=0)
            for parts in _paying_parts(shape, payment):
                terms = [(payment[shape], 1)] + [(payment[part], -1) for part in parts]
                program.row(terms, high=1)
        self._solver = highs.Incremental(program, run, "the bound of a crowded window")
        self.weights = np.zeros(len(shapes))
        self.most_conversions = np.inf
        self._heaviest_weight = 0.0

    def solve(self) -> None:
        """Solve the LP with the patterns so far."""
        values, _ = self._solver.solve()
        self.weights = values[: len(self.weights)]
        self.most_conversions = -self._solver.lp.getObjectiveValue()
        self._heaviest_weight = values[self._heaviest_column]

    def violates(self, pattern: frozenset[int]) -> bool:
        """Say whether a pattern is heavier than the last solution takes the heaviest to be."""
        return self.weights[list(pattern)].sum() > self._heaviest_weight + _VIOLATION_TOLERANCE

    def add_pattern(self, pattern: frozenset[int]) -> None:
        """Require that the heaviest pattern weighs at least as much as this one."""
        columns = np.array([*pattern, self._heaviest_column], dtype=np.int32)
        coefficients = np.append(np.ones(len(pattern)), -1)
        self._solver.lp.addRow(-np.inf, 0, len(columns), columns, coefficients)


def _paying_parts(shape: Shape, weighed: Container[Shape]) -> set[tuple[Shape, ...]]:
    """Return, for each way to cut a shape in two, those of the two parts that are weighed."""
    cuts = {(_as_shape(shape[:i]), _as_shape(shape[i:])) for i in range(1, len(shape))}
    found = set()
    for parts in cuts:
        found.add(tuple(part for part in parts if part in weighed))
    return found
