"""Arbitrary Latin routers and switches: a flow over the turns, for each source and wavelength.

Both kinds of node allow more than a shift Latin router does, so these problems relax ``slr``.

The nodes of a flow are the network's fibers, and its steps are the *turns* from one fiber to the
next. It also has a node where all its lightpaths start, and a node for each target. Those have
negative numbers, which no fiber has.

Variables:
    arrive[s, t, w]: The number of lightpaths from s to t on wavelength w.
    served[s, t]: The number of requests from s to t that are served. Their sum is the objective.
"""

from collections import Counter, defaultdict
from itertools import product

from wavebound.models.cpsat.common import Family, Model, Variable, total
from wavebound.models.cpsat.flows import Flow, Step
from wavebound.models.formulation import Formulation, Value
from wavebound.problems import limits
from wavebound.problems.slr_relaxations import (
    Lightpaths,
    SwitchedProblem,
    lightpaths_of,
    turn_needs,
)
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.run import Run

_START = -1


def build(instance: SwitchedProblem, run: Run, symmetry: bool = True) -> Formulation:
    """Use a flow for each source and wavelength, over all routes."""
    demand = Counter(instance.endpoints)
    sources = sorted({s for s, _ in demand})
    wavelengths = range(instance.router_size)
    turns: list[Step] = []
    for entering, leaving in instance.ports:
        turns += product(entering, leaving)
    limits.model_fits(len(sources) * len(wavelengths) * len(turns))

    model = cp_model.CpModel()
    arrive: Family = {}
    flows = {}
    for s, w in product(sources, wavelengths):
        run.checkpoint()
        targets = [t for source, t in demand if source == s]
        for t in targets:
            arrive[s, t, w] = model.new_int_var(0, demand[s, t], f"arrive[{s},{t},{w}]")
        arriving = {t: arrive[s, t, w] for t in targets}
        flows[s, w] = _new_flow(model, instance, turns, s, arriving, f"flow{s},{w}")
    _share_resources(model, instance, flows, run)
    served = _count_served(model, demand, arrive, wavelengths)

    def decode(value: Value) -> Lightpaths:
        lightpaths = []
        for (_, w), flow in flows.items():
            for _start, *fibers, _end in flow.walks(value):
                lightpaths.append((w, fibers))
        return lightpaths_of(instance, lightpaths)

    return Formulation(model, {"arrive": arrive, "served": served}, total(served.values()), decode)


def _end_node(target: int) -> int:
    return _START - 1 - target


def _fiber_of(flow_node: int) -> int | None:
    """Return the fiber that a node of a flow stands for, or None for a start or an end."""
    return flow_node if flow_node >= 0 else None


def _new_flow(
    model: Model,
    instance: SwitchedProblem,
    turns: list[Step],
    source: int,
    arriving: dict[int, Variable],
    name: str,
) -> Flow:
    """Add a flow that starts on the source's fibers, and brings each target what arrives there."""
    _, leaving_source = instance.ports[source]
    starts = [(_START, f) for f in leaving_source]
    ends = []
    for target in arriving:
        entering_target, _ = instance.ports[target]
        ends += [(f, _end_node(target)) for f in entering_target]
    sinks = {_end_node(target): amount for target, amount in arriving.items()}
    return Flow(model, starts + turns + ends, _START, sinks, name)


def _share_resources(
    model: Model, instance: SwitchedProblem, flows: dict[tuple[int, int], Flow], run: Run
) -> None:
    """Keep to the limit of everything that a turn needs, such as a wavelength on a fiber."""
    needed_by = defaultdict(list)
    for (_, w), flow in flows.items():
        run.checkpoint()
        for (u, v), taken in flow.takes.items():
            for need in turn_needs(instance, _fiber_of(u), _fiber_of(v), w):
                needed_by[need].append(taken)
    for (_, limit), members in needed_by.items():
        model.add(total(members) <= limit)


def _count_served(
    model: Model, demand: Counter[tuple[int, int]], arrive: Family, wavelengths: range
) -> Family:
    """Add up each pair's lightpaths, and allow no more of them than it has requests."""
    served: Family = {}
    for (s, t), count in demand.items():
        served[s, t] = model.new_int_var(0, count, f"served[{s},{t}]")
        model.add(served[s, t] == total(arrive[s, t, w] for w in wavelengths))
    return served
