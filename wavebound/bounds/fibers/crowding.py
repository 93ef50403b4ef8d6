"""The conversions that a window of single-fiber links needs, by a fractional coloring.

Give every *shape*, a piece of a path in the window, a weight, and a conversion a price. A path pays
at least its cheapest way of being cut into pieces. The pieces on one wavelength are disjoint, so
all wavelengths together carry at most capacity times the heaviest pattern. Whatever the paths pay
beyond that is paid for conversions. The best weights are found by adding patterns to an LP.
"""

import functools
from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from wavebound.bounds.fibers.patterns import Patterns
from wavebound.problems.errors import NotApplicable
from wavebound.problems.fibers import FiberProblem
from wavebound.runtime.run import Run
from wavebound.solvers import highs

PRICE = 720720  # of a conversion; every small denominator divides it
Shape = tuple[int, ...]


class Crowding(NamedTuple):
    """``conversions`` are needed at the turns between ``arcs``, unless one gets another fiber."""

    conversions: int
    arcs: tuple[int, ...]
    weights: dict[Shape, int]


def crowding(instance: FiberProblem, arcs: Sequence[int], run: Run, beyond: int) -> Crowding | None:
    """None unless the window needs more conversions than ``beyond``.

    Arcs that are close together in the network should be so in the list.
    """
    bit = {arc: 1 << i for i, arc in enumerate(arcs)}
    paths = {p for arc in arcs for p in instance.users[arc]}
    pieces = (groupby(instance.routes[p], bit.__contains__) for p in sorted(paths))
    kinds = Counter(_upright(tuple(piece)) for path in pieces for inside, piece in path if inside)
    if not kinds or len(arcs) > 62:
        raise NotApplicable("the window is empty or too large")
    parts = {_upright(k[i:j]) for k in kinds for j in range(len(k) + 1) for i in range(j)}
    # Where there are too many parts, a path that converts pays for nothing else.
    shapes = sorted(parts if len(parts) <= 600 and beyond else kinds)
    patterns = Patterns([sum(map(bit.__getitem__, shape)) for shape in shapes])
    program = _program(shapes, kinds, instance.capacity)
    master = highs.Incremental(program, run, "the bound of a crowded window")
    lp, found = master.lp, None
    while True:
        values = master.solve()[0]
        if -lp.getObjectiveValue() < beyond + 1e-3:
            return found
        # The bound is recomputed in integers, and holds whatever the solver returned.
        whole = np.rint(values[: len(shapes)].clip(0, 64) * PRICE).astype(np.int64)
        heaviest, heavy = patterns.heaviest(whole, 10 + len(shapes) // 4)
        weights = {shape: weight for shape, weight in zip(shapes, whole.tolist()) if weight}
        excess = _paid(kinds, weights) - instance.capacity * heaviest
        if excess > beyond * PRICE:
            beyond = -(-excess // PRICE)
            found = Crowding(beyond, tuple(arcs), weights)
        violated = [list(p) for p in heavy if values[list(p)].sum() > values[-1] + 1e-6]
        if not violated:
            return found
        for members in violated:
            columns = np.array([*members, len(values) - 1], dtype=np.int32)
            lp.addRow(-np.inf, 0, len(columns), columns, np.append(np.ones(len(members)), -1))


def _upright(shape: Shape) -> Shape:
    return min(shape, shape[::-1])


def _program(shapes: list[Shape], kinds: Counter[Shape], capacity: int) -> highs.Program:
    """The columns are each shape's weight, what each pays, and the heaviest pattern."""
    program = highs.Program()
    weight = {shape: program.column(0, 0, len(shape)) for shape in shapes}
    pays = {shape: program.column(-kinds[shape]) for shape in shapes}
    program.column(capacity)
    for shape in shapes:
        program.row([(pays[shape], 1), (weight[shape], -1)], high=0)
        cuts = {(_upright(shape[:i]), _upright(shape[i:])) for i in range(1, len(shape))}
        for parts in {tuple(part for part in cut if part in pays) for cut in cuts}:
            program.row([(pays[shape], 1), *((pays[part], -1) for part in parts)], high=1)
    return program


def _paid(kinds: Counter[Shape], weights: dict[Shape, int]) -> int:
    @functools.cache
    def cheapest(shape: Shape) -> int:
        cuts = (
            weights.get(_upright(shape[:i]), 0) + PRICE + cheapest(shape[i:])
            for i in range(1, len(shape))
        )
        return min([weights.get(_upright(shape), 0), *cuts])

    return sum(count * cheapest(kind) for kind, count in kinds.items())
