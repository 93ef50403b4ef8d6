"""Lightpaths through routers as flows: one for each source and wavelength, over the turns."""

from collections import Counter, defaultdict
from itertools import product
from typing import Any, NamedTuple

from wavebound.models.milp.common import Builder, Variables, total
from wavebound.problems import limits
from wavebound.problems.slr import RouterProblem

ACCESS = -1


class Light(NamedTuple):
    # (entering fiber, leaving fiber, wavelength) -> the flows that take this turn. ACCESS in
    # place of a fiber marks a start or an end.
    through: dict[tuple[int, int, int], list[Any]]
    served: Variables


def flows(lp: Builder, instance: RouterProblem) -> Light:
    wanted = Counter(instance.endpoints)
    sources, size = sorted({s for s, _ in wanted}), instance.router_size
    limits.model_fits(len(sources) * size * sum(len(ins) ** 2 for ins, _ in instance.ports))
    through, arrivals = defaultdict(list), defaultdict(list)
    for s, k in product(sources, range(size)):
        turns = [(ACCESS, f) for f in instance.ports[s][1]]
        for v, (entering, leaving) in enumerate(instance.ports):
            turns += product(entering, [*leaving, ACCESS] if (s, v) in wanted else leaving)
        onto, off = defaultdict(list), defaultdict(list)
        for i, (e, f) in enumerate(turns):
            flow = lp.variable(f"flow_{s}_{k}_{i}", integer=False)
            through[e, f, k].append(flow)
            off[e].append(flow)
            onto[f].append(flow)
            if f == ACCESS:
                arrivals[s, instance.fibers[e][1]].append(flow)
        for f in range(len(instance.fibers)):
            lp.require(total(onto[f]) - total(off[f]) == 0)
    served = {(s, t): lp.variable(f"served_{s}_{t}", 0, count) for (s, t), count in wanted.items()}
    for pair, count in served.items():
        lp.require(total(arrivals[pair]) - count == 0)
    return Light(through, served)
