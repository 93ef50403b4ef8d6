"""The least highest load of a routing within reach, where no request may be split.

Only a window of arcs is held to the load, which relaxes the problem and makes most routes alike.
The window grows by the arcs that its best routing overloads.
"""

from collections import defaultdict
from collections.abc import Iterator

from wavebound.bounds.rsa import Walk, kinds, patterns
from wavebound.models.backends import cpsat
from wavebound.models.cpsat.common import total
from wavebound.models.formulation import Formulation, Proofs
from wavebound.problems.errors import NotApplicable
from wavebound.problems.rsa import RSA
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.run import Run

_MOST_PATTERNS, _WIDEST = 20_000, 40


def growing(instance: RSA, window: list[int], run: Run) -> Iterator[dict[int, Walk]]:
    """Prove each window's bound, and yield its routing. ``window`` is extended in place."""
    while len(window) <= _WIDEST:
        routing = _route(instance, window, run)
        yield routing
        loads = [0] * len(instance.units)
        for i, walk in routing.items():
            arcs = instance.network.arcs_of(walk)
            for arc in arcs:
                loads[arc] += instance.width(i, arcs) or 0
        over = [a for a, load in enumerate(loads) if load > (run.bound or 0) and a not in window]
        if not over:
            return
        window += sorted(over, key=lambda a: -loads[a])[: 1 + len(window) // 4]


def _route(instance: RSA, window: list[int], run: Run) -> dict[int, Walk]:
    alike = defaultdict[tuple, list[tuple]](list)
    for kind, ways in zip(kinds(instance), patterns(instance, window, run)):
        alike[tuple(sorted(ways))] += [(i, ways) for i in kind]
    if sum(map(len, alike)) > _MOST_PATTERNS:
        raise NotApplicable("there are too many ways to load the window")
    model, on_arc, counts = cp_model.CpModel(), defaultdict(list), {}
    # The best solution is such a routing, so the model is feasible.
    top = model.new_int_var(run.bound or 0, run.objective or instance.palette, "top")
    for listed, members in alike.items():
        counts[listed] = [model.new_int_var(0, len(members), "") for _ in listed]
        model.add(total(counts[listed]) == len(members))
        for (slots, taken), count in zip(listed, counts[listed]):
            for place in (place for place in range(len(window)) if taken >> place & 1):
                on_arc[place].append(slots * count)
    for terms in on_arc.values():
        model.add(total(terms) <= top)
    model.minimize(top)
    verdict = cpsat.search(Formulation(model, {}, top, lambda value: None), run)
    Proofs(run).prove(verdict.bound, verdict.basis)
    if verdict.status != "optimal" or (value := verdict.value) is None:
        run.checkpoint()
        raise NotApplicable("the window's model was not solved")
    return {
        i: ways[pattern]
        for listed, members in alike.items()
        for (i, ways), pattern in zip(
            members, (p for p, count in zip(listed, counts[listed]) for _ in range(value(count)))
        )
    }
