"""A bound on the spectrum by the whole blocks that fit into it.

Loads miss that blocks cannot be cut: 17 slots hold only one block of 9. So for a given number of
slots, this bound puts a price on each width of block on each lane (see ``lanes``). A *filling* is
a set of blocks that fit side by side. A lane can supply no more than its dearest filling, once for
each block that it has room for in one slot, and each request pays at least for its cheapest route.
If the requests pay more than the supply, the slots are too few.

The prices are the duals of an LP, which gets its routes and fillings by column generation. The
comparison is made in integers, so it holds whatever the LP solver returns.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from wavebound.bounds.rounding import whole_prices
from wavebound.bounds.rsa.lanes import Lanes
from wavebound.bounds.rsa.routes import Walk, kinds, pareto_walks
from wavebound.problems.rsa import RSA
from wavebound.runtime.run import Run, Stop
from wavebound.solvers import highs

# For each lane, the price of a block by its width.
BlockPrices = list[dict[int, int]]
_Filling = tuple[int, ...]  # the widths of its blocks, rising

# The LP says how many fillings are missing. Up to this many are within the solver's tolerance.
_NEGLIGIBLE = 1e-5
# In a spectrum of more than this many of the widest blocks, the ends that are cut off hardly count.
_MOST_WIDEST_BLOCKS = 3
# The knapsack problems take time in proportion to the slots.
_MOST_SLOTS = 500


class _Block(NamedTuple):
    """A route, and the width of a request's block on it."""

    width: int
    walk: Walk


def is_narrow(instance: RSA, slots: int) -> bool:
    """Tell whether so few blocks fit into these slots that this bound may beat that of loads."""
    widest = max((choices[-1][0] for choices in instance.choices), default=0)
    return slots <= min(_MOST_SLOTS, _MOST_WIDEST_BLOCKS * widest)


class BlockBound:
    """The LP of routes and fillings, whose columns are kept as the number of slots grows.

    Attributes:
        lanes: What the prices are for.
    """

    def __init__(self, instance: RSA, walks: Sequence[Iterable[Walk]]) -> None:
        """Start with some ``walks`` within reach for each kind of request."""
        self._instance = instance
        self._kinds = kinds(instance)
        self.lanes = Lanes(instance.network)
        self._first_walks = walks
        self._blocks: list[dict[_Block, None]] = [{} for _ in self._kinds]
        self._fillings: list[dict[_Filling, None]] = [{} for _ in self.lanes.room]

    def tighten(self, run: Run) -> None:
        """Raise the run's bound by one slot at a time, for as long as prices can be found."""
        while self.refuting_prices(run.bound, run) is not None:
            run.prove(run.bound + 1)
            run.checkpoint()

    def refuting_prices(self, slots: int, run: Run) -> BlockPrices | None:
        """Find prices that show these slots to be too few, or None if the LP has a solution.

        Each request must have a width that fits. Later calls may not ask about fewer slots.
        """
        choices = self._instance.choices
        widths = sorted({width for own in choices for width, _ in own if width <= slots})
        prices = [{width: 2 * width for width in widths} for _ in self.lanes.room]
        for fillings in self._fillings:
            fillings.update(dict.fromkeys((width,) * (slots // width) for width in widths))
        for (request, *_), walks, known in zip(self._kinds, self._first_walks, self._blocks):
            for walk in walks:
                width = self._instance.width(request, self._instance.network.arcs_of(walk))
                if width in widths:
                    known[_Block(width, walk)] = None
        columns = 0
        while True:
            if self._demand(prices, slots, run) > self._supply(prices, slots):
                return prices
            if columns == self._column_count():
                return None
            columns = self._column_count()
            missing, prices = self._solve_lp(widths, run)
            if missing <= _NEGLIGIBLE:
                return None

    def _column_count(self) -> int:
        return sum(map(len, self._blocks)) + sum(map(len, self._fillings))

    def _supply(self, prices: BlockPrices, slots: int) -> int:
        """Add up the dearest fillings of all lanes, and make them columns of the LP."""
        supply = 0
        for price, room, known in zip(prices, self.lanes.room, self._fillings):
            worth, filling = _dearest_filling(price, slots)
            known[filling] = None
            supply += room * worth
        return supply

    def _demand(self, prices: BlockPrices, slots: int, run: Run) -> int:
        """Add up the cheapest blocks of all requests, and make them columns of the LP."""
        instance = self._instance
        demand = 0
        for (request, *others), known in zip(self._kinds, self._blocks):
            options = [
                self._cheapest_block(request, width, reach, prices, run)
                for width, reach in instance.choices[request]
                if width <= slots
            ]
            price, block = min(options)
            known[block] = None
            demand += (1 + len(others)) * price
        return demand

    def _cheapest_block(
        self, request: int, width: int, reach: int, prices: BlockPrices, run: Run
    ) -> tuple[int, _Block]:
        """Find the cheapest route within a reach, for a block of one width."""
        by_arc, halves = self.lanes.onto_arcs([price[width] for price in prices])
        source, target = self._instance.endpoints[request]
        price, _, walk = pareto_walks(self._instance, source, by_arc, reach, run, target)[target][0]
        return price - halves[source] - halves[target], _Block(width, walk)

    def _solve_lp(self, widths: list[int], run: Run) -> tuple[float, BlockPrices]:
        """Return how many fillings the lanes lack with these columns, and the duals as prices.

        Minimizing that sum prices all lanes that are short. The worst lane alone would need many
        more rounds.
        """
        program = highs.Program()
        spare: dict[tuple[int, int], list[tuple[int, float]]] = defaultdict(list)  # by lane, width
        for kind, blocks in zip(self._kinds, self._blocks):
            shares = [program.column() for _ in blocks]
            program.row([(share, 1) for share in shares], low=len(kind), high=len(kind))
            for share, (width, walk) in zip(shares, blocks):
                for lane in self.lanes.of(walk):
                    spare[lane, width].append((share, -1))
        for lane, (room, fillings) in enumerate(zip(self.lanes.room, self._fillings)):
            shares = [program.column() for _ in fillings]
            lacking = program.column(cost=1)
            program.row([(lacking, -1), *((share, 1) for share in shares)], high=room)
            for share, filling in zip(shares, fillings):
                for width, count in Counter(filling).items():
                    spare[lane, width].append((share, count))
        lanes = range(len(self.lanes.room))
        rows = [[program.row(spare[lane, width], low=0) for width in widths] for lane in lanes]
        ending = highs.optimize(program, run, "the bound by blocks", **highs.INTERIOR)
        if ending.duals is None or ending.values is None:
            raise Stop
        prices = [dict(zip(widths, whole_prices(ending.duals[own]).tolist())) for own in rows]
        return float(ending.values @ program.cost), prices


def _dearest_filling(price: dict[int, int], slots: int) -> tuple[int, _Filling]:
    """Solve the knapsack problem in which each width may be taken any number of times."""
    best: list[tuple[int, _Filling]] = [(0, ())]
    for free in range(1, slots + 1):
        best.append(best[-1])
        for width, worth in price.items():
            if width <= free and best[free - width][0] + worth > best[free][0]:
                rest_worth, rest = best[free - width]
                best[free] = rest_worth + worth, (*rest, width)
    worth, filling = best[slots]
    return worth, tuple(sorted(filling))
