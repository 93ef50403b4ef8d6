"""Spectrum assignment: a route for each request, and an order for each two that may meet.

A modulation *format* gives a request a width in slots and a reach, which is the longest route
that it allows. A request's formats are listed from the narrowest to the widest, which reaches
farthest. The request holds a *block* of adjacent slots, the same on every arc of its route.

Variables:
    takes[i, u, v]: The route of request i goes from node u to node v.
    format[i, c]: Request i uses its format c.
    first[i]: The lowest slot of the block of request i.
    held[i, arc]: The number of slots that request i holds on the arc.
    below[i, j]: The block of request i lies below that of request j.
    top: The number of slots in use, which is the objective.
"""

from itertools import combinations, permutations, product

from wavebound.heuristics.rsa.first_fit import on_nearest
from wavebound.models.formulation import Formulation, Value
from wavebound.models.milp import placements
from wavebound.models.milp.common import Builder, Expression, Family, total
from wavebound.problems import limits
from wavebound.problems.errors import NotApplicable
from wavebound.problems.rsa import RSA, Spectrum
from wavebound.problems.rsa_base import planning
from wavebound.runtime.libraries import nx
from wavebound.runtime.options import Positive
from wavebound.runtime.run import Run

# The number of slots is the big-M. Beyond this, the solver's tolerances would let blocks overlap.
_MOST_SLOTS = 100_000
# Lengths are compared in this base, so that no tolerance can hide an excess. A larger base needs
# fewer rows, and has larger coefficients than HiGHS is trusted with.
_DIGIT_BASE = 1000


def build(
    instance: RSA,
    run: Run,
    symmetry: bool = True,
    palette: int | None = None,
    *,
    spare: Positive | None = None,
) -> Formulation:
    """Use a flow for each request over all routes, and a big-M order for each two that meet."""
    if planning(instance):
        return placements.build(instance, run, symmetry, palette, spare=spare)
    slot_count = (palette or instance.check(on_nearest(instance))) + (spare or 0)
    if slot_count > _MOST_SLOTS:
        raise NotApplicable(
            f"{slot_count:,} slots are too many for the solver's tolerances; use cpsat"
        )
    limits.model_fits(instance.size**2 * len(instance.network.ends))

    spectrum = _SpectrumModel(Builder(run), instance, slot_count)
    for i in range(instance.size):
        spectrum.choose_format(i)
        spectrum.conserve_flow(i)
        spectrum.hold_slots(i)
        spectrum.stay_within_reach(i)
    spectrum.limit_loads()
    below = spectrum.order_blocks()

    return Formulation(
        spectrum.lp.model,
        {
            "takes": spectrum.takes,
            "format": spectrum.format,
            "first": spectrum.first,
            "below": below,
            "top": {0: spectrum.top},
        },
        total([spectrum.top]),
        spectrum.decode,
    )


class _SpectrumModel:
    """The model while it is built, with a method for each family of constraints.

    Attributes:
        width: For each request, the slots that its format needs.
        on_arc: For each request and arc, 1 if the route takes the arc in either direction.
    """

    def __init__(self, lp: Builder, instance: RSA, slot_count: int) -> None:
        self.lp = lp
        self.instance = instance
        self.network = instance.network
        self.slot_count = slot_count
        self.requests = range(instance.size)
        self.arcs = range(len(self.network.ends))

        self.top = lp.variable("top", high=slot_count)
        self.first = lp.family("first", self.requests, high=slot_count)
        steps = ((i, u, v) for i in self.requests for u, v in self.network.arc)
        self.takes = lp.family("takes", steps)
        formats = ((i, c) for i in self.requests for c in range(len(instance.choices[i])))
        self.format = lp.family("format", formats)
        widest = max((max(self._widths(i)) for i in self.requests), default=0)
        self.held = lp.family("held", product(self.requests, self.arcs), widest, integer=False)

        self.width: dict[int, Expression] = {}
        self.on_arc: dict[tuple[int, int], Expression] = {}

    def _widths(self, i: int) -> list[int]:
        return [slots for slots, _ in self.instance.choices[i]]

    def choose_format(self, i: int) -> None:
        """Give a request one format, and keep its block below the top."""
        widths = self._widths(i)
        self.lp.require(total(self.format[i, c] for c in range(len(widths))) == 1)
        self.width[i] = total(slots * self.format[i, c] for c, slots in enumerate(widths))
        self.lp.require(self.first[i] + self.width[i] <= self.top)

    def conserve_flow(self, i: int) -> None:
        """Send one unit from the request's source to its target."""
        source, target = self.instance.endpoints[i]
        supply = {source: 1, target: -1}
        for v, neighbors in enumerate(self.network.neighbors):
            if neighbors:
                leaving = total(self.takes[i, v, u] - self.takes[i, u, v] for u in neighbors)
                self.lp.require(leaving == supply.get(v, 0))

    def hold_slots(self, i: int) -> None:
        """Let the route take each arc once at most, and hold the request's width there."""
        widths = self._widths(i)
        narrowest, widest = widths[0], widths[-1]
        for arc, (u, v) in enumerate(self.network.ends):
            steps = [self.takes[i, u, v]]
            if not self.network.directed:
                steps.append(self.takes[i, v, u])
            on_arc = total(steps)
            self.on_arc[i, arc] = on_arc
            self.lp.require(on_arc <= 1)
            self.lp.require(self.held[i, arc] >= narrowest * on_arc)
            self.lp.require(self.held[i, arc] >= self.width[i] - widest * (1 - on_arc))

    def stay_within_reach(self, i: int) -> None:
        """Limit the length of the route to the reach of its format.

        The two are compared as on paper, from the lowest digit up. What exceeds a digit of the
        reach is carried to the next, and nothing may be carried out of the highest.
        """
        lengths = self.instance.units
        reaches = [reach for _, reach in self.instance.choices[i]]
        if reaches[0] >= sum(lengths):
            return
        digit_count = _digit_count(max(*lengths, reaches[-1]))
        carries = [
            self.lp.variable(f"carry_{i}_{d}", high=len(lengths) + 1) for d in range(1, digit_count)
        ]
        carry_into = [0, *carries]
        carry_out_of = [*carries, 0]
        for d in range(digit_count):
            length = total(_digit(lengths[arc], d) * self.on_arc[i, arc] for arc in self.arcs)
            reach = total(_digit(reaches[c], d) * self.format[i, c] for c in range(len(reaches)))
            self.lp.require(length + carry_into[d] - reach - _DIGIT_BASE * carry_out_of[d] <= 0)

    def limit_loads(self) -> None:
        """Keep each arc's load below the top. ``order_blocks`` implies it, but not in the LP."""
        for arc in self.arcs:
            self.lp.require(total(self.held[i, arc] for i in self.requests) <= self.top)

    def order_blocks(self) -> Family:
        """Put one block below the other wherever two routes share an arc. Return ``below``."""
        below: Family = self.lp.family("below", permutations(self.requests, 2))
        for i, j in combinations(self.requests, 2):
            for arc in self.arcs:
                routes_on_arc = self.on_arc[i, arc] + self.on_arc[j, arc]
                self.lp.require(routes_on_arc <= 1 + below[i, j] + below[j, i])
            self.lp.require(below[i, j] + below[j, i] <= 1)
            for lower, upper in ((i, j), (j, i)):
                slack = self.slot_count * (1 - below[lower, upper])
                self.lp.require(self.first[lower] + self.width[lower] <= self.first[upper] + slack)
        return below

    def decode(self, value: Value) -> Spectrum:
        """Take each route as a shortest path within its flow, which drops the flow's cycles."""
        walks = []
        for i, (source, target) in enumerate(self.instance.endpoints):
            taken = nx.DiGraph((u, v) for u, v in self.network.arc if value(self.takes[i, u, v]))
            walks.append(nx.shortest_path(taken, source, target))
        first_slots = [value(self.first[i]) for i in self.requests]
        return Spectrum(self.network.paths(walks), first_slots)


def _digit(number: int, position: int) -> int:
    return number // _DIGIT_BASE**position % _DIGIT_BASE


def _digit_count(number: int) -> int:
    count = 1
    while number >= _DIGIT_BASE**count:
        count += 1
    return count
