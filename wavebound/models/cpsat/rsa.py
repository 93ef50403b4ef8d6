"""Spectrum assignment: a flow for each request and format, and intervals that may not overlap."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

from wavebound.bounds.rsa import kinds
from wavebound.heuristics.rsa.first_fit import on_nearest
from wavebound.models.cpsat.common import Model, Variables, chosen, one_of, total
from wavebound.models.cpsat.flows import Flow
from wavebound.models.formulation import Formulation, Value
from wavebound.problems import limits
from wavebound.problems.rsa import RSA, Spectrum
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.options import Positive
from wavebound.runtime.run import Run

_BASE = 10**9


def build(
    instance: RSA,
    run: Run,
    symmetry: bool = True,
    palette: int | None = None,
    *,
    spare: Positive | None = None,
) -> Formulation:
    """An optional interval for each request, format and link, over all routes within reach."""
    most = (palette or run.objective or instance.check(on_nearest(instance))) + (spare or 0)
    limits.model_fits(4 * sum(map(len, instance.choices)) * len(instance.network.arc))
    model, network = cp_model.CpModel(), instance.network
    top, formats = model.new_int_var(0, most, "top"), Variables()
    first = {i: model.new_int_var(0, most, f"first[{i}]") for i in range(instance.size)}
    far = {v: network.nearest(v, instance.units) for pair in set(instance.endpoints) for v in pair}
    flows, picks, on_arc = {}, [], defaultdict(list)
    for i, ((s, t), choices) in enumerate(zip(instance.endpoints, instance.choices)):
        run.checkpoint()
        picks.append(one_of(model, formats, (i,), len(choices), "format"))
        model.add(first[i] + total(w * x for (w, _), x in zip(choices, picks[i])) <= top)
        for c, (slots, reach) in enumerate(choices):
            # A step is left out only if the shortest route over it is beyond this reach.
            steps = [
                (u, v)
                for (u, v), arc in network.arc.items()
                if u != t
                and u in far[s]
                and far[s][u][0] + instance.units[arc] + far[t][v][0] <= reach
            ]
            flow = flows[i, c] = Flow(model, steps, s, {t: picks[i][c]}, f"takes{i},{c}")
            for arc, used in _arcs(model, instance, flow, picks[i][c]).items():
                block = model.new_optional_fixed_size_interval_var(first[i], slots, used, "")
                on_arc[arc].append((block, slots * used))
            terms = [(instance.units[network.arc[step]], x) for step, x in flow.on.items()]
            _at_most(model, terms, reach)
    for held in on_arc.values():
        model.add_no_overlap([block for block, _ in held])
        model.add(total(load for _, load in held) <= top)
    for kind in kinds(instance) if symmetry else ():
        # Equal requests can trade places, so their blocks may be taken in rising order.
        for i, j in pairwise(kind):
            model.add(first[i] <= first[j])

    def decode(value: Value) -> Spectrum:
        walks = (next(flows[i, chosen(value, own)].walks(value)) for i, own in enumerate(picks))
        return Spectrum(network.paths(walks), [value(x) for x in first.values()])

    takes = {(*key, *step): x for key, flow in flows.items() for step, x in flow.on.items()}
    variables = {"takes": takes, "format": formats, "first": first, "top": {0: top}}
    return Formulation(model, variables, top, decode)


def _arcs(model: Model, instance: RSA, flow: Flow, picked: Any) -> dict[int, Any]:
    """Whether the flow is on each arc. A simple route enters a node once, and takes a link once."""
    ways, entering = defaultdict(list), defaultdict(list)
    for step, taken in flow.on.items():
        ways[instance.network.arc[step]].append(taken)
        entering[step[1]].append(taken)
    for members in entering.values():
        model.add_at_most_one([~picked, *members])
    used = {
        arc: both[0] if len(both) == 1 else model.new_bool_var("") for arc, both in ways.items()
    }
    for arc in (arc for arc, both in ways.items() if len(both) > 1):
        model.add(total(ways[arc]) == used[arc])
    return used


def _at_most(model: Model, terms: list[tuple[int, Any]], most: int) -> None:
    """Lengths may have more digits than the solver's integers, so they are added with carries."""
    carry: Any = 0
    if sum(length for length, _ in terms) <= most:
        return
    while most >= 1000 * _BASE:
        onward = model.new_int_var(0, len(terms) + 1, "")
        model.add(total(n % _BASE * x for n, x in terms) + carry <= most % _BASE + _BASE * onward)
        terms, most, carry = [(n // _BASE, x) for n, x in terms], most // _BASE, onward
    model.add(total(n * x for n, x in terms) + carry <= most)
