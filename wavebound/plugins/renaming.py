"""Renaming the wavelengths of a solution, until a variant's checker accepts it or likes it better.

The built-in problems treat all wavelengths alike, and so all rounds. A variant that tells them
apart often has the parent's optimum under other names. A *renaming* lists the new name of each old
one. Slots are renamed only in segments that no block reaches out of, since a block must stay in one
piece. The symbols of a square are tied to its given cells, and are not renamed.
"""

import dataclasses
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import accumulate, pairwise

import numpy as np
from numpy.random import Generator

from wavebound.problems import placeable
from wavebound.problems.base import Instance, Solution
from wavebound.problems.coloring import Assignment
from wavebound.problems.errors import InvalidSolution
from wavebound.problems.rsa_base import SpectrumProblem
from wavebound.problems.rwa import Routing, Schedule
from wavebound.problems.slr_relaxations import Lightpaths
from wavebound.runtime.run import Run

# The renamings that are tried in vain before giving up, for each name. Each costs one check, and
# a rule that random names seldom meet is better left to the model.
_TRIES_PER_NAME = 4
# Where names are unlimited, this many times as many are tried as the solution has.
_NAMES_PER_USED = 2


def rename(solution: Solution, run: Run) -> None:
    """Offer the run a solution of the parent problem under other names.

    The search ends at the first names that the checker accepts, unless the variant has an
    objective of its own. It then goes on to exchange two names at a time, while that gains.
    """
    names = _Names.of(run.instance, solution)
    if names is None or len(names.segments) == 0:
        return
    for order, is_mirrored in _orders(len(names.segments), run.rng):
        run.checkpoint()
        objective = _offer(names.solution(order, is_mirrored), run)
        if objective is not None:
            if type(run.instance).objective is not Instance.objective:
                _exchange(names, order, is_mirrored, objective, run)
            return


def _offer(solution: Solution, run: Run) -> int | None:
    with suppress(InvalidSolution):
        return run.offer(solution)
    return None


def _orders(count: int, rng: Generator) -> Iterator[tuple[list[int], bool]]:
    """Yield orders of the segments, each with whether the blocks in a segment are mirrored.

    The rotations take each name to every other, so one of them avoids any single forbidden pair of
    a link and a wavelength, if the link has a free wavelength.
    """
    unchanged = list(range(count))
    yield unchanged, False
    yield unchanged, True
    for shift in range(1, count):
        yield unchanged[-shift:] + unchanged[:-shift], False
    for _ in range((_TRIES_PER_NAME - 1) * count):
        yield rng.permutation(count).tolist(), bool(rng.integers(2))


def _exchange(names: "_Names", order: list[int], is_mirrored: bool, best: int, run: Run) -> None:
    """Exchange two segments at a time, and keep each exchange that loses nothing."""
    tries_in_vain = 0
    while tries_in_vain < _TRIES_PER_NAME * len(order) and not run.over:
        one, other = run.rng.integers(len(order), size=2)
        changed = list(order)
        changed[one], changed[other] = order[other], order[one]
        objective = _offer(names.solution(changed, is_mirrored), run)
        tries_in_vain += 1
        if objective is None or run.instance.better(best, objective):
            continue
        if objective != best:
            tries_in_vain = 0
        order, best = changed, objective


def names_in(solution: Solution) -> list[int]:
    """List the rounds or the wavelengths of a built-in solution, as often as they occur."""
    if isinstance(solution, Schedule):
        return list(solution.rounds)
    if isinstance(solution, Assignment | Routing):
        return [int(name) for entry in solution.wavelengths for name in np.ravel(entry)]
    if isinstance(solution, Lightpaths):
        return [lightpath["wavelength"] for lightpath in solution.lightpaths]
    return []


@dataclasses.dataclass(frozen=True)
class _Names:
    """A solution, and the segments of its names that can be put in any order."""

    instance: Instance
    original: Solution
    segments: list[range]

    @classmethod
    def of(cls, instance: Instance, solution: Solution) -> "_Names | None":
        """Cut the names into segments, or return None if this kind of solution has no names."""
        if isinstance(instance, SpectrumProblem):
            try:
                plan = placeable.plan_of(instance, solution)
            except (InvalidSolution, AttributeError):  # a user's checker may allow other solutions
                return None
            blocks = [range(first, first + option.width) for own in plan for option, first in own]
            packing = placeable.packing_of(instance)
            top = max((block.stop for block in blocks), default=0)
            if packing.optional:  # the whole spectrum is there to be used
                top = packing.end
            inner = {slot for block in blocks for slot in block[1:]}
            cuts = [slot for slot in range(top + 1) if slot not in inner]
            return cls(instance, solution, [range(start, stop) for start, stop in pairwise(cuts)])
        used = names_in(solution)
        if not used:
            return None
        count = _name_count(instance, solution, max(used) + 1)
        return cls(instance, solution, [range(name, name + 1) for name in range(count)])

    def solution(self, order: Sequence[int], is_mirrored: bool) -> Solution:
        """Line the segments up in this order, and perhaps turn the whole upside down."""
        lined_up = [self.segments[number] for number in order]
        starts = accumulate(map(len, lined_up), initial=0)
        renaming = np.zeros(self.segments[-1].stop, np.int64)
        for segment, start in zip(lined_up, starts):
            renaming[segment.start : segment.stop] = range(start, start + len(segment))
        if is_mirrored:
            renaming = len(renaming) - 1 - renaming
        return _renamed(self.instance, self.original, renaming.tolist())


def _name_count(instance: Instance, solution: Solution, needed: int) -> int:
    """Choose how many names to permute: all that exist, or some more than are needed."""
    limit = getattr(instance, "palette", None)
    if limit is None:
        limit = getattr(instance, "capacity", None) or getattr(instance, "router_size", needed)
    return max(needed, min(limit, _NAMES_PER_USED * needed + 1))


def _renamed(instance: Instance, solution: Solution, renaming: list[int]) -> Solution:
    if isinstance(instance, SpectrumProblem):
        plan = []
        for lightpaths in placeable.plan_of(instance, solution):
            moved = []
            for lightpath in lightpaths:
                last = lightpath.first + lightpath.option.width - 1
                first = min(renaming[lightpath.first], renaming[last])
                moved.append(lightpath._replace(first=first))
            plan.append(tuple(moved))
        return placeable.solution_of(instance, plan)
    if isinstance(solution, Schedule):
        return dataclasses.replace(solution, rounds=[renaming[name] for name in solution.rounds])
    if isinstance(solution, Lightpaths):
        entries = [
            each | {"wavelength": renaming[each["wavelength"]]} for each in solution.lightpaths
        ]
        return dataclasses.replace(solution, lightpaths=entries)
    assert isinstance(solution, Assignment | Routing)
    # An entry is one wavelength, or where paths may convert, a list of them.
    new_names = np.array(renaming)
    wavelengths = [new_names[entry].tolist() for entry in solution.wavelengths]
    return dataclasses.replace(solution, wavelengths=wavelengths)
