"""The baseline: the CP-SAT model that a researcher would write first, with default parameters.

These are left unimproved on purpose, and read instance JSON so that they share nothing with the
package.
"""

import time
from collections import Counter, defaultdict
from itertools import pairwise, permutations, product
from typing import Any

from ortools.sat.python import cp_model

Data = dict[str, Any]
Model = cp_model.CpModel


def _pls(model: Model, data: Data) -> None:
    grid, n = data["grid"], len(data["grid"])
    in_row, in_column = [set(row) for row in grid], [set(column) for column in zip(*grid)]
    lines, put = defaultdict(list), []
    for r, c, s in product(range(n), range(n), range(1, n + 1)):
        if not grid[r][c] and s not in in_row[r] and s not in in_column[c]:
            put.append(model.new_bool_var(""))
            for line in (("cell", r, c), ("row", r, s), ("column", c, s)):
                lines[line].append(put[-1])
    for members in lines.values():
        model.add_at_most_one(members)
    model.maximize(sum(put))


def _routes(data: Data) -> list[list[Any]]:
    kind: Any = tuple if data.get("directed") else frozenset
    return [[kind(step) for step in pairwise(path)] for path in data["paths"]]


def _one_of(model: Model, count: int) -> list[Any]:
    choices = [model.new_bool_var("") for _ in range(count)]
    model.add_exactly_one(choices)
    return choices


def _coloring(model: Model, data: Data) -> None:
    routes, taken = _routes(data), defaultdict[Any, set[int]](set)
    count = 0
    for route in routes:
        first = min(set(range(count + 1)).difference(*(taken[arc] for arc in route)))
        count = max(count, first + 1)
        for arc in route:
            taken[arc].add(first)
    used, on_arc = [model.new_bool_var("") for _ in range(count)], defaultdict(list)
    for route in routes:
        color = _one_of(model, count)
        for arc in route:
            on_arc[arc].append(color)
    for colors, w in product(on_arc.values(), range(count)):
        model.add(sum(color[w] for color in colors) <= used[w])
    for lower, higher in pairwise(used):
        model.add(higher <= lower)
    model.add(sum(used) >= max(map(len, on_arc.values())))
    model.minimize(sum(used))


def _min_fiber(model: Model, data: Data) -> None:
    mu, on_link, fibers = data["capacity"], defaultdict(list), []
    for route in _routes(data):
        color = _one_of(model, mu)
        for link in route:
            on_link[link].append(color)
    for colors in on_link.values():
        fibers.append(model.new_int_var(-(-len(colors) // mu), len(colors), ""))
        for w in range(mu):
            model.add(sum(color[w] for color in colors) <= fibers[-1])
    model.minimize(sum(fibers))


def _min_conversion(model: Model, data: Data) -> None:
    mu, on_link, changes = data["capacity"], defaultdict(list), []
    for route in _routes(data):
        hops = [_one_of(model, mu) for _ in route]
        for link, color in zip(route, hops):
            on_link[link].append(color)
        for before, after in pairwise(hops):
            changes.append(model.new_bool_var(""))
            for a, b in zip(before, after):
                model.add_bool_or([~a, b, changes[-1]])
    for colors, w in product(on_link.values(), range(mu)):
        model.add(sum(color[w] for color in colors) <= -(-len(colors) // mu))
    model.minimize(sum(changes))


def _slr(model: Model, data: Data) -> None:
    size, m = data["router_size"], data.get("multiplicity", 1)
    fibers = [ends for u, v in data["links"] for ends in [(u, v), (v, u)] * m]
    nodes = list(dict.fromkeys(tail for tail, _ in fibers))
    everyone = data["requests"] == "all"
    wanted = Counter(map(tuple, permutations(nodes, 2) if everyone else data["requests"]))
    entering = {v: [f for f, ends in enumerate(fibers) if ends[1] == v] for v in nodes}
    leaving = {v: [f for f, ends in enumerate(fibers) if ends[0] == v] for v in nodes}
    ins, outs = ([model.new_int_var(0, size - 1, "") for _ in fibers] for _ in range(2))
    turn = {}
    for v in nodes:
        model.add_all_different(ins[e] for e in entering[v])
        model.add_all_different(outs[f] for f in leaving[v])
        for e, f in product(entering[v], leaving[v]):
            turn[e, f], wraps = _one_of(model, size), model.new_bool_var("")
            model.add(
                outs[f] - ins[e] + size * wraps == sum(k * x for k, x in enumerate(turn[e, f]))
            )
    arrivals = defaultdict(list)
    for s, k in product(nodes, range(size)):
        carries = [model.new_bool_var("") for _ in fibers]
        for f, (tail, head) in enumerate(fibers):
            if tail != s:
                model.add_bool_or([~carries[f], *(turn[e, f][k] for e in entering[tail])])
            for e in entering[tail]:
                model.add_bool_or([~carries[f], ~turn[e, f][k], carries[e]])
            if (s, head) in wanted:
                arrivals[s, head].append(ends := model.new_bool_var(""))
                model.add_bool_and(
                    [carries[f], *(~turn[f, g][k] for g in leaving[head])]
                ).only_enforce_if(ends)
    served = [model.new_int_var(0, count, "") for count in wanted.values()]
    for count, pair in zip(served, wanted):
        model.add(count <= sum(arrivals[pair]))
    model.maximize(sum(served))


_MODELS = {
    "pls": _pls,
    "path-coloring": _coloring,
    "min-fiber": _min_fiber,
    "min-conversion": _min_conversion,
    "slr": _slr,
}


def solve(data: Data, time_limit: float) -> tuple[bool, int | None, float]:
    """Whether it proved an optimum, its best objective, and the seconds with model building."""
    started, model, solver = time.perf_counter(), Model(), cp_model.CpSolver()
    _MODELS[data["problem"]](model, data)
    solver.parameters.max_time_in_seconds = max(0.0, time_limit - (time.perf_counter() - started))
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    objective = round(solver.objective_value) if found else None
    return status == cp_model.OPTIMAL, objective, time.perf_counter() - started
