"""Spectrum assignment: a flow for each request and format, and intervals that may not overlap.

A modulation *format* gives a request a width in slots and a reach, which is the longest route
that it allows. The request holds a *block* of adjacent slots, the same on every arc of its route.

Variables:
    format[i, c]: Request i uses its format c. Each request uses exactly one.
    takes[i, c, u, v]: Request i uses format c, and its route goes from node u to node v.
    first[i]: The lowest slot of the block of request i.
    top: The number of slots in use, which is the objective.
"""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from wavebound.bounds.rsa.routes import kinds
from wavebound.heuristics.rsa.first_fit import on_nearest
from wavebound.models.cpsat import placements
from wavebound.models.cpsat.common import (
    Choice,
    Expression,
    Interval,
    Variable,
    chosen,
    family_of_list,
    new_choice,
    total,
)
from wavebound.models.cpsat.flows import Flow, Step, family_of_flows
from wavebound.models.formulation import Formulation, Value
from wavebound.problems import limits
from wavebound.problems.rsa import RSA, Spectrum
from wavebound.problems.rsa_base import planning
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.options import Positive
from wavebound.runtime.run import Run

# For each format and step there are a Boolean, an interval and their constraints, which together
# take about as much memory as this many plain variables.
_VARIABLES_PER_STEP = 4
# A reach of this size could overflow the solver's sums, so it is compared digit by digit.
_LARGE_REACH = 10**12
_DIGIT_BASE = 10**9


class _Block(NamedTuple):
    """The slots that a request holds on one arc, if it takes that arc in one format."""

    interval: Interval
    load: Expression  # the block's width if the request does so, and otherwise 0


def build(
    instance: RSA,
    run: Run,
    symmetry: bool = True,
    palette: int | None = None,
    *,
    spare: Positive | None = None,
) -> Formulation:
    """Use an optional interval for each request, format and link, over all routes within reach."""
    if planning(instance):
        return placements.build(instance, run, symmetry, palette, spare=spare)
    enough = palette or run.objective or instance.check(on_nearest(instance))
    format_count = sum(map(len, instance.choices))
    limits.model_fits(_VARIABLES_PER_STEP * format_count * len(instance.network.arc))

    spectrum = _SpectrumModel(instance, enough + (spare or 0))
    for i in range(instance.size):
        run.checkpoint()
        spectrum.add_request(i)
    spectrum.forbid_overlaps()
    if symmetry:
        spectrum.order_equal_requests()
    return spectrum.formulation()


class _SpectrumModel:
    """The model while it is built, with a method for each family of constraints."""

    def __init__(self, instance: RSA, slot_count: int) -> None:
        self.instance = instance
        self.model = cp_model.CpModel()
        self.top = self.model.new_int_var(0, slot_count, "top")
        self.first = {
            i: self.model.new_int_var(0, slot_count, f"first[{i}]") for i in range(instance.size)
        }
        self.formats: list[Choice] = []  # by request
        self.flows: dict[tuple[int, int], Flow] = {}  # by request and format
        self.blocks: dict[int, list[_Block]] = defaultdict(list)  # by arc
        self.distances = _distances_from_endpoints(instance)

    def add_request(self, i: int) -> None:
        """Give a request one format, a route within its reach, and a block below the top."""
        source, target = self.instance.endpoints[i]
        formats = self.instance.choices[i]
        uses_format = new_choice(self.model, "format", (i,), len(formats))
        self.formats.append(uses_format)
        width = total(slots * uses for (slots, _), uses in zip(formats, uses_format))
        self.model.add(self.first[i] + width <= self.top)
        for c, (slots, reach) in enumerate(formats):
            steps = self._steps_within_reach(source, target, reach)
            flow = Flow(self.model, steps, source, {target: uses_format[c]}, f"takes{i},{c}")
            self.flows[i, c] = flow
            self._enter_each_node_once(flow, uses_format[c])
            self._hold_block(flow, self.first[i], slots)
            self._stay_within_reach(flow, reach)

    def _steps_within_reach(self, source: int, target: int, reach: int) -> list[Step]:
        """List the steps that do not leave the target, and lie on some route within reach."""
        from_source = self.distances[source]
        to_target = self.distances[target]
        steps = []
        for (u, v), arc in self.instance.network.arc.items():
            if u == target or u not in from_source:
                continue
            if from_source[u] + self.instance.units[arc] + to_target[v] <= reach:
                steps.append((u, v))
        return steps

    def _enter_each_node_once(self, flow: Flow, uses_format: Variable) -> None:
        """Keep a route simple, and empty if its format is not used. No optimum needs a loop."""
        entering = defaultdict(list)
        for (_, v), taken in flow.takes.items():
            entering[v].append(taken)
        for steps_in in entering.values():
            self.model.add_at_most_one([~uses_format, *steps_in])

    def _hold_block(self, flow: Flow, first: Variable, slots: int) -> None:
        """Put an interval on each arc, which is present if the route takes that arc."""
        for arc, is_taken in self._arcs_taken(flow).items():
            interval = self.model.new_optional_fixed_size_interval_var(first, slots, is_taken, "")
            self.blocks[arc].append(_Block(interval, slots * is_taken))

    def _arcs_taken(self, flow: Flow) -> dict[int, Variable]:
        """Return whether the route takes each arc. An undirected arc is taken one way at most."""
        steps_over = defaultdict(list)
        for step, taken in flow.takes.items():
            steps_over[self.instance.network.arc[step]].append(taken)
        is_taken = {}
        for arc, directions in steps_over.items():
            if len(directions) == 1:
                is_taken[arc] = directions[0]
            else:
                is_taken[arc] = self.model.new_bool_var("")
                self.model.add(total(directions) == is_taken[arc])
        return is_taken

    def _stay_within_reach(self, flow: Flow, reach: int) -> None:
        """Limit the length of the route.

        Lengths may have more digits than the solver's integers. They are then added as on paper,
        from the lowest digit up, and what exceeds a digit of the reach is carried to the next.
        """
        arc_of = self.instance.network.arc
        lengths = [self.instance.units[arc_of[step]] for step in flow.takes]
        if sum(lengths) <= reach:
            return

        def over_route(amounts: list[int]) -> "cp_model.LinearExpr":
            return total(amount * taken for amount, taken in zip(amounts, flow.takes.values()))

        carry: Expression = 0
        while reach >= _LARGE_REACH:
            next_carry = self.model.new_int_var(0, len(lengths) + 1, "")
            digit_sum = over_route([length % _DIGIT_BASE for length in lengths])
            self.model.add(digit_sum + carry <= reach % _DIGIT_BASE + _DIGIT_BASE * next_carry)
            lengths = [length // _DIGIT_BASE for length in lengths]
            reach //= _DIGIT_BASE
            carry = next_carry
        self.model.add(over_route(lengths) + carry <= reach)

    def forbid_overlaps(self) -> None:
        """Keep the blocks on each arc apart."""
        for blocks in self.blocks.values():
            self.model.add_no_overlap([block.interval for block in blocks])
            # This follows from the line above, and gives the LP a bound.
            self.model.add(total(block.load for block in blocks) <= self.top)

    def order_equal_requests(self) -> None:
        """Put the blocks of equal requests in rising order, since they can trade places."""
        for equal_requests in kinds(self.instance):
            for i, j in pairwise(equal_requests):
                self.model.add(self.first[i] <= self.first[j])

    def decode(self, value: Value) -> Spectrum:
        walks = []
        for i, uses_format in enumerate(self.formats):
            flow = self.flows[i, chosen(value, uses_format)]
            walks.append(next(flow.walks(value)))
        first_slots = [value(first) for first in self.first.values()]
        return Spectrum(self.instance.network.paths(walks), first_slots)

    def formulation(self) -> Formulation:
        return Formulation(
            self.model,
            {
                "takes": family_of_flows(self.flows),
                "format": family_of_list(self.formats),
                "first": self.first,
                "top": {0: self.top},
            },
            self.top,
            self.decode,
        )


def _distances_from_endpoints(instance: RSA) -> dict[int, dict[int, int]]:
    """Return the distance from each end of a request to each node that it can reach."""
    distances = {}
    for end in {node for pair in instance.endpoints for node in pair}:
        tree = instance.network.nearest(end, instance.units)
        distances[end] = {v: distance for v, (distance, _) in tree.items()}
    return distances
