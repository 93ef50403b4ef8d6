"""Cutting a search into short slices, between which it looks at the clock and at Ctrl-C.

A *kernel*, which is a search's compiled inner loop, cannot be interrupted, so it is called for a
few steps at a time. The number of steps adapts to the kernel's speed. ``Run.slices`` and
``Run.schedule`` are the way in.
"""

import math
from collections.abc import Iterator
from typing import Protocol

from wavebound.runtime import clock

# The length of a slice. Shorter ones stop sooner, and spend more of their time in Python.
_SLICE_SECONDS = 0.01
# A slice has at most this many times the steps of the last, whose timing may have been luck.
_MAX_GROWTH = 4.0
# No slice has more steps, so that a kernel's counter cannot overflow.
_MAX_SLICE_STEPS = 2**40
# The steps in the first slice of a search whose steps may be slow.
FIRST_STEPS = 16
# The same for simulated annealing, whose steps are quick.
_FIRST_COOLING_STEPS = 1024
# A cooling schedule has this many temperatures. They change at fixed step counts, so the result
# does not depend on where the slices end.
_TEMPERATURES = 64
# The clock takes over a schedule once it leads the steps by this share of the whole. A smaller
# lead ends colder on a slow machine, but gives up a repeatable result sooner.
_MAX_CLOCK_LEAD = 0.25
# Stands in for a duration of zero in a division.
_INSTANT = 1e-9


class Timed(Protocol):
    """The part of a ``Run`` that tells the time."""

    @property
    def over(self) -> bool: ...

    @property
    def remaining(self) -> float: ...


def slices(run: Timed, steps: int | None, first: int = FIRST_STEPS) -> Iterator[int]:
    """Yield step counts that add up to ``steps`` (None: no end), until the run is over."""
    steps_left = math.inf if steps is None else steps
    count = first
    while steps_left > 0 and not run.over:
        started = clock.now()
        yield int(min(count, steps_left))
        steps_left -= count
        seconds = max(clock.now() - started, _INSTANT)
        growth = min(_MAX_GROWTH, _SLICE_SECONDS / seconds)
        count = max(1, int(min(count * growth, _MAX_SLICE_STEPS)))


def schedule(run: Timed, steps: int | None) -> Iterator[tuple[int, float]]:
    """Yield each slice's step count, with the progress of a cooling schedule from 0 to 1.

    A *cooling schedule* lowers the temperature of simulated annealing as the progress grows. The
    progress is the share of the steps that are taken. It is the share of the time that is used if
    ``steps`` is None, or once the steps have fallen too far behind the clock.
    """
    total_seconds = max(run.remaining, _INSTANT)
    if steps is None:
        yield from _by_clock(run, total_seconds, _FIRST_COOLING_STEPS)
        return
    for stage in range(_TEMPERATURES):
        progress = stage / _TEMPERATURES
        stage_steps = steps * (stage + 1) // _TEMPERATURES - steps * stage // _TEMPERATURES
        for count in slices(run, stage_steps, _FIRST_COOLING_STEPS):
            if _share_used(run, total_seconds) > progress + _MAX_CLOCK_LEAD:
                yield from _by_clock(run, total_seconds, FIRST_STEPS)
                return
            yield count, progress


def _by_clock(run: Timed, total_seconds: float, first: int) -> Iterator[tuple[int, float]]:
    for count in slices(run, None, first):
        yield count, _share_used(run, total_seconds)


def _share_used(run: Timed, total_seconds: float) -> float:
    """Return the share of the time that has passed, which is 0 without a time limit."""
    if not math.isfinite(total_seconds):
        return 0.0
    return 1 - run.remaining / total_seconds
