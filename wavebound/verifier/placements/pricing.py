"""The least that a request must pay for its placement, when every cell and stock has a price."""

import heapq
import math
from collections.abc import Callable, Collection, Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

from wavebound.problems.placements.packing import Demand, Option, Packing, Walk
from wavebound.verifier.placements import routes
from wavebound.verifier.placements.routes import Budget, Price, Weights


class Prices(NamedTuple):
    """Prices of 0 or more, as integers. Any such prices give a valid bound.

    Attributes:
        slots: Only placements within this many slots are considered.
        by_slot: Whether each slot has its own prices. Otherwise the slots of a zone share theirs.
        cells: For each slot or zone, the price of one cell of each lane. After the lanes come the
            prices of passing through each node, for one period after another.
        stock: The price of one unit of each stock, for one period after another.
        value: The price that one unit of value stands for.
    """

    slots: int
    by_slot: bool
    cells: Sequence[Sequence[int]]
    stock: Sequence[int]
    value: int


class Offer(NamedTuple):
    """An allowed option with its exact price. ``first`` is None under prices by zone."""

    price: int
    option: Option
    first: int | None


class Quote(NamedTuple):
    """No way to serve a request costs less than ``least``. ``legs`` is the cheapest one seen."""

    least: Price
    legs: tuple[Offer, ...]


class _Window(NamedTuple):
    """Where a block of one format may lie: anywhere in a zone, or from one first slot."""

    zone: int
    first: int | None
    width: int
    reach: int


def transit_lanes(packing: Packing, periods: range, passed: Collection[int]) -> list[int]:
    """Number the passages through these nodes in these periods, as ``Prices.cells`` does."""
    first, nodes = packing.lanes, len(packing.network.nodes)
    return [first + period * nodes + node for period in periods for node in passed]


class Routes:
    """What pricing needs of an instance under any prices, so that it is computed only once."""

    def __init__(self, packing: Packing) -> None:
        self.packing = packing
        self._lengths = Weights(packing.network, packing.units)
        self._amounts = [Weights(packing.network, amounts) for amounts in packing.amounts]
        self._all_links = sum(packing.units)
        self._options: dict[tuple[int, Walk, int], Option | None] = {}

    def option(self, request: int, walk: Walk, zone: int) -> Option | None:
        key = (request, walk, zone)
        if key not in self._options:
            self._options[key] = self.packing.option(request, walk, zone)
        return self._options[key]

    def forget(self, kept: int) -> None:
        """Free the remembered options if there are more than ``kept``."""
        if len(self._options) > kept:
            self._options = {}

    def budgets(self, demand: Demand, reach: int) -> list[Budget]:
        budgets = [Budget(*limit) for limit in zip(self._amounts, demand.most)]
        if reach < self._all_links:
            budgets.append(Budget(self._lengths, reach))
        return budgets


class Pricing:
    """The placements of an instance under one set of prices.

    Routes are searched under the prices of what the data says that they occupy. A function of the
    declaration can only add to that, so these prices are floors, and each route that is found is
    then priced exactly.
    """

    def __init__(self, known: Routes, prices: Prices, tick: Callable[[], None]) -> None:
        self.known = known
        self.packing = known.packing
        self.prices = prices
        self._tick = tick
        self._weights: dict[tuple[int, int | None, int, range], Weights] = {}
        self._lowest_weights: dict[tuple[tuple[_Window, ...], range], Weights] = {}

    def quote(self, request: int, effort: int, enough: Price = math.inf) -> Quote:
        """Bound from below what a request pays if it is served.

        The bound is exact unless it reaches ``enough``, or the search takes up more than ``effort``
        partial routes. The second cannot happen to a single route under data alone.
        """
        if self.packing.demands[request].legs == 2:
            return self._quote_pair(request, effort, enough)
        cheapest_only = not self.packing.opaque
        best = Quote(math.inf, ())
        for floor, offer in self.offers(request, cheapest_only):
            if floor >= best.least:
                break
            if offer and offer.price < best.least:
                best = Quote(offer.price, (offer,))
            effort -= 1
            if floor >= enough or (effort < 0 and not cheapest_only):
                return best._replace(least=min(best.least, floor))
        return best

    def _quote_pair(self, request: int, effort: int, enough: Price) -> Quote:
        """Pair each offer with the cheaper ones, until no later offer can be in a cheaper pair."""
        demand = self.packing.demands[request]
        least, walks = self._ignoring_rules(demand)
        best = self._best_pair([self._offers_on(request, walk) for walk in walks])
        if least >= min(best.least, enough):
            return best._replace(least=min(best.least, least))
        seen: list[Offer] = []
        cheapest: Price = math.inf
        for floor, offer in self.offers(request, cheapest_only=False):
            # A pair that is not tried yet has one leg still to come, and another of any price.
            untried = floor + min(cheapest, floor)
            effort -= 1
            if untried >= min(best.least, enough) or effort < 0:
                return best._replace(least=min(best.least, max(least, untried)))
            if offer:
                best = min(best, self._best_pair([seen, [offer]]), key=itemgetter(0))
                seen.append(offer)
                cheapest = min(cheapest, offer.price)
        return best

    def _ignoring_rules(self, demand: Demand) -> tuple[Price, list[Walk]]:
        """Find the cheapest pair of routes if each arc could be had in its cheapest window."""
        windows = tuple(self._windows(demand))
        if not windows:
            return math.inf, []
        key = (windows, demand.periods)
        if key not in self._lowest_weights:
            weights = [self._weights_in(window, demand.periods) for window in windows]
            on_arcs = [min(prices) for prices in zip(*(own.on_arcs for own in weights))]
            on_nodes = [min(prices) for prices in zip(*(own.on_nodes for own in weights))]
            self._lowest_weights[key] = Weights(self.packing.network, on_arcs, on_nodes)
        least, walks = routes.cheapest_pair(self._lowest_weights[key], demand.source, demand.target)
        return least + 2 * self._price_of_stock(demand), walks

    @staticmethod
    def _best_pair(choices: Sequence[Sequence[Offer]]) -> Quote:
        best = Quote(math.inf, ())
        if not choices:
            return best
        for one in choices[0]:
            for other in choices[1]:
                price = one.price + other.price
                if price < best.least and not one.option.risks & other.option.risks:
                    best = Quote(price, (one, other))
        return best

    def _offers_on(self, request: int, walk: Walk) -> list[Offer]:
        """Return the cheapest offer on one route, if there is any."""
        windows = self._windows(self.packing.demands[request])
        offers = (self._offer(request, walk, window) for window in windows)
        return sorted(filter(None, offers), key=itemgetter(0))[:1]

    def offers(self, request: int, cheapest_only: bool) -> Iterator[tuple[Price, Offer | None]]:
        """List a request's allowed placements, as ``routes.by_price`` lists routes.

        Each comes once, and with a floor on the prices of those that are still to come.
        """
        demand = self.packing.demands[request]
        streams = [
            self._offers_in(request, window, cheapest_only) for window in self._windows(demand)
        ]
        listed = set()
        for floor, offer in heapq.merge(*streams, key=itemgetter(0)):
            if offer is None or offer in listed:
                yield floor, None
            else:
                listed.add(offer)
                yield floor, offer

    def _offers_in(
        self, request: int, window: _Window, cheapest_only: bool
    ) -> Iterator[tuple[Price, Offer | None]]:
        demand = self.packing.demands[request]
        self._tick()
        if demand.routes is not None:
            offers = (self._offer(request, walk, window) for walk in demand.routes)
            for offer in sorted(filter(None, offers), key=itemgetter(0)):
                yield offer.price, offer
            return
        weights = self._weights_in(window, demand.periods)
        budgets = self.known.budgets(demand, window.reach)
        fixed = self._price_of_stock(demand) + self._price_of_occupied(demand, window)
        if fixed == math.inf:
            return
        for floor, walk in routes.by_price(
            weights, demand.source, demand.target, budgets, cheapest_only
        ):
            self._tick()
            yield fixed + floor, self._offer(request, walk, window) if walk else None

    def _windows(self, demand: Demand) -> Iterator[_Window]:
        for zone, bands in enumerate(self.packing.zones):
            for width, reach in demand.formats:
                starts = [self._starts(band, width) for band in bands]
                if self.prices.by_slot:
                    for firsts in starts:
                        yield from (_Window(zone, first, width, reach) for first in firsts)
                elif any(starts):
                    yield _Window(zone, None, width, reach)

    def _starts(self, band: range, width: int) -> range:
        return range(band.start, min(band.stop, self.prices.slots) - width + 1)

    def _block_price(self, lane: int, zone: int, first: int | None, width: int) -> Price:
        """The price of a block on one lane. It is infinite if a slot of it is blocked."""
        if first is None:
            return width * self.prices.cells[zone][lane]
        block = range(first, first + width)
        if lane < self.packing.lanes and not self.packing.blocked_on(lane).isdisjoint(block):
            return math.inf
        return sum(self.prices.cells[slot][lane] for slot in block)

    def _weights_in(self, window: _Window, periods: range) -> Weights:
        key = (window.zone, window.first, window.width, periods)
        if key not in self._weights:
            packing = self.packing
            arcs, nodes = len(packing.network.ends), len(packing.network.nodes)

            def total(first_lane: int, stride: int) -> Price:
                lanes = (first_lane + period * stride for period in periods)
                return sum(self._block_price(lane, *key[:3]) for lane in lanes)

            on_arcs = [total(arc, packing.resources) for arc in range(arcs)]
            on_nodes = [total(packing.lanes + node, nodes) for node in range(nodes)]
            self._weights[key] = Weights(packing.network, on_arcs, on_nodes)
        return self._weights[key]

    def _price_of_stock(self, demand: Demand) -> int:
        uses = self.packing.by_period(demand)
        return sum(amount * self.prices.stock[stock] for stock, amount in uses)

    def _price_of_occupied(self, demand: Demand, window: _Window) -> Price:
        """Price the nodes that a demand occupies on any route."""
        return sum(
            self._block_price(period * self.packing.resources + node, *window[:3])
            for period in demand.periods
            for node in set(demand.occupies)
        )

    def _offer(self, request: int, walk: Walk, window: _Window) -> Offer | None:
        option = self.known.option(request, walk, window.zone)
        if option is None:
            return None
        starts = [self._starts(band, option.width) for band in self.packing.zones[window.zone]]
        if window.first is None:
            fits = any(starts)
        else:
            fits = any(window.first in firsts for firsts in starts)
        if not fits:
            return None
        price = self.price_of(request, option, window.first)
        if price == math.inf:
            return None
        return Offer(int(price), option, window.first)

    def price_of(self, request: int, option: Option, first: int | None) -> Price:
        """Price one lightpath exactly: its cells, its passages, its stock and its cost."""
        periods = self.packing.demands[request].periods
        lanes = (*option.lanes, *transit_lanes(self.packing, periods, option.walk[1:-1]))
        cells: Price
        if first is None:
            cells = option.width * sum(map(self.prices.cells[option.zone].__getitem__, lanes))
        else:
            cells = sum(self._block_price(lane, option.zone, first, option.width) for lane in lanes)
        stock = sum(amount * self.prices.stock[stock] for stock, amount in option.uses)
        return cells + stock + option.cost * self.prices.value
