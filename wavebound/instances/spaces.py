"""Spaces of small instances to search in: a random one, a neighbor, and the smaller ones.

A move keeps what its space promises, such as a full load or a ring.
"""

import dataclasses
from collections.abc import Callable, Iterator
from dataclasses import MISSING, dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.random import Generator

from wavebound.instances.generators import generate, networks, squares, trees
from wavebound.instances.generators.traffic import random_pairs
from wavebound.problems import fields
from wavebound.problems.base import recast
from wavebound.problems.coloring import PathColoring
from wavebound.problems.declaration import Problem
from wavebound.problems.errors import NotApplicable
from wavebound.problems.networked import Requested, Routed
from wavebound.problems.pls import PLS, legal_triples
from wavebound.problems.routing import SWITCHES
from wavebound.runtime.libraries import nx

_DRAWN = {
    "links",
    "paths",
    "requests",
    "capacity",
    "router_size",
}  # the fields that are made up here


@dataclass(frozen=True)
class Space:
    """``fresh(rng)``, ``neighbor(instance, rng)`` and ``smaller(instance)`` make instances."""

    fresh: Callable[[Generator], Any]
    neighbor: Callable[[Any, Generator], Any]
    smaller: Callable[[Any], Iterator[Any]]


def of_problem(problem: Problem, size: int) -> list[Space]:
    """Those that it declares; or else its parent's, networks, or the draws of its generators."""
    kind = problem.kind
    if problem.spaces:
        return problem.spaces(size)
    if problem.parent:
        return [
            _recast(space, problem.parent.kind, kind) for space in of_problem(problem.parent, size)
        ]
    needed = {f.name for f in dataclasses.fields(kind) if f.default is f.default_factory is MISSING}
    if issubclass(kind, Routed | Requested) and needed <= _DRAWN:
        return of_networks(kind, size)
    if not problem.generators:
        raise NotApplicable(f"{problem.name} declares neither spaces nor generators to hunt in")
    return [_drawn(family) for family in problem.generators]


def of_squares(order: int) -> list[Space]:
    fields.integer(order, "size", 2, 30)
    return [Space(partial(_square, order), _near_square, _fuller_squares)]


def of_networks(kind: Any, nodes: int) -> list[Space]:
    fields.integer(nodes, "size", 3, 200)
    return [
        Space(partial(_networked, kind, shape, nodes), partial(_near_network, nodes), _lighter)
        for shape in ("tree", "binary", "ring", "rings", "mesh", "any")
    ]


def of_colorings(size: int) -> list[Space]:
    """``size`` is the most nodes or, for a fully loaded tree, leaves."""
    return [*of_networks(PathColoring, size), Space(partial(_full_tree, size), _crossed, _pruned)]


def _recast(space: Space, parent: Any, kind: Any) -> Space:
    return Space(
        lambda rng: recast(space.fresh(rng), kind),
        lambda instance, rng: recast(space.neighbor(recast(instance, parent), rng), kind),
        lambda instance: (recast(less, kind) for less in space.smaller(recast(instance, parent))),
    )


def _drawn(family: str) -> Space:
    def fresh(rng: Generator) -> Any:
        return generate(family, seed=int(rng.integers(2**31)))

    return Space(fresh, lambda instance, rng: fresh(rng), lambda instance: iter(()))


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
    has = kind.__dataclass_fields__
    if "router_size" in has:
        data["router_size"] = max(map(len, topology.network().neighbors)) + int(rng.integers(1, 3))
    elif "capacity" in has:
        data["capacity"] = int(rng.integers(2, 5))
        data |= {"switches": _pick(SWITCHES, rng)} if "switches" in has else {}
    elif "directed" in has:
        data["directed"] = bool(rng.integers(2))
    return kind.from_dict(data)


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
    arc, paths = rng.integers(len(tree.users)), list(tree.paths)
    p, q = rng.choice(tree.users[arc], 2)
    one, other = paths[p], paths[q]
    i, j = (tree.routes[x].index(arc) for x in (p, q)) if rng.random() < 0.7 else (0, 0)
    paths[p], paths[q] = one[:i] + other[j:], other[:j] + one[i:]
    return replace(tree, paths=paths)


def _pruned(tree: PathColoring) -> Iterator[PathColoring]:
    """Without the two leaves of one node, which becomes a leaf; the load stays full."""
    network = tree.network
    for adjacent in network.neighbors:
        leaves = set(network.names(u for u in adjacent if len(network.neighbors[u]) == 1))
        if len(leaves) == 2 and len(adjacent) == 3:
            paths = [[v for v in path if v not in leaves] for path in tree.paths]
            links = [link for link in tree.links if not leaves & set(link)]
            yield PathColoring(links, [path for path in paths if len(path) > 1], directed=True)
