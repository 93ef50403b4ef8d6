"""Requests that arrive, and leave, one at a time."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from wavebound.heuristics.coloring.first_fit import lowest_free
from wavebound.heuristics.rwa.walks import Walker
from wavebound.models.backends import cpsat
from wavebound.models.cpsat import sequences
from wavebound.models.cpsat.rwa_rounds import build_sequence
from wavebound.problems import fields, limits
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError, NotProved
from wavebound.problems.fields import Node
from wavebound.problems.pls import PLS
from wavebound.problems.rwa import RWA, switch_kind
from wavebound.problems.sequences import RouterSequence, RoutingSequence
from wavebound.runtime import interrupts
from wavebound.runtime.run import Run, Stop
from wavebound.solving import running


class _History:
    """Who was present when. Requests are numbered from 0 as they arrive."""

    def __init__(self) -> None:
        self.requests: list[Any] = []
        self.present: dict[int, None] = {}
        self._events: list[int] = []  # a request's number as it arrives, and again as it leaves

    def arrive(self, request: Any) -> int:
        number = len(self.requests)
        self.requests.append(request)
        self.present[number] = None
        self._events.append(number)
        return number

    def require(self, number: int) -> None:
        if not isinstance(number, int | np.integer) or number not in self.present:
            raise InputError(f"request {fields.show(number)} is not present")

    def leave(self, number: int) -> None:
        self.require(number)
        del self.present[number]
        self._events.append(number)

    def moments(self) -> list[list[int]]:
        """The largest sets that were present together: those just before a departure."""
        moments, present, growing = [], set[int](), False
        for number in self._events:
            if growing and number in present:
                moments.append(sorted(present))
            growing = number not in present
            present ^= {number}
        return [*moments, sorted(present)] if growing else moments


def _optimum(instance: Instance, build: Callable[..., Any], time_limit: float | None) -> int:
    run = running.start_run(instance, time_limit)
    with interrupts.ending(run.interrupt), suppress(Stop):
        cpsat.solve(build(instance, run), run)
    if run.interrupted:
        raise KeyboardInterrupt
    if not run.closed:
        raise NotProved(f"the offline optimum is unproved: best {run.objective}, bound {run.bound}")
    return run.objective


class OnlineLatinRouter:
    """GREEDY on one Latin router: a request takes the lowest legal wavelength, or is blocked.

    ``grid`` is the number of ports, or the entries that are fixed from the start.
    """

    def __init__(self, grid: Any) -> None:
        if isinstance(grid, int | np.integer):
            grid = np.zeros([fields.integer(grid, "ports", 1, limits.ORDER)] * 2, dtype=np.int64)
        self._square = grid if isinstance(grid, PLS) else PLS(grid)
        self._grid = self._square.grid.copy()
        self._history, self._held = _History(), dict[int, int]()
        self.accepted = 0

    @property
    def grid(self) -> list[list[int]]:
        """The table now. As in ``pls``, 0 is empty and wavelength w is the symbol w + 1."""
        return self._grid.tolist()

    def add(self, input_port: int, output_port: int) -> int:
        """Serve a request if possible, and return its number either way."""
        top = self._square.order - 1
        r = fields.integer(input_port, "input port", 0, top)
        c = fields.integer(output_port, "output port", 0, top)
        number = self._history.arrive((r, c))
        legal = np.setdiff1d(np.arange(1, top + 2), np.append(self._grid[r], self._grid[:, c]))
        if len(legal) and not self._grid[r, c]:
            self._grid[r, c], self._held[number] = legal[0], int(legal[0]) - 1
            self.accepted += 1
        return number

    def wavelength(self, number: int) -> int | None:
        """The wavelength of a present request, from 0, or None if it was blocked."""
        self._history.require(number)
        return self._held.get(number)

    def remove(self, number: int) -> None:
        """End a request. Do so for a blocked one too: the offline optimum may have served it."""
        self._history.leave(number)
        if self._held.pop(number, None) is not None:
            self._grid[self._history.requests[number]] = 0

    def offline_optimum(self, *, time_limit: float | None = running.TIME_LIMIT) -> int:
        """The most requests of this sequence that could be accepted with the future known."""
        sequence = RouterSequence(self._square, self._history.requests, self._history.moments())
        return _optimum(sequence, sequences.build, time_limit)


@dataclass
class _Connection:
    walk: list[int]
    slots: list[tuple[int, int]]  # its round with each of its arcs
    wavelength: int


class OnlineRouter:
    """Oblivious random-walk routing (Raghavan and Upfal, section 4) on undirected ``links``.

    ``k`` is the most requests that a node is expected to send at once; it sets the walks' length.
    Each request goes in a random one of ``rounds`` rounds. ``peak`` is the most wavelengths needed
    so far, and ``recolored`` counts the paths that elementary switches had to recolor.
    """

    def __init__(
        self,
        links: Any,
        *,
        k: int = 1,
        switches: str = "generalized",
        rounds: int = 1,
        seed: int = 0,
    ) -> None:
        self._empty = RWA(links, [])
        self._switches, self._rounds = switch_kind(switches), fields.integer(rounds, "rounds", 1)
        self._walker = Walker(self._empty.network, fields.integer(k, "k", 1))
        self._run: Run = running.start_run(self._empty, None, seed)
        self._history, self._live = _History(), dict[int, _Connection]()
        self._on: dict[tuple[int, int], set[int]] = defaultdict(set)
        self.peak = self.recolored = 0

    def add(self, source: Node, target: Node) -> int:
        """Route a request, and return its number."""
        network = self._empty.network
        pair = network.find(source, "source"), network.find(target, "target")
        if pair[0] == pair[1]:
            raise InputError(f"the request starts and ends at {fields.show(source)}")
        walk = self._walker.routes([pair], self._run)[0]
        chosen = int(self._run.rng.integers(self._rounds))
        slots = [(chosen, arc) for arc in network.arcs_of(walk)]
        met = {other for slot in slots for other in self._on[slot]}
        if self._switches == "elementary":
            taken = self._merge(met)
        else:
            taken = sum(1 << w for w in {self._live[other].wavelength for other in met})
        number = self._history.arrive((source, target))
        self._live[number] = _Connection(walk, slots, lowest_free(taken))
        for slot in slots:
            self._on[slot].add(number)
        self.peak = max(self.peak, taken.bit_length(), self._live[number].wavelength + 1)
        return number

    def _merge(self, met: set[int]) -> int:
        """Join the components of these paths, and return the wavelengths in them as bits.

        Of the paths that have one wavelength, the oldest keeps it and the others are recolored.
        """
        members, seen = list(met), set[tuple[int, int]]()
        for number in members:
            for slot in set(self._live[number].slots) - seen:
                seen.add(slot)
                members += self._on[slot] - met
                met |= self._on[slot]
        taken, clashing = 0, []
        for connection in map(self._live.__getitem__, sorted(members)):
            if taken >> connection.wavelength & 1:
                clashing.append(connection)
            taken |= 1 << connection.wavelength
        for connection in clashing:
            connection.wavelength = lowest_free(taken)
            taken |= 1 << connection.wavelength
        self.recolored += len(clashing)
        return taken

    def connection(self, number: int) -> dict[str, Any]:
        """The ``path``, ``wavelength`` and ``round`` that a present request has now."""
        self._history.require(number)
        live = self._live[number]
        path = self._empty.network.names(live.walk)
        return {"path": path, "wavelength": live.wavelength, "round": live.slots[0][0]}

    def remove(self, number: int) -> None:
        self._history.leave(number)
        for slot in self._live.pop(number).slots:
            self._on[slot].remove(number)

    def offline_optimum(self, *, time_limit: float | None = running.TIME_LIMIT) -> int:
        """The least ``peak`` for this sequence with the future known, under the same rules."""
        requests, moments = self._history.requests, self._history.moments()
        sequence = RoutingSequence(
            self._empty.links, requests, moments, self._switches, self._rounds
        )
        return _optimum(sequence, build_sequence, time_limit)
