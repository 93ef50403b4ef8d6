"""Routing in rounds, for a set of requests or for a sequence in which they come and go.

A *round* is one of several periods in which requests are sent. Two requests *meet* if they share a
link in the same round. With generalized switches, requests that meet need different wavelengths. An
elementary switch cannot tell wavelengths apart, so all the requests that are joined by a chain of
meetings, which form a *group*, need different ones.

Variables:
    round[i]: The round of request i.
    wavelength[i]: Its wavelength.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

from wavebound.heuristics.rwa.rounds import by_wavelength
from wavebound.models.cpsat import rwa
from wavebound.models.cpsat.common import Variable, new_used_labels, total
from wavebound.models.cpsat.flows import Flow
from wavebound.models.formulation import Formulation, Value
from wavebound.problems import limits
from wavebound.problems.rwa import (
    Rounds,
    Routing,
    RoutingProblem,
    Schedule,
    from_one_round,
    one_round,
)
from wavebound.problems.sequences import RoutingSequence
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.run import Run

_ByRequest = dict[int, Variable]


def build(
    instance: Rounds, run: Run, symmetry: bool = True, palette: int | None = None
) -> Formulation:
    """Use the ``rwa`` model for generalized switches, and a route for each request otherwise."""
    if instance.switches == "generalized" and palette is None:
        return _as_one_round(instance, run, symmetry)

    enough = palette or run.objective or len(set(by_wavelength(instance, run).rounds))
    schedule = _ScheduleModel(instance, enough, symmetry, run)
    requests = range(instance.size)
    wavelength = schedule.new_wavelengths(requests, instance.capacity)
    schedule.separate(requests, wavelength, instance.switches)
    round_count = schedule.count_rounds()

    def decode(value: Value) -> Schedule:
        wavelengths = [value(wavelength[i]) for i in requests]
        paths = instance.network.paths(schedule.walks(value))
        return Schedule(paths, wavelengths, schedule.rounds(value))

    return Formulation(
        schedule.model, {"round": schedule.round, "wavelength": wavelength}, round_count, decode
    )


def _as_one_round(instance: Rounds, run: Run, symmetry: bool) -> Formulation:
    """Build the ``rwa`` model, each of whose wavelengths stands for a round and a wavelength.

    A round has ``capacity`` wavelengths, so W wavelengths of that model take ceil(W / capacity)
    rounds.
    """
    single = one_round(instance)
    built = rwa.build(single, run.sub(single), symmetry)
    round_count = built.model.new_int_var(0, instance.size, "rounds")
    built.model.add(instance.capacity * round_count >= built.objective)

    def decode(value: Value) -> Schedule:
        routing = built.decode(value)
        assert isinstance(routing, Routing)
        return from_one_round(instance, routing)

    return Formulation(built.model, built.variables, round_count, decode)


def build_sequence(instance: RoutingSequence, run: Run) -> Formulation:
    """Minimize the wavelengths that the busiest moment of a sequence needs.

    A moment is a set of requests that are present together. A request keeps its route and its
    round. It keeps its wavelength too, unless the switches are elementary.
    """
    schedule = _ScheduleModel(instance, instance.rounds, symmetry=True, run=run)
    enough = instance.size
    peak = schedule.model.new_int_var(0, enough, "peak")
    kept_wavelength = schedule.new_wavelengths(range(instance.size), enough)
    by_moment = []
    for moment in instance.moments:
        if instance.switches == "generalized":
            wavelength = kept_wavelength
        else:
            wavelength = schedule.new_wavelengths(moment, enough)
        by_moment.append(wavelength)
        schedule.separate(moment, wavelength, instance.switches)
        for i in moment:
            schedule.model.add(wavelength[i] < peak)

    def decode(value: Value) -> Schedule:
        # Here a ``Schedule`` holds a list for each moment, in place of a number for each request.
        wavelengths: list[Any] = []
        for moment, wavelength in zip(instance.moments, by_moment):
            wavelengths.append([value(wavelength[i]) for i in moment])
        paths = instance.network.paths(schedule.walks(value))
        return Schedule(paths, wavelengths, schedule.rounds(value))

    return Formulation(schedule.model, {}, peak, decode)


class _ScheduleModel:
    """A route and a round for each request, to which the caller adds wavelengths.

    Attributes:
        flows: The route of each request.
        on_arc: For each request and arc, a Boolean that is true if the route takes the arc.
        round: The round of each request.
    """

    def __init__(
        self, instance: RoutingProblem, most_rounds: int, symmetry: bool, run: Run
    ) -> None:
        limits.model_fits(instance.size**2 * len(instance.links))
        self.network = instance.network
        self.most_rounds = most_rounds
        self.symmetry = symmetry
        self.run = run
        self.model = cp_model.CpModel()
        self.flows: list[Flow] = []
        self.on_arc: list[list[Variable]] = []
        self.round: _ByRequest = {}
        self._meets: dict[tuple[int, int], Variable] = {}
        for i, (source, target) in enumerate(instance.endpoints):
            run.checkpoint()
            self._add_route(i, source, target)
            self._add_round(i)

    def _add_route(self, i: int, source: int, target: int) -> None:
        flow = Flow(self.model, self.network.arc, source, {target: 1}, f"flow{i}")
        on_arc = [self.model.new_bool_var("") for _ in self.network.ends]
        for step, taken in flow.takes.items():
            self.model.add_implication(taken, on_arc[self.network.arc[step]])
        self.flows.append(flow)
        self.on_arc.append(on_arc)

    def _add_round(self, i: int) -> None:
        last = self.most_rounds - 1
        if self.symmetry:  # rounds can be numbered in the order of their first requests
            last = min(i, last)
        self.round[i] = self.model.new_int_var(0, last, f"round[{i}]")

    def new_wavelengths(self, requests: Sequence[int], count: int) -> _ByRequest:
        """Add a wavelength below ``count`` for each of these requests."""
        return {i: self.model.new_int_var(0, count - 1, f"wavelength[{i}]") for i in requests}

    def separate(self, present: Sequence[int], wavelength: _ByRequest, switches: str) -> None:
        """Give different wavelengths to those of the present requests that need them."""
        model = self.model
        # A group is named by the position of its first member.
        group = {i: model.new_int_var(0, position, "") for position, i in enumerate(present)}
        for i, j in combinations(present, 2):
            self.run.checkpoint()
            model.add(wavelength[i] != wavelength[j]).only_enforce_if(self._meet(i, j))
            if switches == "elementary":
                model.add(group[i] == group[j]).only_enforce_if(self._meet(i, j))
        if switches == "elementary" and present:
            # Each pair of a group and a wavelength is one number, and is taken at most once.
            stride = max(wavelength[i].domain.max() for i in present) + 1
            model.add_all_different(stride * group[i] + wavelength[i] for i in present)

    def _meet(self, i: int, j: int) -> Variable:
        """Return a Boolean that is true if the two requests share a link in the same round."""
        if (i, j) not in self._meets:
            meet = self.model.new_bool_var("")
            in_different_rounds = self.model.new_bool_var("")
            self.model.add(self.round[i] != self.round[j]).only_enforce_if(in_different_rounds)
            for i_on_arc, j_on_arc in zip(self.on_arc[i], self.on_arc[j]):
                self.model.add_bool_or([~i_on_arc, ~j_on_arc, in_different_rounds, meet])
            self._meets[i, j] = meet
        return self._meets[i, j]

    def count_rounds(self) -> Variable:
        """Return a variable that is at least the number of rounds in use."""
        count = self.model.new_int_var(0, self.most_rounds, "rounds")
        used = list(new_used_labels(self.model, self.most_rounds, self.symmetry).values())
        for own_round in self.round.values():
            self.model.add_element(own_round, used, 1)  # used[own_round] == 1
            if self.symmetry:  # the rounds in use are then the lowest
                self.model.add(own_round < count)
        self.model.add(count >= total(used))
        return count

    def walks(self, value: Value) -> list[list[int]]:
        """Read the route of each request in a solution."""
        return [next(flow.walks(value)) for flow in self.flows]

    def rounds(self, value: Value) -> list[int]:
        """Read the round of each request in a solution."""
        return [value(own_round) for own_round in self.round.values()]
