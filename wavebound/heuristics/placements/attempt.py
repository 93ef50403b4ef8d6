"""One attempt of the compiled search: its arrays, and the way between them and a plan."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wavebound.heuristics import surcharges
from wavebound.heuristics.placements import moves
from wavebound.heuristics.placements.state import (
    BEST,
    CLOSED,
    COUNTERS,
    NONE,
    OVERLOADED,
    SIZE,
    UNIT,
    WAITING,
    Cells,
    Pool,
    Scratch,
    State,
    Tuning,
)
from wavebound.problems import limits
from wavebound.problems.placements.packing import Lightpath, Option, Packing, Plan
from wavebound.runtime.jit import Array, packed, random_state

# An option's risk bits are split into words of this many bits, so that each is a positive int64.
_WORD_BITS = 62
# About how many table entries a cell takes, for the check against the limit on memory.
_ENTRIES_PER_CELL = 8
_CHOICE_SIZE = 4  # an option and a first slot for each of two legs


class Tolls(NamedTuple):
    """How an attempt steers, in units of one cell's first weight."""

    by_option: Array
    by_request: Array  # the credit for serving it


class Options:
    """The options of all kinds of request, numbered and packed once for many attempts."""

    def __init__(self, packing: Packing, by_kind: Sequence[Sequence[Option]]) -> None:
        self.packing = packing
        self.listed = [option for options in by_kind for option in options]
        self.start = np.cumsum([0, *map(len, by_kind)])
        self.kind = np.repeat(np.arange(len(by_kind)), np.diff(self.start))
        self.number = dict(zip(zip(self.kind.tolist(), self.listed), range(len(self.listed))))
        self.kind_of_request = np.zeros(len(packing.demands), dtype=np.int64)
        for kind, requests in enumerate(packing.kinds):
            self.kind_of_request[requests] = kind
        self.lane_start, self.lane = packed([option.lanes for option in self.listed])
        self.width = self._numbers([option.width for option in self.listed])
        self.zone = self._numbers([option.zone for option in self.listed])
        self.cost = self._numbers([option.cost for option in self.listed])
        self.use_start = np.cumsum([0, *(len(option.uses) for option in self.listed)])
        self.use_stock = self._numbers([stock for o in self.listed for stock, _ in o.uses])
        self.use_amount = self._numbers([amount for o in self.listed for _, amount in o.uses])
        self.risks = self._risk_words()

    @staticmethod
    def _numbers(values: Sequence[int]) -> Array:
        return np.array(values, dtype=np.int64)

    def _risk_words(self) -> Array:
        bits = max((option.risks.bit_length() for option in self.listed), default=0)
        words = np.zeros((len(self.listed), bits // _WORD_BITS + 1), dtype=np.int64)
        if bits:
            for word in range(words.shape[1]):
                shifted = (option.risks >> (word * _WORD_BITS) for option in self.listed)
                words[:, word] = [risks % (1 << _WORD_BITS) for risks in shifted]
        return words

    def charges(self, per_cell: Array) -> Array:
        """Return what each option pays, if a cell of each lane costs this much."""
        up_to = np.concatenate(([0], per_cell[self.lane].cumsum()))
        return self.width * np.diff(up_to[self.lane_start])

    def pool(self, tolls: Tolls, slots: int) -> Pool:
        """Lay out the pool for a spectrum of this many slots."""
        packing = self.packing
        toll = np.rint(UNIT * tolls.by_option).astype(np.int64)
        band_start, band_end = np.zeros((2, slots), dtype=np.int64)
        for band in packing.bands:
            band_start[band.start : band.stop] = band.start
            band_end[band.start : band.stop] = band.stop
        lows = self._numbers([bands[0].start if bands else 0 for bands in packing.zones])
        highs = self._numbers([bands[-1].stop if bands else 0 for bands in packing.zones])
        return Pool(
            kind=self.kind_of_request,
            legs=self._numbers([demand.legs for demand in packing.demands]),
            value=self._numbers([demand.value for demand in packing.demands]),
            credit=np.rint(UNIT * tolls.by_request).astype(np.int64),
            ranked_start=self.start,
            ranked=np.lexsort((toll, self.kind)),
            lane_start=self.lane_start,
            lane=self.lane,
            use_start=self.use_start,
            use_stock=self.use_stock,
            use_amount=self.use_amount,
            width=self.width,
            toll=toll,
            cost=self.cost,
            low=lows[self.zone],
            high=highs[self.zone],
            risks=self.risks,
            band_start=band_start,
            band_end=band_end,
        )


class Attempt:
    """The state of the compiled search, in a spectrum of at most ``slots`` slots."""

    def __init__(
        self, options: Options, tolls: Tolls, slots: int, start: Plan, rng: np.random.Generator
    ) -> None:
        self.options = options
        self.packing = packing = options.packing
        limits.table_fits(_ENTRIES_PER_CELL * packing.lanes * slots, "links by slots")
        self.pool = options.pool(tolls, slots)
        self._tolls = tolls
        self.cells = self._empty_cells(slots)
        self.state = self._state(start, rng)
        most_options = int(np.diff(options.start).max(initial=0))
        self.scratch = Scratch(
            row=np.zeros(slots + 1, dtype=np.int32),
            costs=np.zeros(most_options, dtype=np.int64),
            firsts=np.zeros(most_options, dtype=np.int64),
            choice=np.zeros(_CHOICE_SIZE, dtype=np.int64),
            kept=np.zeros(_CHOICE_SIZE, dtype=np.int64),
        )

    def _empty_cells(self, slots: int) -> Cells:
        packing = self.packing
        shape = (packing.lanes, slots)
        weight = np.full(shape, UNIT, dtype=np.int32)
        for arc, blocked in packing.blocked.items():
            weight[arc :: packing.resources, [slot for slot in blocked if slot < slots]] = CLOSED
        stocks = len(packing.supplies)
        most_lanes = int(np.diff(self.options.lane_start).max(initial=1))
        limits.table_fits(2 * len(packing.demands) * most_lanes, "requests by links")
        return Cells(
            room=np.zeros(shape, dtype=np.int32),
            weight=weight,
            penalty=np.zeros(shape, dtype=np.int32),
            stock_room=np.zeros(stocks, dtype=np.int64),
            stock_weight=np.full(stocks, UNIT, dtype=np.int64),
            overloaded=np.zeros(weight.size + stocks, dtype=np.int32),
            position=np.zeros(weight.size + stocks, dtype=np.int32),
            head=np.zeros(shape, dtype=np.int32),
            following=np.zeros(2 * len(packing.demands) * most_lanes, dtype=np.int32),
            most_lanes=most_lanes,
            widest=int(self.options.width.max(initial=1)),
        )

    def _state(self, start: Plan, rng: np.random.Generator) -> State:
        requests = len(start)
        option = np.full(2 * requests, NONE, dtype=np.int64)
        first = np.zeros(2 * requests, dtype=np.int64)
        for request, kind in enumerate(self.options.kind_of_request.tolist()):
            for leg, lightpath in enumerate(start[request], 2 * request):
                option[leg] = self.options.number[kind, lightpath.option]
                first[leg] = lightpath.first
        return State(
            option=option,
            first=first,
            best_option=option.copy(),
            best_first=first.copy(),
            waiting=np.zeros(requests, dtype=np.int64),
            waiting_position=np.zeros(requests, dtype=np.int64),
            counters=np.zeros(COUNTERS, dtype=np.int64),
            random=random_state(rng),
        )

    def settle(self, size: int, fibers: Sequence[int] | None = None) -> None:
        """Begin on a new goal: this many slots, and these fibers on each arc (1 by default).

        The requests stay where they are if that is within the slots, and the weights stay too.
        """
        cells = self.cells
        cells.room[:] = 1 if fibers is None else np.tile(fibers, self.packing.periods)[:, None]
        cells.room[cells.weight >= CLOSED] = 0
        cells.penalty[:] = cells.weight * (cells.room <= 0)
        cells.stock_room[:] = self.packing.supplies
        cells.head[:] = NONE
        self.state.counters[:] = 0
        self.state.counters[SIZE] = size
        self.state.counters[BEST] = NONE
        moves.settle(self.pool, cells, self.state)

    def adapt_surcharges(self, by_lane: Array, bound: int) -> None:
        """Adapt each lane's surcharge to its load, and compute the tolls and their order anew."""
        pool, size = self.pool, int(self.state.counters[SIZE])
        is_in_band = pool.band_end[:size] > 0
        free_slots = self.cells.room[:, :size].sum(axis=1, where=is_in_band)
        surcharges.adapt(by_lane, free_slots, size - bound)
        tolls = self._tolls.by_option + self.options.charges(by_lane)
        pool.toll[:] = np.rint(UNIT * tolls)
        pool.ranked[:] = np.lexsort((pool.toll, self.options.kind))

    def repair(self, tuning: Tuning, steps: int) -> int:
        """Take steps, and return how many. They are fewer once the goal is reached."""
        return moves.repair(self.pool, self.cells, self.state, self.scratch, tuning, steps)

    @property
    def complete(self) -> bool:
        """Whether every request is served, and nothing is overloaded."""
        return not self.state.counters[OVERLOADED] and not self.state.counters[WAITING]

    @property
    def best_value(self) -> int:
        return int(self.state.counters[BEST])

    def plan(self) -> Plan:
        """Where the requests are now."""
        return self._plan(self.state.option.tolist(), self.state.first.tolist())

    def best_plan(self) -> Plan:
        """Where the requests were at the best value."""
        return self._plan(self.state.best_option.tolist(), self.state.best_first.tolist())

    def _plan(self, option: list[int], first: list[int]) -> Plan:
        listed = self.options.listed
        return [
            tuple(
                Lightpath(listed[option[leg]], first[leg])
                for leg in (2 * request, 2 * request + 1)
                if option[leg] != NONE
            )
            for request in range(len(self.packing.demands))
        ]
