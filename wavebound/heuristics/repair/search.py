"""The conflict-repair search as its callers see it. It owns the arrays that the kernels work on.

A *channel* is one wavelength on one arc. The search moves paths out of overfull channels, and
raises the *weight*, or cost, of those that stay overfull. A *hop* is one arc of one path, and a
path's *placement* is its route with a wavelength on each hop. The package's docstring has more.
"""

import numpy as np

from wavebound.heuristics.repair import moves
from wavebound.heuristics.repair.route_graphs import RouteGraphs
from wavebound.heuristics.repair.table import INITIAL_WEIGHT, empty_table
from wavebound.problems import limits
from wavebound.runtime.jit import Array, random_state
from wavebound.runtime.run import Run

_UNLIMITED_STEPS = 2**62
# The default budget grows with the square of the number of paths. Its floor lets tiny instances
# finish, and its ceiling keeps large ones from running for many minutes.
_LEAST_DEFAULT_STEPS = 5000
_DEFAULT_STEPS_PER_SQUARED_PATH = 100
_MOST_DEFAULT_STEPS = 30_000_000
# The steps of the compiled loop's first call, before its speed is known. Fewer let a time limit act
# sooner.
_FIRST_SLICE_STEPS = 256
# Weights that grow slowly suit tight instances with fixed routes. Routing needs faster growth.
_DEFAULT_GROWTHS = (1, 2)
# The weights *age*, or lose half of their gains, after _LEAST_AGING_PERIOD raises plus a number per
# channel that is drawn from _AGING_PERIOD_PER_CHANNEL. A longer period remembers hard channels
# better, and adapts more slowly.
_LEAST_AGING_PERIOD = 100
_AGING_PERIOD_PER_CHANNEL = (0.08, 0.4)
# About how many table entries a channel takes, for the check against the limit on memory.
_ENTRIES_PER_CHANNEL = 8


class RepairSearch:
    """A search for routes and wavelengths under which all paths fit.

    Call ``start`` with the fibers and wavelengths to try, and then ``repair``. The placement of the
    paths carries over from one start to the next, and the weights do not.

    Attributes:
        graphs: The routes that each path may take.
        run: The run that gives the random numbers and the deadline.
        steps: The steps that may still be spent.
        toll: For each arc, what a path always pays for using it. A caller may fill it.
        growths: Each start draws from these how much a weight grows at a time. A caller may set it.
        hop_count: For each path, its current number of hops, or 0 if it has no placement.
        arc: For each hop, its current arc. Hops are numbered as in ``table.Hops``.
        color: For each hop, its current wavelength.
    """

    def __init__(self, graphs: RouteGraphs, arcs: int, run: Run, steps: int | None = None) -> None:
        """Prepare a search on a network of ``arcs`` arcs. ``steps=None`` sets no budget."""
        self.graphs = graphs
        self.run = run
        self.steps = _UNLIMITED_STEPS if steps is None else steps
        self.toll = np.zeros(arcs, dtype=np.int32)
        self.growths: tuple[int, ...] = _DEFAULT_GROWTHS
        # Edges lead to higher nodes, so no route has more hops than the number of its target.
        self._most_hops = graphs.head[graphs.start[1:] - 1].astype(np.int64)
        self._first_hop = np.concatenate(([0], self._most_hops.cumsum()))
        self.hop_count = np.zeros(len(self._most_hops), dtype=np.int32)
        self.arc = np.zeros(self._first_hop[-1], dtype=np.int32)
        self.color = np.zeros(self._first_hop[-1], dtype=np.int32)

    @staticmethod
    def default_steps(paths: int) -> int:
        """Return the budget for this many paths, for a user who names none."""
        steps = _LEAST_DEFAULT_STEPS + _DEFAULT_STEPS_PER_SQUARED_PATH * paths * paths
        return min(_MOST_DEFAULT_STEPS, steps)

    @property
    def alive(self) -> bool:
        """Whether there are steps and time left."""
        return self.steps > 0 and not self.run.over

    @property
    def path_colors(self) -> Array:
        """For each path, the wavelength of its first hop."""
        return self.color[self._first_hop[:-1]]

    @property
    def conversions(self) -> int:
        """The current number of conversions."""
        return int(self._table.conversions.size[0])

    def routes(self) -> list[list[int]]:
        """Return the current arcs of each path."""
        arcs = self.arc.tolist()
        spans = zip(self._first_hop.tolist(), self.hop_count.tolist())
        return [arcs[first : first + count] for first, count in spans]

    def pressure(self) -> Array:
        """Return, for each arc, the weight that its channels have gained since the start."""
        gained = self._table.channels.weight - INITIAL_WEIGHT
        return gained.reshape(-1, self._table.wavelengths).sum(axis=1)

    def use_colors(self, colors: Array) -> None:
        """Place the paths on these wavelengths, one for each hop. The routes must be fixed."""
        self.hop_count[:] = self._most_hops
        self.arc[:] = self.graphs.arc
        self.color[:] = colors

    def forget_placement(self) -> None:
        """Let the next start place every path anew."""
        self.hop_count[:] = 0

    def keep_colors(self, count: int) -> None:
        """Keep the ``count`` wavelengths that carry most hops, and renumber them from 0.

        The paths on the other wavelengths lose their placement.
        """
        hops_carried = np.bincount(self.path_colors, self.hop_count, self.color.max() + 1)
        busiest_first = np.argsort(-hops_carried, kind="stable")
        new_number = np.argsort(busiest_first)
        self.color[:] = new_number[self.color]
        self.hop_count[self.path_colors >= count] = 0

    def start(self, fibers: Array, wavelengths: int, converts: bool = False) -> None:
        """Lay the paths out on arcs with these numbers of fibers, under fresh weights.

        ``converts`` lets paths change their wavelength on the way, which needs fixed routes.
        """
        limits.table_fits(_ENTRIES_PER_CHANNEL * len(fibers) * wavelengths, "links by wavelengths")
        self._table = empty_table(self._most_hops, fibers, self.toll, wavelengths, converts)
        self._table.hops.size[:] = self.hop_count
        self._table.hops.channel[:] = self.arc * wavelengths + self.color
        self._guidance = self._fresh_guidance()
        most_hops = int(self._most_hops.max())
        self._scratch = moves.Scratch(
            cost=np.zeros((most_hops + 1, wavelengths), dtype=np.int32),
            placements=np.zeros((2, most_hops), dtype=np.int32),
        )
        order = self._entering_order()
        moves.enter_paths(self.graphs, self._table, self._guidance, self._scratch, order)

    def repair(self, steps: int | None = None, conversions: int = 0) -> bool:
        """Search until all paths fit with at most this many conversions, and say whether they do.

        The search also ends after ``steps`` steps, and when its budget or its time is spent.
        """
        table = self._table
        allowed = self.steps if steps is None else min(steps, self.steps)
        for count in self.run.slices(allowed, _FIRST_SLICE_STEPS):
            taken = moves.repair(
                self.graphs, table, self._guidance, self._scratch, conversions, count
            )
            self.steps -= taken
            if taken < count:
                break
        self.hop_count[:] = table.hops.size
        self.arc[:], self.color[:] = np.divmod(table.hops.channel, table.wavelengths)
        return bool(moves.is_repaired(table, conversions))

    def _fresh_guidance(self) -> moves.Guidance:
        """Draw the pace of one start at random, since no single pace suits all instances."""
        rng = self.run.rng
        growth = int(rng.choice(self.growths))
        channels = len(self._table.channels.room)
        aging_period = _LEAST_AGING_PERIOD + channels * rng.uniform(*_AGING_PERIOD_PER_CHANNEL)
        convertible_hops = len(self.arc) if self._table.converts else 0
        paths = len(self.hop_count)
        return moves.Guidance(
            conversion_weight=np.full(convertible_hops, INITIAL_WEIGHT, dtype=np.int32),
            tabu_channel=np.zeros(paths, dtype=np.int64),
            tabu_until=np.zeros(paths, dtype=np.int64),
            step=np.zeros(1, dtype=np.int64),
            raises=np.zeros(1, dtype=np.int64),
            random=random_state(rng),
            growth=growth,
            aging_period=int(aging_period),
        )

    def _entering_order(self) -> Array:
        """Put the paths that have a placement first, and long ones before short ones."""
        shuffled = self.run.rng.permutation(len(self.hop_count))
        is_unplaced = self.hop_count[shuffled] == 0
        return shuffled[np.lexsort((-self._most_hops[shuffled], is_unplaced))]
