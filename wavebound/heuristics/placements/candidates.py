"""The k shortest allowed routes of each request, with backups where it is protected."""

import math
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Literal

from wavebound.problems.placements.packing import Option, Packing, Walk
from wavebound.verifier.placements import routes
from wavebound.verifier.placements.pricing import Routes
from wavebound.verifier.placements.routes import Price, Weights

By = Literal["km", "hops"]
# The partial routes that the search for each further route may take up. A rule that allows very
# few routes, and is given as a function, may hide them beyond this.
_EFFORT = 2000
# The working routes that are tried for each one that is wanted, since some have no backup.
_WORKING_ROUTES_TRIED = 8


class Candidates:
    """Lists allowed options, the shortest route first. Each measure breaks the other's ties."""

    def __init__(self, known: Routes, by: By, tick: Callable[[], None]) -> None:
        self.known = known
        self.packing: Packing = known.packing
        self._tick = tick
        units, network = self.packing.units, self.packing.network
        if by == "km":
            lengths = [length * len(network.nodes) + 1 for length in units]
        else:
            hop = sum(units) + 1
            lengths = [hop + length for length in units]
        self._lengths = Weights(network, lengths)

    def routes(self, request: int, k: int, avoiding: int = 0) -> list[list[Option]]:
        """Find up to k allowed routes that have none of these risks, each with its options."""
        return list(islice(self._allowed(request, avoiding), k))

    def pairs(self, request: int, k: int) -> list[tuple[list[Option], list[Option]]]:
        """Find up to k working routes that have a backup, each with up to k backups."""
        found: list[tuple[list[Option], list[Option]]] = []
        working_routes = 0
        for working in islice(self._allowed(request, 0), k * _WORKING_ROUTES_TRIED):
            backups = self.routes(request, k, avoiding=working[0].risks)
            found += [(working, backup) for backup in backups]
            if backups:
                working_routes += 1
            if working_routes == k:
                break
        return found or self._shortest_pair(request)

    def _shortest_pair(self, request: int) -> list[tuple[list[Option], list[Option]]]:
        """The shortest routes may each cut off every backup, though a longer pair exists."""
        demand = self.packing.demands[request]
        _, walks = routes.cheapest_pair(self._lengths, demand.source, demand.target)
        legs = [self._options(request, walk) for walk in walks]
        if not legs or not all(legs) or legs[0][0].risks & legs[1][0].risks:
            return []
        return [(legs[0], legs[1])]

    def _allowed(self, request: int, avoiding: int) -> Iterator[list[Option]]:
        for walk in self._walks(request, avoiding):
            options = self._options(request, walk)
            if options and not options[0].risks & avoiding:
                yield options

    def _options(self, request: int, walk: Walk) -> list[Option]:
        zones = range(len(self.packing.zones))
        return [option for zone in zones if (option := self.known.option(request, walk, zone))]

    def _walks(self, request: int, avoiding: int) -> Iterator[Walk]:
        demand, network = self.packing.demands[request], self.packing.network
        self._tick()
        if demand.routes is not None:
            on_arcs = self._lengths.on_arcs
            yield from sorted(
                demand.routes, key=lambda walk: sum(on_arcs[arc] for arc in network.arcs_of(walk))
            )
            return
        if not demand.formats:
            return
        lengths = self._lengths
        if avoiding:
            open_arcs: list[Price] = [
                math.inf if risks & avoiding else length
                for length, risks in zip(lengths.on_arcs, self.packing.arc_risks)
            ]
            lengths = Weights(network, open_arcs)
        budgets = self.known.budgets(demand, demand.formats[-1].reach)
        effort = _EFFORT + len(network.nodes)
        for _, walk in routes.by_price(lengths, demand.source, demand.target, budgets, False):
            self._tick()
            effort -= 1
            if effort < 0:
                return
            if walk:
                if self._options(request, walk):
                    effort = _EFFORT + len(network.nodes)
                yield walk
