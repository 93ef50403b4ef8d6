"""The options among which the search chooses, and the prices that steer it."""

import threading
from collections.abc import Iterable
from itertools import islice

import numpy as np

from wavebound.bounds.placements.relaxation import slots_to_beat
from wavebound.heuristics.placements.attempt import Options, Tolls
from wavebound.problems.placements.packing import Option, Packing, Plan
from wavebound.runtime.jit import Array
from wavebound.runtime.run import Run
from wavebound.verifier.placements.pricing import Prices, Pricing, Routes, transit_lanes

# The options that are listed for each leg of a request. More give the search more ways around a
# conflict, and make each of its steps slower.
OPTIONS_PER_LEG = 10
# The partial routes that the listing may take up for each option that is wanted.
_EFFORT_PER_OPTION = 40
# In the listing, a high price of a cell counts as much as this many hops.
_HOPS_PER_TOP_PRICE = 8
_HOP = 1000
# A price counts as high at this quantile of those that are more than noise beside the highest. The
# highest itself may be that of a single bottleneck, and would flatten all others.
_HIGH_QUANTILE = 0.9
_NOISE_SHARE = 0.01
_LEAST_HIGH_PRICE = 1e-5  # in units of value, or of slots


class OptionPool:
    """Each kind's known options. Several threads may use it, and add to it.

    Attributes:
        prices: For each zone, the price of a cell of each lane and passage. A high one is 1.
        value_price: The price of one unit of value, on the same scale.
    """

    def __init__(self, known: Routes) -> None:
        self.known = known
        self.packing: Packing = known.packing
        packing = self.packing
        self.by_kind: list[dict[Option, None]] = [{} for _ in packing.kinds]
        passages = packing.periods * len(packing.network.nodes)
        self.prices = np.zeros((len(packing.zones), packing.lanes + passages))
        self.stock_prices = np.zeros(len(packing.supplies))
        self.value_price = 0.0
        self._kinds_listed = 0
        self._lock = threading.Lock()
        self._packed: tuple[Options, Array] | None = None

    def add(self, kind: int, options: Iterable[Option]) -> None:
        with self._lock:
            for option in options:
                if option not in self.by_kind[kind]:
                    self.by_kind[kind][option] = None
                    self._packed = None

    def add_plan(self, plan: Plan) -> None:
        for kind, requests in enumerate(self.packing.kinds):
            self.add(kind, (leg.option for request in requests for leg in plan[request]))

    def steer(self, prices: Prices) -> None:
        """Take the LP's prices by zone, scaled so that a high price of a cell is about 1."""
        cells = np.array(prices.cells, dtype=float)
        priced = cells[cells > _NOISE_SHARE * cells.max(initial=0)]
        top = float(np.quantile(priced, _HIGH_QUANTILE)) if priced.size else 1.0
        # Where no cell is scarce, all prices are noise, and must not be magnified.
        top = max(top, _LEAST_HIGH_PRICE * prices.value)
        with self._lock:
            self.prices = cells / top
            self.stock_prices = np.array(prices.stock, dtype=float) / top
            self.value_price = prices.value / top
            self._packed = None

    def list_cheapest(self, run: Run) -> None:
        """Add each kind's cheapest options, by hops and by the prices so far.

        A listing that the clock has cut short goes on where it stopped.
        """
        packing = self.packing
        slots = packing.end if packing.adds_fibers else slots_to_beat(packing, run)
        scale = _HOP * _HOPS_PER_TOP_PRICE
        cells = np.rint(scale * self.prices).astype(np.int64)
        cells[:, : packing.lanes] += _HOP
        stock = np.rint(scale * self.stock_prices).astype(np.int64)
        prices = Prices(slots, False, cells.tolist(), stock.tolist(), int(scale * self.value_price))
        pricing = Pricing(self.known, prices, run.checkpoint)
        for kind in range(self._kinds_listed, len(packing.kinds)):
            request = packing.kinds[kind][0]
            legs = packing.demands[request].legs
            wanted = OPTIONS_PER_LEG * legs + len(packing.zones) - 1
            offers = islice(pricing.offers(request, False), wanted * _EFFORT_PER_OPTION)
            self.add(kind, list(islice((offer.option for _, offer in offers if offer), wanted)))
            if legs == 2:
                self.add(kind, (leg.option for leg in pricing.quote(request, 0).legs))
            self._kinds_listed = kind + 1

    def packed(self, start: Plan) -> tuple[Options, Array]:
        """Return the options, with those of this plan among them, and the price of each."""
        self.add_plan(start)
        with self._lock:
            if self._packed is None:
                options = Options(self.packing, [list(own) for own in self.by_kind])
                self._packed = options, self._prices_of(options)
            return self._packed

    def _prices_of(self, options: Options) -> Array:
        packing = self.packing
        cells, stock = self.prices.tolist(), self.stock_prices.tolist()
        prices = []
        for kind, option in zip(options.kind.tolist(), options.listed):
            periods = packing.demands[packing.kinds[kind][0]].periods
            lanes = (*option.lanes, *transit_lanes(packing, periods, option.walk[1:-1]))
            price = option.width * sum(cells[option.zone][lane] for lane in lanes)
            price += sum(amount * stock[number] for number, amount in option.uses)
            prices.append(price + option.cost * self.value_price)
        return np.array(prices)

    def tolls(self, options: Options, prices: Array, per_cell: float, per_price: float) -> Tolls:
        """Charge each option for its cells and for its price, and credit each request's value.

        A unit of value is credited with its price, and with the cells that it usually takes.
        """
        packing = self.packing
        cells = options.width * np.diff(options.lane_start)
        by_option = per_cell * cells + per_price * prices
        values = np.array([demand.value for demand in packing.demands], dtype=float)
        if not packing.optional or not values.any():
            return Tolls(by_option, np.zeros(len(values)))
        fewest = np.full(len(packing.kinds), np.inf)
        np.minimum.at(fewest, options.kind, cells)
        legs = np.array([demand.legs for demand in packing.demands])
        needed = np.nan_to_num(fewest[options.kind_of_request], posinf=0) * legs
        cells_per_value = needed.sum() / values.sum()
        per_value = per_cell * cells_per_value + per_price * self.value_price
        by_option += per_cell * cells_per_value * options.cost
        return Tolls(by_option, per_value * values)
