"""A new problem: serve the most requests on ``capacity`` wavelengths."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import networkx as nx

import wavebound as wb


@dataclass(frozen=True)
class Served(wb.Solution):
    paths: list[Any]  # for each request; None if it is not served
    wavelengths: list[Any]


@dataclass(frozen=True, eq=False, repr=False)
class MaxRWA(wb.Requested):
    problem = "max-rwa"
    unit = "requests served"
    maximize = True
    solution_type = Served

    capacity: int

    def __post_init__(self) -> None:
        super().__post_init__()
        if type(self.capacity) is not int or self.capacity < 1:
            raise wb.InputError("capacity: expected an integer of 1 or more")

    def score(self, solution: Served) -> int:
        if not len(solution.paths) == len(solution.wavelengths) == self.size:
            raise wb.InvalidSolution("each request needs a path and a wavelength, or None")
        taken = set()
        for i, (path, w) in enumerate(zip(solution.paths, solution.wavelengths)):
            for arc in () if path is None else self.route(i, path):
                if w not in range(self.capacity) or (arc, w) in taken:
                    raise wb.InvalidSolution(f"request {i} cannot have the wavelength {w}")
                taken.add((arc, w))
        return sum(path is not None for path in solution.paths)


def first_fit(instance: MaxRWA) -> Served:
    """Each request takes a shortest free path on the lowest wavelength that has one."""
    free = [instance.graph() for _ in range(instance.capacity)]
    found = Served([None] * instance.size, [None] * instance.size)
    for (i, (s, t)), (w, graph) in product(enumerate(instance.pairs), enumerate(free)):
        if found.paths[i] is None and nx.has_path(graph, s, t):
            found.paths[i], found.wavelengths[i] = nx.shortest_path(graph, s, t), w
            graph.remove_edges_from(nx.utils.pairwise(found.paths[i]))
    return found


def cpsat(instance: MaxRWA) -> wb.Formulation:
    """A flow of one unit or none, for each request and wavelength."""
    from ortools.sat.python import cp_model

    model, graph = cp_model.CpModel(), instance.graph().to_directed()
    keys = list(product(range(instance.size), range(instance.capacity)))
    sent = {key: model.new_bool_var("") for key in keys}
    step = {key: {edge: model.new_bool_var("") for edge in graph.edges} for key in keys}
    for ((i, w), on), v in product(step.items(), graph):
        source, target = instance.pairs[i]
        model.add(
            sum(on[v, u] - on[u, v] for u in graph[v])
            == sent[i, w] * ((v == source) - (v == target))
        )
    for i in range(instance.size):
        model.add_at_most_one(sent[i, w] for w in range(instance.capacity))
    for (u, v), w in product(instance.links, range(instance.capacity)):
        model.add_at_most_one(step[i, w][e] for i in range(instance.size) for e in ((u, v), (v, u)))

    def decode(value: Any) -> Served:
        found = Served([None] * instance.size, [None] * instance.size)
        for i, w in (key for key in keys if value(sent[key])):
            used = nx.DiGraph(edge for edge, taken in step[i, w].items() if value(taken))
            found.paths[i], found.wavelengths[i] = nx.shortest_path(used, *instance.pairs[i]), w
        return found

    return wb.Formulation(model, {"sent": sent}, sum(sent.values()), decode)


def random_requests(
    rng: Any, *, network: str = "ring:8", requests: int = 12, capacity: int = 2
) -> MaxRWA:
    """Random pairs on a named network."""
    drawn: Any = wb.generate(
        "rwa-random", seed=int(rng.integers(2**31)), network=network, requests=requests
    )
    return MaxRWA(drawn.links, drawn.requests, capacity)


wb.declare(
    MaxRWA,
    bound=lambda instance: instance.size,
    methods=[wb.Method("first-fit", first_fit), wb.Method("cpsat", cpsat, backend="cpsat")],
    generators={"max-rwa-random": random_requests},
)
