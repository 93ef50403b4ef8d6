"""The class that runs the cluster search: it owns the arrays, the cooling and the step budget.

The search minimizes *conversions*: changes of wavelength between two *hops*, which are the single
arcs of a path. A *bond* joins two consecutive hops that have one wavelength, and a step may break
it (see ``moves``). A *cooling* is a series of steps over which the rate of such breaks falls. A
*barred* node may not convert, and a bond there is barred too; all other bonds are *plain*.
"""

from collections.abc import Collection

import numpy as np

from wavebound.heuristics.clusters import moves
from wavebound.heuristics.clusters.state import (
    BARRED_JOINT,
    BEST_COST,
    CONVERSION_COUNT,
    COST,
    NO_JOINT,
    PLAIN_JOINT,
    Paths,
    empty_state,
)
from wavebound.problems import limits
from wavebound.problems.networked import Routed
from wavebound.runtime.jit import Array, packed, random_state
from wavebound.runtime.run import Run

# The default budget grows with the square of the number of paths, between these two limits. More
# steps allow more and slower coolings.
_LEAST_STEPS = 5000
_MOST_STEPS = 5_000_000
_STEPS_PER_SQUARED_PATH = 10
_UNLIMITED_STEPS = 2**62

# The rate at which bonds break falls geometrically between these. Both are divided by the number of
# wavelengths, since a break heals more slowly the more there are. Higher rates make smaller and
# quicker clusters, and more conversions.
_FIRST_RATE = 0.025
_LAST_RATE = 0.001
# A cooling has this many stages of one rate. More are smoother, and cost more calls of the kernel.
_STAGES = 16
# Each cooling draws one of these factors for its rates, since no single factor suits every
# instance.
_RATE_FACTORS = (0.4, 1, 1.5)
# Each cooling also draws how many times stronger a barred bond is than a plain one. Stronger ones
# drive conversions away from barred nodes sooner, and leave more of them elsewhere.
_BARRED_STRENGTHS = (1, 1, 30, 1e6)

# The share of the pressure that outlasts a stage. A higher one remembers earlier stages for longer.
_PRESSURE_DECAY = 0.8
# A step can cover the whole network, so a stage first looks at the clock after only this many
# steps.
_FIRST_SLICE = 64
# About how many table entries a state needs per *place*, which is one wavelength on one fiber, for
# the check against the limit on memory.
_ENTRIES_PER_PLACE = 8


class ClusterSearch:
    """A search for wavelengths with few conversions, for paths on fixed routes.

    Call ``start``, and then ``cool`` as often as wanted. ``start`` may be called again.

    Args:
        instance: The paths.
        run: The run that gives the time and the random numbers. Nothing is offered to it.
        steps: The budget of steps for all coolings together, or None for no limit.
        barred: The nodes that may not convert.

    Attributes:
        steps: What is left of the budget.
        first: Path p has the hops from ``first[p]`` up to, but without, ``first[p + 1]``.
        arc: The arc of each hop.
        node: The node where each hop begins.
        wavelengths: The number of wavelengths since the last start.
        pressure: For each arc, how often conversions were beside it, with more weight on the latest
            stages.
    """

    def __init__(
        self, instance: Routed, run: Run, steps: int | None = None, barred: Collection[int] = ()
    ) -> None:
        self.run = run
        self.steps = _UNLIMITED_STEPS if steps is None else steps
        self.first, self.arc = packed(instance.routes)
        _, self.node = packed([walk[:-1] for walk in instance.walks])
        self._node_count = len(instance.nodes)

        joint_kind = np.full(len(self.arc) + 1, PLAIN_JOINT, dtype=np.int8)
        joint_kind[np.flatnonzero(np.isin(self.node, list(barred)))] = BARRED_JOINT
        joint_kind[self.first] = NO_JOINT
        self._paths = Paths(self.arc, self.node, joint_kind)

    @staticmethod
    def default_steps(paths: int) -> int:
        """Return the default budget for this many paths."""
        return min(_MOST_STEPS, _LEAST_STEPS + _STEPS_PER_SQUARED_PATH * paths**2)

    @property
    def alive(self) -> bool:
        """Whether steps are left and the run goes on."""
        return self.steps > 0 and not self.run.over

    @property
    def conversions(self) -> int:
        """The fewest conversions since the start; each at a barred node counts ``BARRED``."""
        return int(self._state.counters[BEST_COST])

    @property
    def colors(self) -> Array:
        """The wavelength of each hop when there were fewest conversions."""
        return self._state.hops.best_color

    @property
    def joints(self) -> Array:
        """The hops that follow a conversion in the current state."""
        return self._state.conversions.joints[: self._state.counters[CONVERSION_COUNT]]

    def start(
        self, fibers: Array, wavelengths: int, colors: Array, needed: Array | None = None
    ) -> None:
        """Lay the hops out afresh.

        Args:
            fibers: The number of fibers of each arc. They must have room for all its hops.
            wavelengths: The number of wavelengths of each fiber.
            colors: The wavelength that each hop should get if there is room.
            needed: The conversions that each node is known to need. The search spends fewer steps
                on those.
        """
        place_count = int(fibers.sum()) * wavelengths
        limits.table_fits(_ENTRIES_PER_PLACE * place_count, "fibers by wavelengths")
        if needed is None:
            needed = np.zeros(self._node_count)
        random = random_state(self.run.rng)
        self._state = empty_state(self._paths, fibers, wavelengths, colors, needed, random)
        moves.lay_out(self._state, wavelengths)
        self.wavelengths = wavelengths
        self.pressure = np.zeros(len(fibers))

    def cool(self, steps: int, goal: int = 0) -> None:
        """Cool once, from the current state, and stop early at ``goal`` conversions."""
        scale = self.run.rng.choice(_RATE_FACTORS) / self.wavelengths
        barred_strength = float(self.run.rng.choice(_BARRED_STRENGTHS))
        steps_per_stage = -(-steps // _STAGES)  # rounded up
        for rate in np.geomspace(_FIRST_RATE * scale, _LAST_RATE * scale, _STAGES).tolist():
            rates = self._break_rates(rate, barred_strength)
            for count in self.run.slices(min(steps_per_stage, self.steps), _FIRST_SLICE):
                taken = moves.advance(self._state, self.wavelengths, rates, goal, count)
                # A call that has nothing to do costs a step too, so that every budget runs out.
                self.steps -= max(taken, 1)
                if self.conversions <= goal:
                    return
            self._update_pressure()

    def _has_barred_conversion(self) -> bool:
        return bool(self._state.counters[COST] >= moves.BARRED)

    def _break_rates(self, rate: float, barred_strength: float) -> moves.BreakRates:
        """Return the rates of a stage.

        While a barred node converts, the plain bonds are weakened, so that the conversion can move
        to them. Once none does, barred bonds do not break at all, unless ``barred_strength`` is 1.
        """
        if self._has_barred_conversion():
            return moves.BreakRates(plain=rate * barred_strength, barred=rate)
        if barred_strength > 1:
            return moves.BreakRates(plain=rate, barred=0.0)
        return moves.BreakRates(plain=rate, barred=rate)

    def _update_pressure(self) -> None:
        """Let the pressure decay, and raise it on the two arcs beside each conversion.

        While any barred node converts, only the conversions at barred nodes count.
        """
        joints = self.joints
        if self._has_barred_conversion():
            joints = joints[self._paths.joint_kind[joints] == BARRED_JOINT]
        self.pressure *= _PRESSURE_DECAY
        np.add.at(self.pressure, self.arc[np.concatenate((joints, joints - 1))], 1)
