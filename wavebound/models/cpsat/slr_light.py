"""Following the light through shift Latin routers, for both models of ``slr``.

A *turn* passes one wavelength from a fiber that enters a router to one that leaves it. An *access
port* holds no fiber, and is where a lightpath starts or ends. Once the turns are decided, the light
has no choice left. A wavelength on a fiber comes from the one fiber that feeds it, or from an
access port of the fiber's tail if none does. It goes on to one fiber, or else ends at an access
port of the fiber's head.

Variables:
    carries[s, k, f]: Fiber f carries light from source s on wavelength k.
    ends[s, k, f]: That light ends at the fiber's head, and serves a request there.

The model may claim ``carries`` only if it also claims it for the feeding fiber, and so on back to
a start at s. A closed loop of turns can claim any source, but it never reaches an access port, and
so serves no request.
"""

from collections import Counter

from wavebound.models.cpsat.common import Family, Model, Variable, total
from wavebound.problems.slr import SLR
from wavebound.runtime.run import Run


def count_served(model: Model, instance: SLR, turn: Family, run: Run) -> Family:
    """Return ``served[s, t]``, given ``turn[e, f, k]`` for each turn and wavelength."""
    light = _Light(model, instance, turn)
    for k in range(instance.router_size):
        light.follow_wavelength(k, run)
    served: Family = {}
    for (s, t), count in light.demand.items():
        served[s, t] = model.new_int_var(0, count, f"served[{s},{t}]")
        model.add(served[s, t] == total(light.arrivals[s, t]))
    return served


class _Light:
    """The constraints on the light, added one wavelength at a time.

    Attributes:
        demand: The number of requests for each (source, target).
        arrivals: The ``ends`` variables that serve each such pair.
    """

    def __init__(self, model: Model, instance: SLR, turn: Family) -> None:
        self.model = model
        self.instance = instance
        self.turn = turn
        self.demand = Counter(instance.endpoints)
        self.sources = sorted({source for source, _ in self.demand})
        self.arrivals: dict[tuple[int, int], list[Variable]] = {pair: [] for pair in self.demand}

    def follow_wavelength(self, k: int, run: Run) -> None:
        """Add the variables and constraints of one wavelength."""
        fibers = range(len(self.instance.fibers))
        carries = []  # by fiber and source
        for f in fibers:
            carries.append(
                {s: self.model.new_bool_var(f"carries[{s},{k},{f}]") for s in self.sources}
            )
        for f in fibers:
            run.checkpoint()
            self._follow_fiber(f, k, carries)

    def _follow_fiber(self, f: int, k: int, carries: list[dict[int, Variable]]) -> None:
        """Say where the light on one fiber comes from, and let it either go on or end."""
        tail, head = self.instance.fibers[f]
        entering_tail, _ = self.instance.ports[tail]
        _, leaving_head = self.instance.ports[head]
        fed_by = {e: self.turn[e, f, k] for e in entering_tail}
        goes_on = [self.turn[f, g, k] for g in leaving_head]
        self.model.add_at_most_one(fed_by.values())
        self.model.add_at_most_one(carries[f].values())
        ends = []
        for s, claim in carries[f].items():
            if s != tail:  # the light cannot start here, so some fiber must feed it
                self.model.add_bool_or([~claim, *fed_by.values()])
            for e, feeds in fed_by.items():
                self.model.add_bool_or([~claim, ~feeds, carries[e][s]])
            if (s, head) in self.demand:
                ends_here = self.model.new_bool_var(f"ends[{s},{k},{f}]")
                self.model.add_implication(ends_here, claim)
                self.arrivals[s, head].append(ends_here)
                ends.append(ends_here)
        self.model.add_at_most_one([*goes_on, *ends])
