"""Spaces of small instances to search in: a random one, a neighbor, and the smaller ones.

A move keeps what its space promises, such as a full load or a ring.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.random import Generator

from wavebound.instances.generators import networks, squares, trees
from wavebound.instances.generators.traffic import random_pairs
from wavebound.problems import PROBLEMS
from wavebound.problems.coloring import PathColoring
from wavebound.problems.fibers import FiberProblem
from wavebound.problems.networked import Routed
from wavebound.problems.pls import PLS, legal_triples
from wavebound.problems.routers import RouterProblem
from wavebound.problems.routing import SWITCHES, Rounds
from wavebound.runtime.libraries import nx


@dataclass(frozen=True)
class Space:
    fresh: Callable[[Generator], Any]
    neighbor: Callable[[Any, Generator], Any]
    smaller: Callable[[Any], Iterator[Any]]


def spaces(problem: str, size: int) -> list[Space]:
    """``size`` is the order of a square, or the most nodes (for a fully loaded tree, leaves)."""
    kind = PROBLEMS[problem]
    if kind is PLS:
        return [Space(partial(_square, size), _near_square, _fuller_squares)]
    found = [
        Space(partial(_networked, kind, shape, size), partial(_near_network, size), _lighter)
        for shape in ("tree", "binary", "ring", "rings", "mesh", "any")
    ]
    full = Space(partial(_full_tree, size), _crossed, _pruned)
    return [*found, full] if kind is PathColoring else found


def _pick(options: Any, rng: Generator) -> Any:
    return options[rng.integers(len(options))]


def _square(order: int, rng: Generator) -> PLS:
    return squares.random_fill(rng, order=order, density=rng.uniform(0.45, 0.85))


def _near_square(square: PLS, rng: Generator) -> PLS:
    """Exchange two rows, columns or symbols, which keeps the optimum; or redraw a few cells."""
    grid, (a, b), move = square.grid.copy(), rng.integers(square.order, size=2), rng.integers(9)
    if move < 2:
        lines = grid.T if move else grid
        lines[[a, b]] = lines[[b, a]]
    elif move == 2:
        grid[square.grid == a + 1], grid[square.grid == b + 1] = b + 1, a + 1
    else:
        grid.flat[rng.integers(grid.size, size=rng.integers(4))] = 0
        for _ in range(rng.integers(4)):
            if len(legal := np.argwhere(legal_triples(grid))):
                r, c, s = _pick(legal, rng)
                grid[r, c] = s + 1
    return PLS(grid)


def _fuller_squares(square: PLS) -> Iterator[PLS]:
    for r, c, s in np.argwhere(legal_triples(square.grid)):
        grid = square.grid.copy()
        grid[r, c] = s + 1
        yield PLS(grid)


def _networked(kind: Any, shape: str, size: int, rng: Generator) -> Any:
    n = int(rng.integers(max(3, size // 2 + 1), size + 1))
    spec = {
        "tree": f"tree:{n}",
        "binary": f"tree:{n}x3",
        "ring": f"ring:{n}",
        "rings": f"rings:{(n - 1) // 2}x3",
        "mesh": f"mesh:2x{n // 2}" if n > 3 else "mesh:3",
        "any": f"biconnected:{n}",
    }
    topology = networks.named(spec[shape], rng)
    pairs = random_pairs(topology, int(rng.integers(3, 3 * size + 1)), rng)
    data: dict[str, Any] = {"links": topology.links}
    if issubclass(kind, Routed):
        data["paths"] = [_route(topology.links, pair, rng) for pair in pairs]
    else:
        data["requests"] = pairs
    if issubclass(kind, RouterProblem):
        data["router_size"] = max(map(len, topology.network().neighbors)) + int(rng.integers(1, 3))
    elif issubclass(kind, FiberProblem | Rounds):
        data["capacity"] = int(rng.integers(2, 5))
        data |= {"switches": _pick(SWITCHES, rng)} if kind is Rounds else {}
    else:
        data["directed"] = bool(rng.integers(2))
    return kind._from_dict(data)


def _route(links: Any, pair: Any, rng: Generator) -> list[Any]:
    """A shortest path under random lengths."""
    graph = nx.Graph()
    graph.add_weighted_edges_from(
        (u, v, x) for (u, v), x in zip(links, rng.random(len(links)) ** 3)
    )
    return nx.dijkstra_path(graph, *pair)


def _items(instance: Any) -> tuple[str, list[Any]]:
    name = "paths" if isinstance(instance, Routed) else "requests"
    return name, list(getattr(instance, name))


def _near_network(size: int, instance: Any, rng: Generator) -> Any:
    """Take a path or request out, put one in, or both; the one put in may be a copy or new."""
    # 0 takes one out, 1 moves one to another place, 2 and 3 replace one, and 4 puts one in.
    (name, items), move = _items(instance), rng.integers(5)
    added = _pick(items, rng)
    if move < 4 and (move or len(items) > 1) or len(items) >= 4 * size:
        taken = items.pop(rng.integers(len(items)))
        added = taken if move == 1 else added
    if move > 1 and rng.random() < 0.75:
        pair = [instance.nodes[v] for v in rng.permutation(len(instance.nodes))[:2]]
        added = _route(instance.links, pair, rng) if name == "paths" else pair
    if move or not items:
        items.insert(rng.integers(len(items) + 1), added)
    return replace(instance, **{name: items})


def _lighter(instance: Any) -> Iterator[Any]:
    """Without one path, request or idle link, or with one path a hop shorter."""
    name, items = _items(instance)
    for i in range(len(items) if len(items) > 1 else 0):
        yield replace(instance, **{name: items[:i] + items[i + 1 :]})
    for i, path in enumerate(items):
        for shorter in (path[1:], path[:-1]) if len(path) > 2 else ():
            yield replace(instance, paths=[*items[:i], shorter, *items[i + 1 :]])
    taken = (
        {frozenset(step) for item in items for step in pairwise(item)} if name == "paths" else set()
    )
    ends = {node for item in items for node in item}
    for link in instance.links:
        rest = nx.Graph(kept := [other for other in instance.links if other != link])
        if frozenset(link) not in taken and ends <= set(rest) and nx.is_connected(rest):
            yield replace(instance, links=kept, nodes=None)


def _full_tree(leaves: int, rng: Generator) -> PathColoring:
    depth = max(1, (leaves - 1).bit_length())
    tree = trees.fully_loaded(rng, depth=depth, load=int(rng.integers(2, 7)))
    for _ in range(2**depth - leaves):
        tree = _pick(list(_pruned(tree)), rng)
    return tree


def _crossed(tree: PathColoring, rng: Generator) -> PathColoring:
    """Two paths on one arc exchange what follows it, which changes no load; or they swap places."""
    arc, paths = rng.integers(len(tree._users)), list(tree.paths)
    p, q = rng.choice(tree._users[arc], 2)
    one, other = paths[p], paths[q]
    i, j = (tree._routes[x].index(arc) for x in (p, q)) if rng.random() < 0.7 else (0, 0)
    paths[p], paths[q] = one[:i] + other[j:], other[:j] + one[i:]
    return replace(tree, paths=paths)


def _pruned(tree: PathColoring) -> Iterator[PathColoring]:
    """Without the two leaves of one node, which becomes a leaf; the load stays full."""
    network = tree._network
    for adjacent in network.neighbors:
        leaves = set(network.names(u for u in adjacent if len(network.neighbors[u]) == 1))
        if len(leaves) == 2 and len(adjacent) == 3:
            paths = [[v for v in path if v not in leaves] for path in tree.paths]
            links = [link for link in tree.links if not leaves & set(link)]
            yield PathColoring(links, [path for path in paths if len(path) > 1], directed=True)
