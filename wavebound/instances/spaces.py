"""Spaces of small instances to search in: a random one, a neighbor, and the smaller ones.

A move keeps what its space promises, such as a full load or a ring.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from wavebound.instances.generators import coloring, networks, pls
from wavebound.instances.generators.traffic import random_pairs
from wavebound.problems import fields
from wavebound.problems.coloring import PathColoring
from wavebound.problems.errors import InputError
from wavebound.problems.networked import Routed
from wavebound.problems.pls import PLS, legal_triples
from wavebound.problems.rsa import RSA
from wavebound.problems.rwa import RWA, SWITCHES
from wavebound.runtime.libraries import nx

# The fields that the spaces of networks make up, where a class has them.
DRAWN = {"links", "paths", "requests", "capacity", "router_size", "switches", "directed"}


@dataclass(frozen=True)
class Space:
    """``fresh(rng)``, ``neighbor(instance, rng)`` and ``smaller(instance)`` make instances."""

    fresh: Callable[[Generator], Any]
    neighbor: Callable[[Any, Generator], Any]
    smaller: Callable[[Any], Iterator[Any]]


def of_pls(order: int) -> list[Space]:
    fields.integer(order, "size", 2, 30)
    return [Space(partial(_square, order), near_square, fuller_squares)]


def of_networks(kind: Any, nodes: int, given: Mapping[str, Any] | None = None) -> list[Space]:
    """Networks of several shapes. The ``given`` fields take the place of those that are drawn."""
    fields.integer(nodes, "size", 3, 200)
    near = partial(near_network, nodes)
    return [
        Space(partial(_networked, kind, shape, nodes, given or {}), near, lighter)
        for shape in ("tree", "binary", "ring", "rings", "mesh", "any")
    ]


def of_coloring(size: int) -> list[Space]:
    """``size`` is the most nodes or, for a fully loaded tree, leaves."""
    return [*of_networks(PathColoring, size), Space(partial(_full_tree, size), _crossed, _pruned)]


def _pick(options: Any, rng: Generator) -> Any:
    return options[rng.integers(len(options))]


def _square(order: int, rng: Generator) -> PLS:
    return pls.random_fill(rng, order=order, density=rng.uniform(0.45, 0.85))


def near_square(square: PLS, rng: Generator) -> PLS:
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
    return replace(square, grid=grid)


def fuller_squares(square: PLS) -> Iterator[PLS]:
    for r, c, s in np.argwhere(legal_triples(square.grid)):
        grid = square.grid.copy()
        grid[r, c] = s + 1
        with suppress(InputError):  # a variant may refuse it
            yield replace(square, grid=grid)


def _networked(kind: Any, shape: str, size: int, given: Mapping[str, Any], rng: Generator) -> Any:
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
    return kind.from_dict({**data, **given})


def _route(links: Any, pair: Any, rng: Generator) -> list[Any]:
    """A shortest path under random lengths."""
    graph = nx.Graph()
    graph.add_weighted_edges_from(
        (u, v, x) for (u, v), x in zip(links, rng.random(len(links)) ** 3)
    )
    return nx.dijkstra_path(graph, *pair)


class _Item(NamedTuple):
    """A path or request, and the one of the instance whose entries in other fields it takes."""

    nodes: Any
    source: int


def _items(instance: Any) -> list[_Item]:
    listed = instance.paths if isinstance(instance, Routed) else instance.pairs
    return [_Item(nodes, i) for i, nodes in enumerate(listed)]


def _with_items(instance: Any, items: list[_Item], carried: Sequence[str]) -> Any:
    """The ``carried`` fields have an entry for each path or request, which goes along with it."""
    changes = {name: [getattr(instance, name)[item.source] for item in items] for name in carried}
    changes["paths" if isinstance(instance, Routed) else "requests"] = [i.nodes for i in items]
    return replace(instance, **changes)


def near_network(size: int, instance: Any, rng: Generator, carried: Sequence[str] = ()) -> Any:
    """Take a path or request out, put one in, or both; the one put in may be a copy or new."""
    # 0 takes one out, 1 moves one to another place, 2 and 3 replace one, and 4 puts one in.
    items, move = _items(instance), rng.integers(5)
    added = _pick(items, rng)
    if move < 4 and (move or len(items) > 1) or len(items) >= 4 * size:
        taken = items.pop(rng.integers(len(items)))
        added = taken if move == 1 else added
    if move > 1 and rng.random() < 0.75:
        nodes = [instance.nodes[v] for v in rng.permutation(len(instance.nodes))[:2]]
        if isinstance(instance, Routed):
            nodes = _route(instance.links, nodes, rng)
        added = _Item(nodes, added.source)
    if move or not items:
        items.insert(rng.integers(len(items) + 1), added)
    return _with_items(instance, items, carried)


def lighter(instance: Any, carried: Sequence[str] = ()) -> Iterator[Any]:
    """Without one path, request or idle link, or with one path a hop shorter.

    What the instance's class refuses is passed over.
    """
    items = _items(instance)
    for fewer in _fewer(items):
        with suppress(InputError):
            yield _with_items(instance, fewer, carried)
    taken = set()
    if isinstance(instance, Routed):
        taken = {frozenset(step) for path in instance.paths for step in pairwise(path)}
    ends = {node for item in items for node in item.nodes}
    for link in instance.links:
        rest = nx.Graph(kept := [other for other in instance.links if other != link])
        if frozenset(link) not in taken and ends <= set(rest) and nx.is_connected(rest):
            with suppress(InputError):
                yield replace(instance, links=kept, nodes=None)


def _fewer(items: list[_Item]) -> Iterator[list[_Item]]:
    if len(items) > 1:
        for i in range(len(items)):
            yield items[:i] + items[i + 1 :]
    for i, (path, source) in enumerate(items):
        if len(path) > 2:
            for shorter in (path[1:], path[:-1]):
                yield [*items[:i], _Item(shorter, source), *items[i + 1 :]]


def _full_tree(leaves: int, rng: Generator) -> PathColoring:
    depth = max(1, (leaves - 1).bit_length())
    tree = coloring.fully_loaded(rng, depth=depth, load=int(rng.integers(2, 7)))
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


def of_rsa(size: int) -> list[Space]:
    """The networks of ``rwa`` with lengths of 1 to 3, and widths of up to 4 slots."""
    return [
        Space(partial(_fresh, space), partial(_near, size), _smaller)
        for space in of_networks(RWA, size)
    ]


def _width(rng: Generator) -> Any:
    slots = int(rng.integers(1, 4))
    return slots if rng.random() < 0.7 else [[slots, int(rng.integers(2, 6))], [slots + 1, 1000]]


def _fresh(space: Space, rng: Generator) -> RSA:
    base = space.fresh(rng)
    widths, lengths = [_width(rng) for _ in base.requests], rng.integers(1, 4, len(base.links))
    return RSA(base.links, base.requests, widths, directed=base.directed, lengths=lengths)


def _with(instance: RSA, items: list[tuple[Any, Any]]) -> RSA:
    return replace(instance, requests=[r for r, _ in items], widths=[w for _, w in items])


def _near(size: int, instance: RSA, rng: Generator) -> RSA:
    """Take a request out, move it, give it other ends or another width, or add one."""
    items, move = list(zip(instance.requests, instance.widths)), rng.integers(5)
    at = int(rng.integers(len(items)))
    pair, width = items.pop(at) if move < 4 or len(items) >= 3 * size else items[at]
    if move in (2, 4):
        pair = [instance.nodes[v] for v in rng.permutation(len(instance.nodes))[:2]]
    if move or not items:
        items.insert(rng.integers(len(items) + 1), (pair, _width(rng) if move > 2 else width))
    return _with(instance, items)


def _smaller(instance: RSA) -> Iterator[RSA]:
    items = list(zip(instance.requests, instance.widths))
    for i in range(len(items) if len(items) > 1 else 0):
        yield _with(instance, items[:i] + items[i + 1 :])
