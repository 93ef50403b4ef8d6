"""Lightpaths through routers as flows: one for each source and wavelength, over the turns.

A *turn* (e, f) leads from fiber e, which enters a router, to fiber f, which leaves it. A lightpath
starts and ends at an *access port*, which holds no fiber: its first turn is from ``ACCESS``, and
its last is to ``ACCESS``. The flows may take any turn here. ``slr`` then limits them to the turns
that the ports make, and ``slr_relaxations`` to what the fibers and routers have room for.
"""

from collections import Counter, defaultdict
from itertools import product
from typing import NamedTuple

from wavebound.models.milp.common import Builder, Family, Variable, total
from wavebound.problems import limits
from wavebound.problems.slr import RouterProblem

ACCESS = -1  # stands for an access port, in place of a fiber

Turn = tuple[int, int]


class Light(NamedTuple):
    """The variables of the flows."""

    flow: Family  # by source s, wavelength k and turn (e, f)
    through: dict[tuple[int, int, int], list[Variable]]  # on turn (e, f) with wavelength k
    served: Family  # the number of requests from s to t that are served


def add_light(lp: Builder, instance: RouterProblem, integer: bool = False) -> Light:
    """Add the flows, and count the requests that they serve.

    The flows must be ``integer`` unless other integer variables decide where the light goes.
    """
    demand = Counter(instance.endpoints)
    sources = sorted({s for s, _ in demand})
    turn_count = sum(len(entering) ** 2 for entering, _ in instance.ports)
    limits.model_fits(len(sources) * instance.router_size * turn_count)

    flows: Family = {}
    through = defaultdict(list)
    arrivals = defaultdict(list)  # by (source, target)
    for s in sources:
        turns = _turns_from(instance, s, demand)
        for k in range(instance.router_size):
            flow = {
                turn: lp.variable(f"flow_{s}_{k}_{i}", integer=integer)
                for i, turn in enumerate(turns)
            }
            _conserve(lp, flow, len(instance.fibers))
            for (e, f), amount in flow.items():
                flows[s, k, e, f] = amount
                through[e, f, k].append(amount)
                if f == ACCESS:
                    _, target = instance.fibers[e]
                    arrivals[s, target].append(amount)

    served: Family = {
        (s, t): lp.variable(f"served_{s}_{t}", high=count) for (s, t), count in demand.items()
    }
    for s, t in demand:
        lp.require(total(arrivals[s, t]) - served[s, t] == 0)
    return Light(flows, through, served)


def _turns_from(
    instance: RouterProblem, source: int, demand: Counter[tuple[int, int]]
) -> list[Turn]:
    """List the turns for a source's light, which starts there and ends at one of its targets."""
    _, leaving_source = instance.ports[source]
    turns = [(ACCESS, f) for f in leaving_source]
    for v, (entering, leaving) in enumerate(instance.ports):
        exits = list(leaving)
        if (source, v) in demand:
            exits.append(ACCESS)
        turns += product(entering, exits)
    return turns


def _conserve(lp: Builder, flow: dict[Turn, Variable], fiber_count: int) -> None:
    """Make what turns onto each fiber equal to what turns off it."""
    onto = defaultdict(list)
    off = defaultdict(list)
    for (e, f), amount in flow.items():
        off[e].append(amount)
        onto[f].append(amount)
    for f in range(fiber_count):
        lp.require(total(onto[f]) - total(off[f]) == 0)
