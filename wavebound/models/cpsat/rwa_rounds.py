"""Routing in rounds, for a set of requests or for a sequence in which they come and go."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

from wavebound.heuristics.rwa.rounds import by_wavelength
from wavebound.models.cpsat import rwa
from wavebound.models.cpsat.common import Variables, prefix, total
from wavebound.models.cpsat.flows import Flow
from wavebound.models.formulation import Formulation, Value
from wavebound.problems import limits
from wavebound.problems.rwa import Rounds, RoutingProblem, Schedule, from_one_round, one_round
from wavebound.problems.sequences import RoutingSequence
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.run import Run


def build(
    instance: Rounds, run: Run, symmetry: bool = True, palette: int | None = None
) -> Formulation:
    """The ``rwa`` model for generalized switches; a route for each request for elementary ones."""
    if instance.switches == "generalized" and palette is None:
        # A round and a wavelength together act as one wavelength of a single round.
        inner = rwa.build(one_round(instance), run.sub(one_round(instance)), symmetry)
        count = inner.model.new_int_var(0, instance.size, "rounds")
        inner.model.add(instance.capacity * count >= inner.objective)

        def split(value: Value) -> Schedule:
            routing: Any = inner.decode(value)
            return from_one_round(instance, routing)

        return Formulation(inner.model, inner.variables, count, split)

    enough = palette or run.objective or len(set(by_wavelength(instance, run).rounds))
    plan = _Plan(instance, enough, symmetry, run)
    everyone = range(instance.size)
    color = plan.wavelengths(everyone, instance.capacity)
    plan.separate(everyone, color, instance.switches)
    count = plan.model.new_int_var(0, enough, "rounds")
    used = prefix(plan.model, enough, "used", symmetry)
    for chosen in plan.round.values():
        plan.model.add_element(chosen, list(used.values()), 1)
        if symmetry:
            plan.model.add(chosen < count)
    plan.model.add(count >= total(used.values()))

    def decode(value: Value) -> Schedule:
        return plan.schedule(value, [value(color[i]) for i in everyone])

    return Formulation(plan.model, {"round": plan.round, "wavelength": color}, count, decode)


def build_sequence(instance: RoutingSequence, run: Run) -> Formulation:
    """Fewest wavelengths at the peak. Only elementary switches recolor between moments."""
    plan = _Plan(instance, instance.rounds, True, run)
    most = instance.size
    peak, kept = plan.model.new_int_var(0, most, "peak"), plan.wavelengths(range(most), most)
    colors = []
    for moment in instance.moments:
        colors.append(
            kept if instance.switches == "generalized" else plan.wavelengths(moment, most)
        )
        plan.separate(moment, colors[-1], instance.switches)
        for i in moment:
            plan.model.add(colors[-1][i] < peak)

    def decode(value: Value) -> Schedule:
        taken = [[value(c[i]) for i in moment] for moment, c in zip(instance.moments, colors)]
        return plan.schedule(value, taken)

    return Formulation(plan.model, {}, peak, decode)


class _Plan:
    """A route and a round for each request."""

    def __init__(self, instance: RoutingProblem, rounds: int, symmetry: bool, run: Run) -> None:
        limits.model_fits(instance.size**2 * len(instance.links))
        self.instance, self.model, self.run = instance, cp_model.CpModel(), run
        network, model = instance.network, self.model
        self.flows, self.takes, self.round = [], [], {}
        self.meets: Variables = {}
        for i, (s, t) in enumerate(instance.endpoints):
            run.checkpoint()
            self.flows.append(Flow(model, network.arc, s, {t: 1}, f"flow{i}"))
            self.takes.append([model.new_bool_var("") for _ in network.ends])
            for step, taken in self.flows[i].on.items():
                model.add_implication(taken, self.takes[i][network.arc[step]])
            # Rounds can be numbered in the order of their first requests.
            last = min(i, rounds - 1) if symmetry else rounds - 1
            self.round[i] = model.new_int_var(0, last, f"round[{i}]")

    def wavelengths(self, requests: Sequence[int], count: int) -> Variables:
        return {i: self.model.new_int_var(0, count - 1, f"wavelength[{i}]") for i in requests}

    def _meet(self, i: int, j: int) -> Any:
        """True if the two requests share a link in the same round."""
        if (i, j) not in self.meets:
            meet, apart = self.model.new_bool_var(""), self.model.new_bool_var("")
            self.model.add(self.round[i] != self.round[j]).only_enforce_if(apart)
            for one, other in zip(self.takes[i], self.takes[j]):
                self.model.add_bool_or([~one, ~other, apart, meet])
            self.meets[i, j] = meet
        return self.meets[i, j]

    def separate(self, present: Sequence[int], color: Variables, switches: str) -> None:
        """Requests that meet differ in color; on elementary switches, so does their whole group."""
        model = self.model
        # A group is named by the place of its first member.
        group = {i: model.new_int_var(0, place, "") for place, i in enumerate(present)}
        for i, j in combinations(present, 2):
            self.run.checkpoint()
            model.add(color[i] != color[j]).only_enforce_if(self._meet(i, j))
            if switches == "elementary":
                model.add(group[i] == group[j]).only_enforce_if(self._meet(i, j))
        if switches == "elementary" and present:
            width = max(color[i].domain.max() for i in present) + 1
            model.add_all_different(width * group[i] + color[i] for i in present)

    def schedule(self, value: Value, wavelengths: list[Any]) -> Schedule:
        walks = [next(flow.walks(value)) for flow in self.flows]
        rounds = [value(chosen) for chosen in self.round.values()]
        return Schedule(self.instance.network.paths(walks), wavelengths, rounds)
