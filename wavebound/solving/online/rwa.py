"""A network that routes each request as it arrives, by a random walk, and colors it by first fit.

A *round* is one of several periods in which requests are sent. Two lightpaths *meet* if they use
one arc in the same round. A generalized switch can separate wavelengths, so only lightpaths that
meet need different ones. An elementary switch cannot, so all lightpaths in a *component*, a set
that is connected by meeting, need different ones.

A set of wavelengths is held as the bits of an integer.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from wavebound.heuristics.coloring.first_fit import lowest_free
from wavebound.heuristics.rwa.walks import Walker
from wavebound.models.cpsat.rwa_rounds import build_sequence
from wavebound.problems import fields
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node
from wavebound.problems.rwa import RWA, switch_kind
from wavebound.problems.sequences import RoutingSequence
from wavebound.solving.online.history import History, solve_offline
from wavebound.solving.result import JsonObject
from wavebound.solving.running import TIME_LIMIT, start_run

# A round, and an arc.
_RoundArc = tuple[int, int]


@dataclass
class _Lightpath:
    walk: list[int]
    round: int
    round_arcs: list[_RoundArc]
    wavelength: int


class OnlineRouter:
    """A network that routes requests by oblivious random walks (Raghavan and Upfal, section 4).

    No request is blocked. Each goes in a random round, on the lowest wavelength that the switches
    allow.

    Args:
        links: The undirected links, in any form that ``RWA`` takes.
        k: The most requests that a node is expected to send at once. It sets the walks' length.
        switches: ``generalized`` or ``elementary``. With elementary switches, all paths that
            shared links connect need different wavelengths, so a new path that joins two such
            components may force others to be recolored.
        rounds: The number of rounds. Paths in different rounds do not conflict.
        seed: The seed of the walks and of the choice of rounds.

    Attributes:
        peak: The most wavelengths that were needed at any time so far.
        recolored: How many times a path was recolored so far.

    Raises:
        InputError: The links or another argument are malformed.

    Example:
        >>> import wavebound as wb
        >>> ring = wb.OnlineRouter([(0, 1), (1, 2), (2, 0)], switches="elementary")
        >>> number = ring.add(0, 1)
        >>> ring.connection(number)["wavelength"]
        0
        >>> ring.peak, ring.offline_optimum()
        (1, 1)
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
        without_requests = RWA(links, [])
        self._links = without_requests.links
        self._network = without_requests.network
        self._switches = switch_kind(switches)
        self._rounds = fields.integer(rounds, "rounds", 1)
        self._walker = Walker(self._network, fields.integer(k, "k", 1))
        self._run = start_run(without_requests, time_limit=None, seed=seed)
        self._history = History[tuple[Node, Node]]()
        # The lightpath of each present request, and the present requests on each arc in each round.
        self._lightpaths: dict[int, _Lightpath] = {}
        self._requests_on: dict[_RoundArc, set[int]] = defaultdict(set)
        self.peak = 0
        self.recolored = 0

    def add(self, source: Node, target: Node) -> int:
        """Route a new request, and give it a round and a wavelength.

        Args:
            source: The name of the node at which the request starts.
            target: The name of the node at which it ends.

        Returns:
            The request's number.

        Raises:
            InputError: A node is unknown, or the two are the same.
        """
        first = self._network.find(source, "source")
        last = self._network.find(target, "target")
        if first == last:
            raise InputError(f"the request starts and ends at {fields.show(source)}")
        walk = self._walker.routes([(first, last)], self._run)[0]
        chosen_round = int(self._run.rng.integers(self._rounds))
        round_arcs = [(chosen_round, arc) for arc in self._network.arcs_of(walk)]

        met = {other for round_arc in round_arcs for other in self._requests_on[round_arc]}
        if self._switches == "elementary":
            taken = self._make_distinct(self._components_of(met))
        else:
            taken = self._wavelengths_of(met)
        wavelength = lowest_free(taken)

        number = self._history.arrive((source, target))
        self._lightpaths[number] = _Lightpath(walk, chosen_round, round_arcs, wavelength)
        for round_arc in round_arcs:
            self._requests_on[round_arc].add(number)
        self.peak = max(self.peak, taken.bit_length(), wavelength + 1)
        return number

    def _wavelengths_of(self, numbers: set[int]) -> int:
        taken = 0
        for number in numbers:
            taken |= 1 << self._lightpaths[number].wavelength
        return taken

    def _components_of(self, numbers: set[int]) -> set[int]:
        """Find all requests that are in a component with one of these."""
        members = set(numbers)
        waiting = list(numbers)
        searched: set[_RoundArc] = set()
        while waiting:
            lightpath = self._lightpaths[waiting.pop()]
            for round_arc in set(lightpath.round_arcs) - searched:
                searched.add(round_arc)
                waiting += self._requests_on[round_arc] - members
                members |= self._requests_on[round_arc]
        return members

    def _make_distinct(self, numbers: set[int]) -> int:
        """Give these requests different wavelengths, and return the set of them.

        Of the requests that share a wavelength, the oldest keeps it and the others are recolored.
        """
        taken = 0
        clashing = []
        for number in sorted(numbers):
            lightpath = self._lightpaths[number]
            if taken & (1 << lightpath.wavelength):
                clashing.append(lightpath)
            taken |= 1 << lightpath.wavelength
        for lightpath in clashing:
            lightpath.wavelength = lowest_free(taken)
            taken |= 1 << lightpath.wavelength
        self.recolored += len(clashing)
        return taken

    def connection(self, number: int) -> JsonObject:
        """Look up how a present request is served at the moment.

        Args:
            number: The request's number, from ``add``.

        Returns:
            A dictionary of its ``path`` as node names, its ``wavelength`` and its ``round``.

        Raises:
            InputError: The request is not present.
        """
        self._history.require_present(number)
        lightpath = self._lightpaths[number]
        return {
            "path": self._network.names(lightpath.walk),
            "wavelength": lightpath.wavelength,
            "round": lightpath.round,
        }

    def remove(self, number: int) -> None:
        """End a request, and free its wavelength.

        Args:
            number: The request's number, from ``add``.

        Raises:
            InputError: The request is not present.
        """
        self._history.leave(number)
        for round_arc in self._lightpaths.pop(number).round_arcs:
            self._requests_on[round_arc].remove(number)

    def offline_optimum(self, *, time_limit: float | None = TIME_LIMIT) -> int:
        """Find the least ``peak`` that the sequence so far would allow with hindsight.

        Offline too, a request keeps its route and its round, and only elementary switches recolor.

        Args:
            time_limit: The limit in seconds, or None for no limit.

        Returns:
            The proved optimum, which is at most ``peak``.

        Raises:
            NotProved: The time ran out first.
        """
        sequence = RoutingSequence(
            self._links,
            self._history.requests,
            self._history.moments(),
            self._switches,
            self._rounds,
        )
        return solve_offline(sequence, build_sequence, time_limit)
