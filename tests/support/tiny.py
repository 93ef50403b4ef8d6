"""Tiny random instances as JSON, crowded enough that the cheap bounds are often missed."""

import random
from collections import Counter
from itertools import combinations, pairwise, permutations, product

import networkx as nx

STAR = {
    "links": [["O", "A"], ["O", "B"], ["O", "C"]],
    "paths": [["A", "O", "B"], ["A", "O", "C"], ["B", "O", "C"]],
}
_TRIANGLE, _LINE = [[0, 1], [1, 2], [2, 0]], [["a", "b"], ["b", "c"]]
_ROUTERS = [
    ([[0, 1]], 2, 1),
    ([[0, 1]], 4, 2),
    (_LINE, 3, 1),
    (_LINE, 4, 1),
    (_TRIANGLE, 3, 1),
    ([[0, 1], [1, 2], [2, 3]], 3, 1),
    ([[0, 1], [0, 2], [0, 3]], 4, 1),
    ([[0, 1], [1, 2], [2, 3], [3, 0]], 3, 1),
]


def instance(problem, seed):
    return {"format": 1, "problem": problem, **MAKERS[problem](random.Random(seed))}


def square(rng):
    n = rng.randint(2, 6)
    grid, holes = [[0] * n for _ in range(n)], n * n
    goal = rng.randint(min(n * n, 2 * n), min(n * n, 15))
    for r, c in rng.sample(list(product(range(n), repeat=2)), n * n):
        legal = [
            s for s in range(1, n + 1) if s not in grid[r] and all(row[c] != s for row in grid)
        ]
        if legal and holes > goal:
            grid[r][c], holes = rng.choice(legal), holes - 1
    return {"grid": grid}


def routers(rng):
    links, size, m = rng.choice(_ROUTERS)
    pairs = list(permutations(dict.fromkeys(node for link in links for node in link), 2))
    requests = "all" if rng.random() < 0.1 else rng.choices(pairs, k=rng.randint(1, 12))
    return {"links": links, "requests": requests, "router_size": size, "multiplicity": m}


def graph(rng):
    n = rng.randint(3, 5)
    shape = rng.choice([nx.cycle_graph(n), nx.cycle_graph(5), nx.star_graph(3), nx.star_graph(n)])
    if rng.random() < 0.3:
        shape.add_edge(*rng.choice(list(combinations(shape, 2))))
    return shape


def paths(rng, most, load):
    """Mostly two-hop paths, added while their links have room."""
    shape, directed = graph(rng), rng.random() < 0.2
    walks = [p for s, t in permutations(shape, 2) for p in nx.all_simple_paths(shape, s, t, 3)]
    chosen, loads = [], Counter()
    for walk in rng.choices(walks, [(0.03, 1, 0.3)[len(w) - 2] for w in walks], k=40):
        links = [step if directed else frozenset(step) for step in pairwise(walk)]
        if len(chosen) < most and all(loads[link] < load for link in links):
            chosen.append(walk)
            loads.update(links)
    return {"links": [list(link) for link in shape.edges], "directed": directed, "paths": chosen}


def fibers(rng):
    mu, layers = rng.choice([(2, 1), (2, 1), (2, 1), (2, 2), (3, 1), (1, 2)])
    return {**paths(rng, 6 if mu < 3 else 4, mu * layers), "capacity": mu}


def priced(rng):
    return {**fibers(rng), "fiber_cost": rng.randint(0, 3), "conversion_cost": rng.randint(1, 2)}


def routing(rng, most):
    shape = graph(rng)
    pairs = list(permutations(shape, 2))
    requests = [list(pair) for pair in rng.choices(pairs, k=rng.randint(3, most))]
    return {"links": [list(link) for link in shape.edges], "requests": requests}


def rounds(rng):
    switches = rng.choice(["generalized", "elementary", "elementary"])
    return {**routing(rng, 6), "capacity": rng.randint(1, 3), "switches": switches}


def switched(rng):
    """Most requests are among a few pairs, so that fibers and table entries run out."""
    links, size, m = rng.choice([_ROUTERS[i] for i in (0, 1, 2, 2, 4, 5, 5, 5)])
    pairs = list(permutations(dict.fromkeys(node for link in links for node in link), 2))
    forward = [(s, t) for s, t in pairs if s < t]
    requests = rng.choices(rng.choice([pairs, forward, forward]), k=rng.randint(3, 6))
    return {"links": links, "requests": requests, "router_size": size, "multiplicity": m}


def spectrum(rng):
    """Lengths in tenths, which floats do not add exactly, and reaches that they just meet."""
    data = {**routing(rng, 5), "directed": rng.random() < 0.3}
    tenths = [rng.choice([0, 1, 1, 2, 3, 7]) for _ in data["links"]]
    shape = nx.Graph((u, v, {"weight": n}) for (u, v), n in zip(data["links"], tenths))
    widths = []
    for s, t in data["requests"]:
        least, slots = nx.dijkstra_path_length(shape, s, t), rng.randint(1, 3)
        near = [slots, (least + rng.choice([0, 0, 1, 4])) / 10]
        widths.append(rng.choice([slots, [near], [[slots + 1, 9], near], [near, [1, least / 20]]]))
    return {**data, "lengths": [n / 10 for n in tenths], "widths": widths}


def throughput(rng):
    data = spectrum(rng)
    values = rng.choices(rng.choice([[1], [2, 4], [0, 1, 2, 5]]), k=len(data["requests"]))
    return {**data, "capacity": rng.randint(2, 4), "values": values}


MAKERS = {
    "max-throughput": throughput,
    "rsa": spectrum,
    "min-per-link": fibers,
    "fiber-conversion": priced,
    "rwa": lambda rng: {**routing(rng, 7), "directed": rng.random() < 0.4},
    "rounds": rounds,
    "alr": switched,
    "wrs": switched,
    "pls": square,
    "slr": routers,
    "path-coloring": lambda rng: paths(rng, 10, rng.randint(2, 4)),
    "min-fiber": fibers,
    "min-conversion": fibers,
}
