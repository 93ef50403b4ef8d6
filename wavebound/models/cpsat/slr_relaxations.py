"""Arbitrary Latin routers and switches: a flow over the turns, for each source and wavelength."""

from collections import Counter, defaultdict
from itertools import product
from typing import Any

from wavebound.models.cpsat.common import total
from wavebound.models.cpsat.flows import Flow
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

_START = -1  # the flow's nodes are the fibers, this source, and -2 - t for each target t


def build(instance: SwitchedProblem, run: Run, symmetry: bool = True) -> Formulation:
    """A flow for each source and wavelength, over all routes."""
    model, wanted = cp_model.CpModel(), Counter(instance.endpoints)
    sources, palette = sorted({s for s, _ in wanted}), range(instance.router_size)
    turns = [turn for ins, outs in instance.ports for turn in product(ins, outs)]
    limits.model_fits(len(sources) * len(palette) * len(turns))
    flows, arrive, users = {}, {}, defaultdict(list)
    for s, w in product(sources, palette):
        run.checkpoint()
        targets = [t for source, t in wanted if source == s]
        for t in targets:
            arrive[s, t, w] = model.new_int_var(0, wanted[s, t], f"arrive[{s},{t},{w}]")
        starts = [(_START, f) for f in instance.ports[s][1]]
        ends = [(f, -2 - t) for t in targets for f in instance.ports[t][0]]
        sinks = {-2 - t: arrive[s, t, w] for t in targets}
        flows[s, w] = Flow(model, starts + turns + ends, _START, sinks, f"flow{s},{w}")
        for (e, f), used in flows[s, w].on.items():
            for need in turn_needs(instance, e if e >= 0 else None, f if f >= 0 else None, w):
                users[need].append(used)
    for (_, limit), members in users.items():
        model.add(total(members) <= limit)
    served: dict[Any, Any] = {}
    for (s, t), count in wanted.items():
        served[s, t] = model.new_int_var(0, count, f"served[{s},{t}]")
        model.add(served[s, t] == total(arrive[s, t, w] for w in palette))

    def decode(value: Value) -> Lightpaths:
        return lightpaths_of(
            instance,
            ((w, walk[1:-1]) for (_, w), flow in flows.items() for walk in flow.walks(value)),
        )

    return Formulation(model, {"arrive": arrive, "served": served}, total(served.values()), decode)
