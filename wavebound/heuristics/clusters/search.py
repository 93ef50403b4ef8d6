"""The search as Python sees it."""

from collections.abc import Collection

import numpy as np

from wavebound.heuristics.clusters import moves
from wavebound.problems import limits
from wavebound.problems.networked import Routed
from wavebound.runtime.jit import Array, packed, random_state
from wavebound.runtime.run import Run

# A bond's chance to break, times the wavelengths: the more there are, the slower a break heals.
_HOT, _COLD, _STAGES = 0.025, 0.001, 16


class ClusterSearch:
    """Paths on fixed routes, and the ``steps`` that may still be spent on them (None: any)."""

    def __init__(
        self, instance: Routed, run: Run, steps: int | None = None, barred: Collection[int] = ()
    ) -> None:
        self.run, self.steps = run, 2**62 if steps is None else steps
        self.first, self.arc = packed(instance.routes)
        self.node = packed([walk[:-1] for walk in instance.walks])[1]  # where each hop begins
        self._nodes = len(instance.nodes)
        self._joined = np.append(1 + np.isin(self.node, list(barred)), 0).astype(np.int8)
        self._joined[self.first] = 0

    @staticmethod
    def default_steps(paths: int) -> int:
        return min(5_000_000, 5000 + 10 * paths * paths)

    @property
    def alive(self) -> bool:
        return self.steps > 0 and not self.run.over

    def start(
        self, fibers: Array, wavelengths: int, colors: Array, needed: Array | None = None
    ) -> None:
        """Lay the hops out on these fibers, which have room for them, and near these colors.

        ``needed`` has the conversions that each node is known to need.
        """
        self.wavelengths, hops, places = wavelengths, len(self.arc), int(fibers.sum()) * wavelengths
        limits.table_fits(8 * places, "fibers by wavelengths")

        def ints(size: int, fill: int = 0) -> Array:
            return np.full(size, fill, dtype=np.int32)

        self._sheet = sheet = moves.Sheet(
            self.arc,
            self._joined,
            self.node,
            ints(self._nodes) if needed is None else -needed.astype(np.int32),
            np.array(colors, dtype=np.int32),
            ints(hops),
            ((fibers.cumsum() - fibers) * wavelengths).astype(np.int32),
            fibers.astype(np.int32),
            ints(places, -1),
            np.zeros(places, dtype=np.int64),
            ints(hops),
            ints(hops, -1),
            ints(2 * int(fibers.sum())),
            ints(4 * int(fibers.sum())),
            ints(hops),
            random_state(self.run.rng),
            np.zeros(4, dtype=np.int64),
        )
        moves.lay_out(sheet, wavelengths)
        sheet.best[:], sheet.state[moves.BEST] = sheet.color, sheet.state[moves.COST]
        self.pressure = np.zeros(len(fibers))  # for each arc, how often conversions were beside it

    @property
    def conversions(self) -> int:
        """The fewest since the start; each at a barred node counts ``BARRED``."""
        return int(self._sheet.state[moves.BEST])

    @property
    def colors(self) -> Array:
        """The wavelength of each hop when there were fewest conversions."""
        return self._sheet.best

    @property
    def joints(self) -> Array:
        """The hops that follow a conversion now."""
        return self._sheet.members[: self._sheet.state[moves.LISTED]]

    def cool(self, steps: int, goal: int = 0) -> None:
        """One cooling from where the last one ended. It stops at ``goal`` conversions."""
        sheet = self._sheet
        scale = self.run.rng.choice([0.4, 1, 1.5]) / self.wavelengths
        yielding = self.run.rng.choice([1, 1, 30, 1e6])
        for rate in np.geomspace(_HOT * scale, _COLD * scale, _STAGES).tolist():
            # While a barred node converts, the other bonds may give way; then its own may hold.
            rates = (rate * yielding, rate) if self._barred() else (rate, rate * (yielding == 1))
            for count in self.run.slices(min(-(-steps // _STAGES), self.steps), 64):
                taken = moves.advance(sheet, self.wavelengths, *rates, goal, count)
                self.steps -= max(taken, 1)
                if self.conversions <= goal:
                    return
            joints = self.joints[self._joined[self.joints] > self._barred()]
            self.pressure *= 0.8
            np.add.at(self.pressure, self.arc[np.concatenate((joints, joints - 1))], 1)

    def _barred(self) -> bool:
        return bool(self._sheet.state[moves.COST] >= moves.BARRED)
