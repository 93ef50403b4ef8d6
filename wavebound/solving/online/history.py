"""The record of an online router's requests, and the best that hindsight could do with them."""

from collections.abc import Callable
from contextlib import suppress
from typing import Generic, TypeVar

import numpy as np

from wavebound.models.backends import cpsat
from wavebound.models.formulation import Formulation
from wavebound.problems import fields
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError, NotProved
from wavebound.runtime import interrupts
from wavebound.runtime.run import Run, Stop
from wavebound.solving.running import start_run

RequestT = TypeVar("RequestT")
SequenceT = TypeVar("SequenceT", bound=Instance)


class History(Generic[RequestT]):
    """Which requests were present when. They are numbered from 0 as they arrive."""

    def __init__(self) -> None:
        self.requests: list[RequestT] = []
        self._present: set[int] = set()
        self._events: list[int] = []  # a request's number as it arrives, and again as it leaves

    def arrive(self, request: RequestT) -> int:
        """Record a new request, and return its number."""
        number = len(self.requests)
        self.requests.append(request)
        self._present.add(number)
        self._events.append(number)
        return number

    def leave(self, number: int) -> None:
        """Record that a present request has ended."""
        self.require_present(number)
        self._present.remove(number)
        self._events.append(number)

    def require_present(self, number: int) -> None:
        """Raise ``InputError`` unless the request has arrived and has not left."""
        if not isinstance(number, int | np.integer) or number not in self._present:
            raise InputError(f"request {fields.show(number)} is not present")

    def moments(self) -> list[list[int]]:
        """List the largest sets of requests that were present together.

        Each is the set at the end of an unbroken series of arrivals. The set at any other time is
        part of one of these, so it adds no conflict.
        """
        moments = []
        present: set[int] = set()
        last_was_arrival = False
        for number in self._events:
            if number in present:
                if last_was_arrival:
                    moments.append(sorted(present))
                present.remove(number)
                last_was_arrival = False
            else:
                present.add(number)
                last_was_arrival = True
        if last_was_arrival:
            moments.append(sorted(present))
        return moments


def solve_offline(
    sequence: SequenceT, build: Callable[[SequenceT, Run], Formulation], time_limit: float | None
) -> int:
    """Prove the optimum of a whole sequence with its CP-SAT model, or raise ``NotProved``."""
    run = start_run(sequence, time_limit)
    with interrupts.ending(run.interrupt), suppress(Stop):
        cpsat.solve(build(sequence, run), run)
    if run.interrupted:
        raise KeyboardInterrupt
    if not run.closed:
        raise NotProved(f"the offline optimum is unproved: best {run.objective}, bound {run.bound}")
    return run.objective
