"""Routing and wavelength assignment: a flow for each source and wavelength."""

from collections import Counter, defaultdict

from wavebound.heuristics.rwa.k_shortest import shortest_first_fit
from wavebound.models.cpsat.common import Variables, prefix, total
from wavebound.models.cpsat.flows import Flow
from wavebound.models.formulation import Formulation, Value
from wavebound.problems import limits
from wavebound.problems.rwa import RWA, Routing
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.options import Positive
from wavebound.runtime.run import Run


def build(
    instance: RWA,
    run: Run,
    symmetry: bool = True,
    palette: int | None = None,
    *,
    spare: Positive | None = None,
) -> Formulation:
    """A flow for each source and wavelength, over all routes."""
    enough = palette or run.objective or len(set(shortest_first_fit(instance, run).wavelengths))
    model, network, colors = cp_model.CpModel(), instance.network, range(enough + (spare or 0))
    wanted: dict[int, Counter[int]] = defaultdict(Counter)
    for s, t in instance.endpoints:
        wanted[s][t] += 1
    limits.model_fits(len(wanted) * len(colors) * len(network.arc))
    used = prefix(model, len(colors), "used", symmetry)
    arrive, flows = {}, {}
    for w in colors:
        on_arc = defaultdict(list)
        for s, targets in wanted.items():
            run.checkpoint()
            for t, count in targets.items():
                arrive[s, t, w] = model.new_int_var(0, count, f"arrive[{s},{t},{w}]")
            sinks = {t: arrive[s, t, w] for t in targets}
            flows[s, w] = Flow(model, network.arc, s, sinks, f"flow{s},{w}")
            for step, taken in flows[s, w].on.items():
                on_arc[network.arc[step]].append(taken)
        for members in on_arc.values():
            model.add_at_most_one([~used[w], *members])
    for (s, t), count in Counter(instance.endpoints).items():
        model.add(total(arrive[s, t, w] for w in colors) == count)

    def decode(value: Value) -> Routing:
        found = defaultdict(list)
        for (s, w), flow in flows.items():
            for walk in flow.walks(value):
                found[s, walk[-1]].append((walk, w))
        chosen = [found[pair].pop() for pair in instance.endpoints]
        return Routing(instance.network.paths([walk for walk, _ in chosen]), [w for _, w in chosen])

    steps = {(*key, *step): x for key, flow in flows.items() for step, x in flow.on.items()}
    variables: dict[str, Variables] = {"flow": steps, "arrive": arrive, "used": used}
    return Formulation(model, variables, total(used.values()), decode)
