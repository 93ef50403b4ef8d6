"""Steps that every ``auto`` takes."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from wavebound.models.backends import cpsat
from wavebound.problems.errors import NotApplicable
from wavebound.runtime.run import Run


def attempt(run: Run, *heuristics: Callable[[Any, Run], Any]) -> None:
    """Offer what each heuristic finds. The first must not look at the clock: ``auto`` answers."""
    for heuristic in heuristics:
        with suppress(NotApplicable):
            if (solution := heuristic(run.instance, run)) is not None:
                run.offer(solution)
        run.checkpoint()


def finish(run: Run, build: Callable[..., Any]) -> None:
    with suppress(NotApplicable):
        cpsat.solve(build(run.instance, run), run)
