"""Routing and wavelength assignment: a flow for each target and wavelength."""

from collections import Counter
from itertools import pairwise, product

from wavebound.heuristics.rwa.k_shortest import shortest_first_fit
from wavebound.models.formulation import Formulation, Value
from wavebound.models.milp.common import Builder, total
from wavebound.problems import limits
from wavebound.problems.rwa import RWA, Routing
from wavebound.runtime.libraries import nx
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
    """A flow for each target and wavelength, over all routes."""
    lp, network, wanted = Builder(run), instance.network, Counter(instance.endpoints)
    enough = palette or max(shortest_first_fit(instance, run).wavelengths, default=-1) + 1
    colors, targets = range(enough + (spare or 0)), sorted({t for _, t in wanted})
    limits.model_fits(len(targets) * len(colors) * len(network.arc))
    used = lp.family("used", colors)
    flow = lp.family("flow", ((t, w, *s) for t, w, s in product(targets, colors, network.arc)))
    sent = lp.family("sent", ((*p, w) for p in wanted for w in colors), len(network.nodes))
    for (s, t), count in wanted.items():
        lp.require(total(sent[s, t, w] for w in colors) == count)
    for t, w, (v, adjacent) in product(targets, colors, enumerate(network.neighbors)):
        if v != t and adjacent:
            leaving = total(flow[t, w, v, u] - flow[t, w, u, v] for u in adjacent)
            lp.require(leaving - sent.get((v, t, w), 0) == 0)
    for w, (u, v) in product(colors, network.ends):
        steps = [(u, v)] if network.directed else [(u, v), (v, u)]
        lp.require(total(flow[t, w, *step] for t in targets for step in steps) <= used[w])
    if symmetry:
        # Wavelengths can be renamed so that the used ones come first.
        for lower, higher in pairwise(colors):
            lp.require(used[higher] <= used[lower])

    def decode(value: Value) -> Routing:
        found: dict[tuple[int, int], list[tuple[list[int], int]]] = {pair: [] for pair in wanted}
        for t, w in product(targets, colors):
            graph = nx.DiGraph(step for step in network.arc if value(flow[t, w, *step]))
            for s in (s for s, target in wanted if target == t):
                for _ in range(value(sent[s, t, w])):
                    walk = nx.shortest_path(graph, s, t)
                    graph.remove_edges_from(pairwise(walk))
                    found[s, t].append((walk, w))
        chosen = [found[pair].pop() for pair in instance.endpoints]
        return Routing(instance.network.paths([walk for walk, _ in chosen]), [w for _, w in chosen])

    variables = {"flow": flow, "sent": sent, "used": used}
    return Formulation(lp.model, variables, total(used.values()), decode)
