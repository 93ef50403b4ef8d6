"""A new problem: serve the most requests on ``capacity`` wavelengths.

A request is served by a path and one wavelength. Two paths that share a link need different
wavelengths. The file has a solution class, an instance class with its checker, a heuristic, a
CP-SAT model and a generator, and its last statement declares them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import networkx as nx
import numpy as np

import wavebound as wb

Node = int | str


@dataclass(frozen=True)
class Served(wb.Solution):
    """Each request's path and wavelength. Both are None for a request that is not served."""

    paths: list[list[Node] | None]
    wavelengths: list[int | None]


@dataclass(frozen=True, eq=False, repr=False)
class MaxRWA(wb.Requested[Served]):
    """The base class gives the fields ``links`` and ``requests``, and checks them."""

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
        """Check a solution, and count the requests that it serves."""
        if not len(solution.paths) == len(solution.wavelengths) == self.size:
            raise wb.InvalidSolution("each request needs a path and a wavelength, or None")
        served = 0
        taken = set()
        for request, (path, wavelength) in enumerate(zip(solution.paths, solution.wavelengths)):
            if path is None:
                continue
            for arc in self.route(request, path):  # this checks that the path joins the two ends
                if wavelength not in range(self.capacity) or (arc, wavelength) in taken:
                    raise wb.InvalidSolution(
                        f"request {request} cannot have the wavelength {wavelength}"
                    )
                taken.add((arc, wavelength))
            served += 1
        return served


def nothing_served(instance: MaxRWA) -> Served:
    return Served(paths=[None] * instance.size, wavelengths=[None] * instance.size)


def first_fit(instance: MaxRWA) -> Served:
    """Each request takes a shortest free path on the lowest wavelength that has one."""
    free_links = [instance.graph() for _ in range(instance.capacity)]  # a graph for each wavelength
    solution = nothing_served(instance)
    for request, (source, target) in enumerate(instance.pairs):
        for wavelength, graph in enumerate(free_links):
            if nx.has_path(graph, source, target):
                path = nx.shortest_path(graph, source, target)
                graph.remove_edges_from(nx.utils.pairwise(path))
                solution.paths[request] = path
                solution.wavelengths[request] = wavelength
                break
    return solution


def cpsat(instance: MaxRWA) -> wb.Formulation:
    """A flow of one unit or none, for each request and wavelength."""
    from ortools.sat.python import cp_model  # slow to import, and only this method needs it

    model = cp_model.CpModel()
    graph = instance.graph().to_directed()
    requests = range(instance.size)
    wavelengths = range(instance.capacity)
    choices = list(product(requests, wavelengths))

    # sent[request, wavelength] is 1 if the request is served on that wavelength, and then
    # flow[request, wavelength][u, v] is 1 if its path goes from node u to node v.
    sent = {choice: model.new_bool_var("") for choice in choices}
    flow = {choice: {edge: model.new_bool_var("") for edge in graph.edges} for choice in choices}

    # What is sent leaves the source and enters the target. Every other node passes on what it gets.
    for request, wavelength in choices:
        source, target = instance.pairs[request]
        on_edge = flow[request, wavelength]
        supply = {source: sent[request, wavelength], target: -sent[request, wavelength]}
        for node in graph:
            outflow = sum(on_edge[node, other] - on_edge[other, node] for other in graph[node])
            model.add(outflow == supply.get(node, 0))

    # A request is served at most once.
    for request in requests:
        model.add_at_most_one(sent[request, wavelength] for wavelength in wavelengths)

    # A link carries each wavelength at most once, in both directions together.
    for (u, v), wavelength in product(instance.links, wavelengths):
        users = []
        for request in requests:
            users += [flow[request, wavelength][u, v], flow[request, wavelength][v, u]]
        model.add_at_most_one(users)

    def decode(value: Callable[[object], int]) -> Served:
        solution = nothing_served(instance)
        for request, wavelength in choices:
            if value(sent[request, wavelength]):
                # A flow may hold cycles beside its path, and a shortest path leaves them out.
                edges = [edge for edge, used in flow[request, wavelength].items() if value(used)]
                source, target = instance.pairs[request]
                solution.paths[request] = nx.shortest_path(nx.DiGraph(edges), source, target)
                solution.wavelengths[request] = wavelength
        return solution

    return wb.Formulation(model, {"sent": sent}, sum(sent.values()), decode)


def random_requests(
    rng: np.random.Generator, *, network: str = "ring:8", requests: int = 12, capacity: int = 2
) -> MaxRWA:
    """Random pairs on a named network."""
    seed = int(rng.integers(2**31))
    drawn = wb.generate("rwa-random", seed=seed, network=network, requests=requests)
    assert isinstance(drawn, wb.RWA)
    return MaxRWA(drawn.links, drawn.requests, capacity)


wb.declare(
    MaxRWA,
    bound=lambda instance: instance.size,  # at best, every request is served
    methods=[wb.Method("first-fit", first_fit), wb.Method("cpsat", cpsat, backend="cpsat")],
    generators={"max-rwa-random": random_requests},
)
