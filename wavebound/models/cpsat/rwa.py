"""Routing and wavelength assignment: a flow for each source and wavelength.

The requests from one source share a flow, since it does not matter which of them takes which arc.
Afterward, the flow is split into one lightpath for each request.

The package ``models`` explains the parameters ``symmetry``, ``palette`` and ``spare``.

Variables:
    flow[s, w, u, v]: A lightpath from source s goes from node u to node v on wavelength w.
    arrive[s, t, w]: The number of lightpaths from s to t on wavelength w.
    used[w]: Wavelength w is in use. The objective is the number of these.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable

from wavebound.heuristics.rwa.k_shortest import shortest_first_fit
from wavebound.models.cpsat.common import Family, Model, Variable, new_used_labels, total
from wavebound.models.cpsat.flows import Flow, family_of_flows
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
    """Use a flow for each source and wavelength, over all routes."""
    if palette is None:
        # A known solution tells how many wavelengths are enough.
        enough = run.objective or len(set(shortest_first_fit(instance, run).wavelengths))
        palette = enough + (spare or 0)
    wavelengths = range(palette)
    demands: dict[int, Counter[int]] = defaultdict(Counter)  # the requests by source and target
    for s, t in instance.endpoints:
        demands[s][t] += 1
    limits.model_fits(len(demands) * len(wavelengths) * len(instance.network.arc))

    model = cp_model.CpModel()
    used = new_used_labels(model, len(wavelengths), symmetry)
    arrive: Family = {}
    flows = {}
    for w in wavelengths:
        for s, targets in demands.items():
            run.checkpoint()
            for t, count in targets.items():
                arrive[s, t, w] = model.new_int_var(0, count, f"arrive[{s},{t},{w}]")
            sinks = {t: arrive[s, t, w] for t in targets}
            flows[s, w] = Flow(model, instance.network.arc, s, sinks, f"flow{s},{w}")
        _forbid_clashes(model, instance, [flows[s, w] for s in demands], used[w])
    _serve_every_request(model, instance, arrive, wavelengths)

    return Formulation(
        model,
        {"flow": family_of_flows(flows), "arrive": arrive, "used": used},
        total(used.values()),
        lambda value: _decode(instance, flows, value),
    )


def _forbid_clashes(model: Model, instance: RWA, flows: Iterable[Flow], is_used: Variable) -> None:
    """Allow one of a wavelength's flows on each arc, and none if the wavelength is not used."""
    on_arc = defaultdict(list)
    for flow in flows:
        # A step is a pair (u, v). On an undirected link, both steps take the same arc.
        for step, taken in flow.takes.items():
            on_arc[instance.network.arc[step]].append(taken)
    for members in on_arc.values():
        # If the wavelength is unused, ``~is_used`` is the one true literal, and no flow may be.
        model.add_at_most_one([~is_used, *members])


def _serve_every_request(model: Model, instance: RWA, arrive: Family, wavelengths: range) -> None:
    """Give each pair of nodes as many lightpaths as it has requests."""
    for (s, t), count in Counter(instance.endpoints).items():
        model.add(total(arrive[s, t, w] for w in wavelengths) == count)


def _decode(instance: RWA, flows: dict[tuple[int, int], Flow], value: Value) -> Routing:
    """Split the flows into lightpaths, and give each request one that joins its ends."""
    lightpaths = defaultdict(list)
    for (s, w), flow in flows.items():
        for walk in flow.walks(value):
            lightpaths[s, walk[-1]].append((walk, w))
    walks = []
    wavelengths = []
    for pair in instance.endpoints:
        walk, w = lightpaths[pair].pop()
        walks.append(walk)
        wavelengths.append(w)
    return Routing(instance.network.paths(walks), wavelengths)
