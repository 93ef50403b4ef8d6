"""Spectrum assignment: a route for each request, and an order for each two that may meet."""

from itertools import combinations

from wavebound.heuristics.rsa.first_fit import on_nearest
from wavebound.models.formulation import Formulation, Value
from wavebound.models.milp.common import Builder, total
from wavebound.problems import limits
from wavebound.problems.errors import NotApplicable
from wavebound.problems.rsa import RSA, Spectrum
from wavebound.runtime.libraries import nx
from wavebound.runtime.options import Positive
from wavebound.runtime.run import Run

_BASE, _MOST_SLOTS = 1000, 100_000


def build(
    instance: RSA,
    run: Run,
    symmetry: bool = True,
    palette: int | None = None,
    *,
    spare: Positive | None = None,
) -> Formulation:
    """A flow for each request over all routes, and a big-M order for each two that share a link."""
    lp, network, requests = Builder(run), instance.network, range(instance.size)
    most = (palette or instance.check(on_nearest(instance))) + (spare or 0)
    if most > _MOST_SLOTS:
        raise NotApplicable(f"{most:,} slots are too many for the solver's tolerances; use cpsat")
    limits.model_fits(instance.size**2 * len(network.ends))
    top, first = lp.variable("top", 0, most), lp.family("first", requests, most)
    takes = lp.family("takes", ((i, *step) for i in requests for step in network.arc))
    formats = lp.family(
        "format", ((i, c) for i in requests for c in range(len(instance.choices[i])))
    )
    widest = max((choices[-1][0] for choices in instance.choices), default=0)
    held = lp.family(
        "held", ((i, a) for i in requests for a in range(len(network.ends))), widest, False
    )
    on, width = {}, {}
    for i, ((s, t), choices) in enumerate(zip(instance.endpoints, instance.choices)):
        lp.require(total(formats[i, c] for c in range(len(choices))) == 1)
        width[i] = total(slots * formats[i, c] for c, (slots, _) in enumerate(choices))
        lp.require(first[i] + width[i] <= top)
        for v, adjacent in ((v, near) for v, near in enumerate(network.neighbors) if near):
            leaving = total(takes[i, v, u] - takes[i, u, v] for u in adjacent)
            lp.require(leaving == (v == s) - (v == t))
        for a, (u, v) in enumerate(network.ends):
            on[i, a] = takes[i, u, v] + (0 if network.directed else takes[i, v, u])
            lp.require(on[i, a] <= 1)
            lp.require(held[i, a] >= choices[0][0] * on[i, a])
            lp.require(held[i, a] >= width[i] - choices[-1][0] * (1 - on[i, a]))
        # The length is compared three digits at a time, so that no tolerance can hide an excess.
        if choices[0][1] < sum(instance.units):
            digits = -(-len(str(max(*instance.units, choices[-1][1]))) // 3)
            carry = [
                0,
                *(
                    lp.variable(f"carry_{i}_{d}", 0, len(instance.units) + 1)
                    for d in range(1, digits)
                ),
                0,
            ]
            for d in range(digits):
                length = total(
                    n // _BASE**d % _BASE * on[i, a] for a, n in enumerate(instance.units)
                )
                reach = total(
                    n // _BASE**d % _BASE * formats[i, c] for c, (_, n) in enumerate(choices)
                )
                lp.require(length + carry[d] - reach - _BASE * carry[d + 1] <= 0)
    for a in range(len(network.ends)):
        lp.require(total(held[i, a] for i in requests) <= top)
    below = lp.family("below", ((i, j) for i in requests for j in requests if i != j))
    for i, j in combinations(requests, 2):
        for a in range(len(network.ends)):
            lp.require(on[i, a] + on[j, a] <= 1 + below[i, j] + below[j, i])
        lp.require(below[i, j] + below[j, i] <= 1)
        for p, q in ((i, j), (j, i)):
            lp.require(first[p] + width[p] <= first[q] + most * (1 - below[p, q]))

    def decode(value: Value) -> Spectrum:
        graphs = (nx.DiGraph(e for e in network.arc if value(takes[i, *e])) for i in requests)
        walks = (nx.shortest_path(g, *pair) for g, pair in zip(graphs, instance.endpoints))
        return Spectrum(network.paths(walks), [value(first[i]) for i in requests])

    variables = {"takes": takes, "format": formats, "first": first, "below": below, "top": {0: top}}
    return Formulation(lp.model, variables, total([top]), decode)
