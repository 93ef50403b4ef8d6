"""The search as Python sees it."""

import numpy as np

from wavebound.heuristics.repair import moves, table
from wavebound.heuristics.repair.route_graphs import RouteGraphs
from wavebound.problems import limits
from wavebound.runtime.jit import Array, random_state
from wavebound.runtime.run import Run


class RepairSearch:
    """Items on lanes, and the number of ``steps`` that may still be spent on them (None: any)."""

    def __init__(self, lanes: RouteGraphs, arcs: int, run: Run, steps: int | None = None) -> None:
        self.graphs, self.run = lanes, run
        self.steps = 2**62 if steps is None else steps
        self.toll = np.zeros(arcs, dtype=np.int32)
        self.growths: tuple[int, ...] = (1, 2)
        self._most_hops = lanes.head[lanes.start[1:] - 1].astype(np.int64)
        self._first = np.concatenate(([0], self._most_hops.cumsum()))
        # The current arcs and wavelengths, by hop. An item of size 0 has no place yet.
        self.hop_count = np.zeros(len(self._most_hops), dtype=np.int32)
        self.arc, self.color = np.zeros((2, self._first[-1]), dtype=np.int32)

    @staticmethod
    def default_steps(items: int) -> int:
        return min(30_000_000, 5000 + 100 * items * items)

    @property
    def alive(self) -> bool:
        return self.steps > 0 and not self.run.over

    @property
    def item_colors(self) -> Array:
        return self.color[self._first[:-1]]

    def use_colors(self, colors: Array) -> None:
        """On fixed routes, start from these wavelengths, one a hop."""
        self.hop_count[:], self.arc[:], self.color[:] = self._most_hops, self.graphs.arc, colors

    def routes(self) -> list[list[int]]:
        arcs = self.arc.tolist()
        return [arcs[a : a + n] for a, n in zip(self._first.tolist(), self.hop_count.tolist())]

    def keep_colors(self, count: int) -> None:
        """Keep the ``count`` wavelengths that carry most hops; items on others lose their place."""
        carried = np.bincount(self.item_colors, self.hop_count, self.color.max() + 1)
        rank = np.argsort(np.argsort(-carried, kind="stable"))
        self.color[:] = rank[self.color]
        self.hop_count[self.item_colors >= count] = 0

    def start(self, fibers: Array, wavelengths: int, converts: bool = False) -> None:
        """Lay the items out on arcs with this many fibers, with fresh weights."""
        limits.table_fits(8 * len(fibers) * wavelengths, "links by wavelengths")
        self.wavelengths, most = wavelengths, int(self._most_hops.max())
        self._table = table.empty(self._most_hops, fibers, self.toll, wavelengths)
        self._table.size[:], self._table.slot[:] = (
            self.hop_count,
            self.arc * wavelengths + self.color,
        )
        # Weights that grow slowly suit tight instances, and those that grow fast suit routing;
        # each start draws its own pace.
        growth = int(self.run.rng.choice(self.growths))
        state = np.zeros(6, dtype=np.int64)
        state[moves.CONVERTS], state[moves.GROWTH] = converts, growth
        state[moves.PATIENCE] = 100 + len(self._table.room) * self.run.rng.uniform(0.08, 0.4)
        self._work = moves.Work(
            np.zeros((most + 1, wavelengths), dtype=np.int32),
            np.zeros((2, most), dtype=np.int32),
            np.full(len(self.arc) * converts, table.UNIT, dtype=np.int32),
            np.zeros((len(self.hop_count), 2), dtype=np.int64),
            random_state(self.run.rng),
            state,
        )
        order = self.run.rng.permutation(len(self.hop_count))
        order = order[np.lexsort((-self._most_hops[order], self.hop_count[order] == 0))]
        moves.settle(self.graphs, self._table, self._work, order)

    def repair(self, steps: int | None = None, conversions: int = 0) -> bool:
        """Search until everything fits, with at most this many conversions; say whether it does."""
        self._work.state[moves.BUDGET] = conversions
        for count in self.run.slices(self.steps if steps is None else min(steps, self.steps), 256):
            taken = moves.repair(self.graphs, self._table, self._work, count)
            self.steps -= taken
            if taken < count:
                break
        self.hop_count[:] = self._table.size
        self.arc[:], self.color[:] = np.divmod(self._table.slot, self.wavelengths)
        return not self._table.listed[table.OVERFULL] and self.conversions <= conversions

    @property
    def conversions(self) -> int:
        return int(self._table.listed[table.CONVERSIONS])

    def pressure(self) -> Array:
        """For each arc, the weight that its slots have gained."""
        return (self._table.weight - table.UNIT).reshape(-1, self.wavelengths).sum(1)
