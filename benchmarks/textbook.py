"""The baseline: the CP-SAT model that a researcher would write first, with default parameters.

These are left unimproved on purpose, and read instance JSON so that they share nothing with the
package.
"""

import math
import time
from collections import Counter, defaultdict
from collections.abc import Hashable
from itertools import pairwise, permutations, product
from typing import NamedTuple

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import CpModel, IntVar

from benchmarks.measure import JsonObject

Node = int | str
Route = list[Hashable]  # the arcs of a path
Choice = list[IntVar]  # Boolean variables of which exactly one is true


class Outcome(NamedTuple):
    """What a solver reached. The seconds include building the model."""

    proved: bool
    objective: int | None
    seconds: float


def _pls(model: CpModel, data: JsonObject) -> None:
    """Use a variable for each symbol that is legal in an empty cell."""
    grid = data["grid"]
    order = len(grid)
    in_row = [set(row) for row in grid]
    in_column = [set(column) for column in zip(*grid)]
    placements = []
    conflicting = defaultdict(list)
    for row, column, symbol in product(range(order), range(order), range(1, order + 1)):
        if grid[row][column] or symbol in in_row[row] or symbol in in_column[column]:
            continue
        placed = model.new_bool_var("")
        placements.append(placed)
        conflicting["cell", row, column].append(placed)
        conflicting["row", row, symbol].append(placed)
        conflicting["column", column, symbol].append(placed)
    for group in conflicting.values():
        model.add_at_most_one(group)
    model.maximize(sum(placements))


def _routes(data: JsonObject) -> list[Route]:
    """Turn each path into its arcs. Both directions of an undirected link are one arc."""
    if data.get("directed"):
        return [list(pairwise(path)) for path in data["paths"]]
    return [[frozenset(step) for step in pairwise(path)] for path in data["paths"]]


def _one_of(model: CpModel, count: int) -> Choice:
    choice = [model.new_bool_var("") for _ in range(count)]
    model.add_exactly_one(choice)
    return choice


def _first_fit_count(routes: list[Route]) -> int:
    """Count the wavelengths that first fit needs, which are enough for an optimum."""
    taken = defaultdict[Hashable, set[int]](set)
    count = 0
    for route in routes:
        first = min(set(range(count + 1)).difference(*(taken[arc] for arc in route)))
        count = max(count, first + 1)
        for arc in route:
            taken[arc].add(first)
    return count


def _choices_by_arc(model: CpModel, routes: list[Route], wavelengths: int) -> list[list[Choice]]:
    """Let each path choose a wavelength, and list for each arc the choices of its paths."""
    on_arc = defaultdict(list)
    for route in routes:
        choice = _one_of(model, wavelengths)
        for arc in route:
            on_arc[arc].append(choice)
    return list(on_arc.values())


def _coloring(model: CpModel, data: JsonObject) -> None:
    """Use the assignment model, with the wavelengths used in order and the load as a bound."""
    routes = _routes(data)
    count = _first_fit_count(routes)
    used = [model.new_bool_var("") for _ in range(count)]
    by_arc = _choices_by_arc(model, routes, count)
    for choices, wavelength in product(by_arc, range(count)):
        model.add(sum(choice[wavelength] for choice in choices) <= used[wavelength])
    for lower, higher in pairwise(used):
        model.add(higher <= lower)
    model.add(sum(used) >= max(map(len, by_arc)))
    model.minimize(sum(used))


def _min_fiber(model: CpModel, data: JsonObject) -> None:
    """Give each arc as many fibers as its most used wavelength has paths."""
    capacity = data["capacity"]
    fiber_counts = []
    for choices in _choices_by_arc(model, _routes(data), capacity):
        load = len(choices)
        fibers = model.new_int_var(math.ceil(load / capacity), load, "")
        fiber_counts.append(fibers)
        for wavelength in range(capacity):
            model.add(sum(choice[wavelength] for choice in choices) <= fibers)
    model.minimize(sum(fiber_counts))


def _min_conversion(model: CpModel, data: JsonObject) -> None:
    """Let each hop choose a wavelength, and count the changes between consecutive hops."""
    capacity = data["capacity"]
    on_arc = defaultdict(list)
    conversions = []
    for route in _routes(data):
        hops = [_one_of(model, capacity) for _ in route]
        for arc, choice in zip(route, hops):
            on_arc[arc].append(choice)
        for before, after in pairwise(hops):
            converts = model.new_bool_var("")
            conversions.append(converts)
            for was_on, is_on in zip(before, after):
                model.add_bool_or([~was_on, is_on, converts])
    for choices, wavelength in product(on_arc.values(), range(capacity)):
        fibers = math.ceil(len(choices) / capacity)
        model.add(sum(choice[wavelength] for choice in choices) <= fibers)
    model.minimize(sum(conversions))


class _Fibers(NamedTuple):
    """The tail and the head of each fiber, and for each node the numbers of its fibers."""

    ends: list[tuple[Node, Node]]
    entering: dict[Node, list[int]]
    leaving: dict[Node, list[int]]


def _fibers(data: JsonObject) -> _Fibers:
    ends = []
    for u, v in data["links"]:
        ends += [(u, v), (v, u)] * data.get("multiplicity", 1)
    entering = defaultdict(list)
    leaving = defaultdict(list)
    for fiber, (tail, head) in enumerate(ends):
        leaving[tail].append(fiber)
        entering[head].append(fiber)
    return _Fibers(ends, entering, leaving)


def _turns(model: CpModel, fibers: _Fibers, size: int) -> dict[tuple[int, int], Choice]:
    """Give each fiber its two ports. ``turn[e, f]`` is the wavelength that passes from e to f."""
    in_ports = [model.new_int_var(0, size - 1, "") for _ in fibers.ends]
    out_ports = [model.new_int_var(0, size - 1, "") for _ in fibers.ends]
    turn = {}
    for node, leaving in fibers.leaving.items():
        entering = fibers.entering[node]
        model.add_all_different(in_ports[e] for e in entering)
        model.add_all_different(out_ports[f] for f in leaving)
        for e, f in product(entering, leaving):
            turn[e, f] = _one_of(model, size)
            wraps = model.new_bool_var("")
            wavelength = sum(k * chosen for k, chosen in enumerate(turn[e, f]))
            model.add(out_ports[f] - in_ports[e] + size * wraps == wavelength)
    return turn


def _slr(model: CpModel, data: JsonObject) -> None:
    """Follow the light of each source and wavelength k along the fibers, to where it ends."""
    size = data["router_size"]
    fibers = _fibers(data)
    nodes = list(fibers.leaving)
    pairs = permutations(nodes, 2) if data["requests"] == "all" else data["requests"]
    requested = Counter((source, target) for source, target in pairs)
    turn = _turns(model, fibers, size)
    lightpaths = defaultdict(list)  # by source and target
    for source, k in product(nodes, range(size)):
        carries = [model.new_bool_var("") for _ in fibers.ends]
        for f, (tail, head) in enumerate(fibers.ends):
            # The light on a fiber starts at its tail, or comes from a fiber that carries it too.
            if tail != source:
                model.add_bool_or([~carries[f], *(turn[e, f][k] for e in fibers.entering[tail])])
            for e in fibers.entering[tail]:
                model.add_bool_or([~carries[f], ~turn[e, f][k], carries[e]])
            if (source, head) in requested:
                ends_here = model.new_bool_var("")
                lightpaths[source, head].append(ends_here)
                does_not_go_on = [~turn[f, g][k] for g in fibers.leaving[head]]
                model.add_bool_and([carries[f], *does_not_go_on]).only_enforce_if(ends_here)
    served = [model.new_int_var(0, count, "") for count in requested.values()]
    for count, pair in zip(served, requested):
        model.add(count <= sum(lightpaths[pair]))
    model.maximize(sum(served))


_MODELS = {
    "pls": _pls,
    "path-coloring": _coloring,
    "min-fiber": _min_fiber,
    "min-conversion": _min_conversion,
    "slr": _slr,
}


def solve(data: JsonObject, time_limit: float) -> Outcome:
    """Build the model of an instance and solve it, all within the time limit."""
    started = time.perf_counter()
    model = CpModel()
    _MODELS[data["problem"]](model, data)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.0, time_limit - (time.perf_counter() - started))
    status = solver.solve(model)
    objective = None
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        objective = round(solver.objective_value)
    return Outcome(status == cp_model.OPTIMAL, objective, time.perf_counter() - started)
