"""The linear relaxation over all allowed routes, solved by column generation.

A column serves one kind of request by one lightpath, or by a working route and its backup. A row
limits the cells of one lane, either in a whole zone or in a single slot. The duals of the rows are
prices. Under them ``verifier.placements`` finds each request's cheapest placement, which is the
next column, and computes the bound in integers. So the bound holds whatever the LP solver returns.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from wavebound.problems.placements.packing import Packing, Plan
from wavebound.runtime.run import Run, Stop
from wavebound.solvers import highs
from wavebound.solvers.program import Program
from wavebound.verifier.placements import bounds
from wavebound.verifier.placements.pricing import Prices, Pricing, Routes, transit_lanes
from wavebound.verifier.placements.shortlist import Dual, Leg, slots_within

# Duals are multiplied by this and rounded. A larger scale loses less of the bound to rounding.
PRICE_SCALE = 10**9
# The partial routes that one quote may take up, where the declaration has functions or a request
# is protected. A round with little effort is quick, and one with more can give a better bound.
EFFORTS = (100, 1000, 10_000)
# The generation ends once the bound is within this share of the restricted LP's value.
_CONVERGED = 1e-6
# A column counts as used above this value. An interior solution leaves none at exactly 0.
_USED_SHARE = 1e-3
# What the LP pays for a request without a column, or a unit of stock beyond the supply, in slots.
_PENALTY = 100.0
# The options that are remembered from one round to the next. More save time, and take memory.
_REMEMBERED_OPTIONS = 200_000


Column = tuple[Leg, ...]


class Relaxation:
    """The columns found so far, and the best prices.

    Attributes:
        columns: For each kind of request, its columns with their values in the last LP.
        best: The prices that gave the best bound.
        rival_bound: With rows by slot, which are slow, it gives up once it cannot beat this bound.
    """

    def __init__(self, known: Routes, by_slot: bool = False) -> None:
        self.known = known
        self.packing: Packing = known.packing
        self.by_slot = by_slot
        self.columns: list[dict[Column, float]] = [{} for _ in self.packing.kinds]
        self.best: Dual | None = None
        self.rival_bound = math.inf
        self._solved = False
        self._efforts = list(EFFORTS)
        self._quotes_are_exact = True
        self._best_figure = -math.inf
        self._slots = 0

    def add(self, kind: int, legs: Iterable[Leg]) -> bool:
        """Add a column, and say whether it is new."""
        column = tuple(sorted(legs))
        if column in self.columns[kind]:
            return False
        self.columns[kind][column] = 0.0
        return True

    def add_plan(self, plan: Plan) -> None:
        """Add the columns of a solution. This is for rows by zone."""
        for kind, requests in enumerate(self.packing.kinds):
            for request in requests:
                if plan[request]:
                    self.add(kind, (Leg(leg.option, None) for leg in plan[request]))

    def support(self) -> list[tuple[int, Column]]:
        """List the columns that the last LP uses, each with its kind of request."""
        return [
            (kind, column)
            for kind, columns in enumerate(self.columns)
            for column, share in columns.items()
            if share > _USED_SHARE
        ]

    def is_solved(self, run: Run) -> bool:
        """Tell whether more rounds at this effort could not improve the bound.

        Fewer slots to beat rule out placements, so the answer changes with the run's solution.
        """
        return self._solved and self._slots == slots_to_beat(self.packing, run)

    def raise_effort(self) -> bool:
        """Allow each quote more effort if some ran out of it, and say whether that was so."""
        if self._quotes_are_exact or len(self._efforts) == 1:
            return False
        del self._efforts[0]
        self._solved = False
        return True

    def tighten(self, run: Run) -> None:
        """Generate columns until the LP is solved, and prove the bound of each round."""
        packing = self.packing
        slots = slots_to_beat(packing, run)
        if slots != self._slots:
            self._slots, self._best_figure = slots, -math.inf
        self._solved = False
        while not self._solved:
            run.checkpoint()
            # Where slots are minimized, the LP asks whether the bound's number of slots suffices.
            size = slots
            if not packing.optional and not self.by_slot:
                size = min(slots, run.bound or 0)
            master = _Master(self, size)
            figure, prices = master.solve(run, slots)
            if self.by_slot and master.allows(figure, self.rival_bound):
                self._solved = True
                return
            dual, new_columns = self._price(prices, run)
            prove(run, packing, bounds.bound(packing, prices, dual.least))
            reached = master.figure_of(dual)
            if size != slots and (run.bound or 0) > size:
                self._best_figure = -math.inf  # the next LP has another size
                self.best = dual
                continue
            if reached > self._best_figure:
                self._best_figure, self.best = reached, dual
            close = figure - self._best_figure <= _CONVERGED * (1 + abs(figure))
            self._solved = close or not new_columns

    def _price(self, prices: Prices, run: Run) -> tuple[Dual, int]:
        """Quote each kind of request, and add its cheapest placement as a column."""
        packing = self.packing
        self.known.forget(_REMEMBERED_OPTIONS)
        pricing = Pricing(self.known, prices, run.checkpoint)
        least = []
        new_columns = 0
        self._quotes_are_exact = True
        for kind, (request, *_) in enumerate(packing.kinds):
            enough = bounds.enough(packing, prices, request)
            quote = pricing.quote(request, self._efforts[0], enough)
            least.append(quote.least)
            paid = sum(offer.price for offer in quote.legs) if quote.legs else math.inf
            if quote.least < min(paid, enough):
                self._quotes_are_exact = False
            if paid < enough:
                new_columns += self.add(kind, (Leg(leg.option, leg.first) for leg in quote.legs))
        return Dual(prices, least, self._efforts[0]), new_columns


def slots_to_beat(packing: Packing, run: Run) -> int:
    """The slots within which every solution lies that is better than the run's best."""
    return slots_within(packing, run.objective)


def prove(run: Run, packing: Packing, bound: int) -> None:
    """Record a bound from ``verifier.placements.bounds``, which may mean "no solution"."""
    if not packing.optional and bound > packing.sufficient:
        run.refute()
    else:
        run.prove(bound)


class _Master:
    """The LP on the known columns, as a minimum.

    With optional requests it minimizes minus the value, in units of the highest value. Otherwise
    it minimizes the slots that must be added to every lane of a spectrum of ``size`` slots.
    """

    def __init__(self, relaxation: Relaxation, size: int) -> None:
        self.relaxation = relaxation
        self.packing = packing = relaxation.packing
        self.size = size
        self.program = Program()
        self.top_value = max([1, *(demand.value for demand in packing.demands)])
        self.on_cells: dict[tuple[int, int], dict[int, float]] = defaultdict(dict)
        self.on_stock: dict[int, dict[int, float]] = defaultdict(dict)
        self.variables: list[tuple[dict[Column, float], Column, int]] = []
        self.odd_nodes = bounds.odd_nodes(packing)

    def solve(self, run: Run, slots: int) -> tuple[float, Prices]:
        """Return the LP's value, and its duals as prices for placements within ``slots``."""
        packing, program, by_slot = self.packing, self.program, self.relaxation.by_slot
        for kind, columns in zip(packing.kinds, self.relaxation.columns):
            self._serve(kind, columns, slots)
        groups = bounds.price_groups(packing, slots, by_slot)
        cell_rows = self._limit_cells(groups)
        stock_rows = self._limit_stock()
        ending = highs.optimize(program, run, "the bound by prices", **highs.INTERIOR)
        if ending.duals is None or ending.values is None:
            raise Stop
        for columns, column, variable in self.variables:
            columns[column] = float(ending.values[variable])

        def price(row: int) -> int:
            assert ending.duals is not None
            return round(max(0.0, -float(ending.duals[row])) * PRICE_SCALE * self.top_value)

        # A price of 1 on every cell makes the search prefer fewer hops, and costs next to nothing.
        passages = packing.periods * len(packing.network.nodes)
        cells = [[1] * packing.lanes + [0] * passages for _ in groups]
        for (group, lane), row in cell_rows.items():
            cells[group][lane] += price(row)
        stock = [0] * len(packing.supplies)
        for number, row in stock_rows.items():
            stock[number] = price(row)
        figure = float(ending.values @ program.cost)
        return figure, Prices(slots, by_slot, cells, stock, PRICE_SCALE)

    def allows(self, figure: float, value: float) -> bool:
        """Tell whether the known columns already reach this value, or fit into the slots."""
        if self.packing.optional:
            return -figure * self.top_value >= value - _CONVERGED
        return figure <= _CONVERGED

    def figure_of(self, dual: Dual) -> float:
        """The least that the LP on all columns can be, by these prices."""
        packing = self.packing
        if packing.optional:
            most = bounds.most_value(packing, dual.prices, dual.least)
            return -most / (PRICE_SCALE * self.top_value)
        short = bounds.payments(packing, dual.least) - bounds.supply(
            packing, dual.prices, self.size
        )
        return short / (PRICE_SCALE * self.top_value)

    def _serve(self, kind: Sequence[int], columns: dict[Column, float], slots: int) -> None:
        """Add the variables of one kind of request, and the row that counts them."""
        packing, program = self.packing, self.program
        demand = packing.demands[kind[0]]
        shares = []
        for column in columns:
            columns[column] = 0.0
            if not all(_fits(packing, leg, slots) for leg in column):
                continue
            worth = 0
            if packing.optional:
                worth = demand.value - sum(leg.option.cost for leg in column)
            variable = program.column(-worth / self.top_value)
            shares.append((variable, 1.0))
            self.variables.append((columns, column, variable))
            for leg in column:
                self._occupy(variable, leg, demand.periods)
        if packing.optional:
            if shares:
                program.row(shares, high=len(kind))
            return
        if not shares:
            shares.append((program.column(_PENALTY), 1.0))
        program.row(shares, len(kind), len(kind))

    def _occupy(self, variable: int, leg: Leg, periods: range) -> None:
        option = leg.option
        passed = self.odd_nodes.intersection(option.walk[1:-1])
        lanes = (*option.lanes, *transit_lanes(self.packing, periods, passed))
        for group, cells in shares_of_block(leg):
            for lane in lanes:
                terms = self.on_cells[group, lane]
                terms[variable] = terms.get(variable, 0) + cells
        for stock, amount in option.uses:
            terms = self.on_stock[stock]
            terms[variable] = terms.get(variable, 0) + amount

    def _limit_cells(self, groups: Sequence[Sequence[range]]) -> dict[tuple[int, int], int]:
        packing = self.packing
        capacities = [bounds.capacities(packing, bands, self.size) for bands in groups]
        # What one more slot adds to each row. No slot this far up is blocked.
        per_slot = bounds.capacities(
            packing, [range(packing.end, packing.end + 1)], packing.end + 1
        )
        added_slots = None
        if not packing.optional:
            added_slots = self.program.column(1.0, low=-self.size - 1.0)
        rows = {}
        for (group, lane), terms in self.on_cells.items():
            if added_slots is not None:
                terms[added_slots] = -max(1, per_slot[lane])
            rows[group, lane] = self.program.row(terms.items(), high=capacities[group][lane])
        return rows

    def _limit_stock(self) -> dict[int, int]:
        rows = {}
        for stock, terms in self.on_stock.items():
            if not self.packing.optional:
                terms[self.program.column(_PENALTY)] = -1
            rows[stock] = self.program.row(terms.items(), high=self.packing.supplies[stock])
        return rows


def shares_of_block(leg: Leg) -> Iterator[tuple[int, int]]:
    """Yield each zone or slot that a leg has cells in, with their number on one lane."""
    if leg.first is None:
        yield leg.option.zone, leg.option.width
        return
    for slot in range(leg.first, leg.first + leg.option.width):
        yield slot, 1


def _fits(packing: Packing, leg: Leg, slots: int) -> bool:
    if leg.first is not None:
        return leg.first + leg.option.width <= slots
    bands = packing.zones[leg.option.zone]
    return any(band.start + leg.option.width <= min(band.stop, slots) for band in bands)
