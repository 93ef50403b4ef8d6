"""Coloring undirected trees by multigraph edge coloring (Raghavan and Upfal, Theorem 3).

L is the load: the largest number of paths on one arc.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import count

from wavebound.heuristics.coloring.first_fit import lowest_free
from wavebound.heuristics.coloring.tree import Tree
from wavebound.problems.coloring import Assignment, PathColoring
from wavebound.problems.errors import NotApplicable
from wavebound.runtime.run import Run

Edge = tuple[int, int]

_UNCOLORED = -1


def tree_shannon(instance: PathColoring, run: Run) -> Assignment:
    """Color an undirected tree of any degree with at most floor(3L/2) wavelengths.

    The paths through a node are the edges of a multigraph on its links, whose degree is at most L.
    From the root down, that multigraph is edge-colored by Shannon's theorem, and its colors are
    renamed to agree with the link to the parent.

    Raises:
        NotApplicable: The network is not an undirected tree.
    """
    tree = Tree(instance.network)
    if instance.directed:
        raise NotApplicable('the tree is bidirected: it needs "directed": false')
    edges_at = _multigraphs(instance)
    colors: dict[int, int] = {}
    for node in tree.order:
        run.checkpoint()
        edge_of_path = edges_at[node]
        local_colors = dict(zip(edge_of_path, edge_coloring(list(edge_of_path.values()))))
        new_name = _renaming(local_colors, colors)
        for path, local_color in local_colors.items():
            colors[path] = new_name[local_color]
    return Assignment([colors[path] for path in range(instance.size)])


def _multigraphs(instance: PathColoring) -> dict[int, dict[int, Edge]]:
    """Return for each node the edge of each path through it: the nodes before and after it.

    Beyond its ends, a path gets a vertex of its own, with a negative number.
    """
    edges_at: dict[int, dict[int, Edge]] = defaultdict(dict)
    for path, walk in enumerate(instance.walks):
        own_vertex = -1 - path
        extended = (own_vertex, *walk, own_vertex)
        for before, node, after in zip(extended, walk, extended[2:]):
            edges_at[node][path] = (before, after)
    return edges_at


def _renaming(local_colors: dict[int, int], fixed_colors: dict[int, int]) -> dict[int, int]:
    """Rename a node's colors one to one, so that the paths with a fixed color keep it.

    Those paths all share the link to the parent, so they differ in both colorings.
    """
    new_name = {
        local_color: fixed_colors[path]
        for path, local_color in local_colors.items()
        if path in fixed_colors
    }
    taken = set(new_name.values())
    free_names = (color for color in count() if color not in taken)
    unnamed = sorted(set(local_colors.values()) - set(new_name))
    new_name.update(zip(unnamed, free_names))
    return new_name


def edge_coloring(edges: Sequence[Edge]) -> list[int]:
    """Color the edges of a loopless multigraph of degree D with floor(3D/2) colors (Shannon)."""
    degrees = Counter(vertex for edge in edges for vertex in edge)
    color_count = 3 * max(degrees.values(), default=0) // 2
    coloring = _PartialColoring(edges)
    for edge, (x, y) in enumerate(edges):
        color = coloring.lowest_missing(x, y)
        if color >= color_count:
            color = coloring.make_room(x, y, color_count)
        coloring.paint(edge, color)
    return coloring.colors


class _PartialColoring:
    """A proper coloring of some edges. A vertex *misses* the colors that none of its edges has."""

    def __init__(self, edges: Sequence[Edge]) -> None:
        self.colors = [_UNCOLORED] * len(edges)
        self._edges = edges
        self._taken: dict[int, int] = defaultdict(int)  # the bit set of each vertex's colors
        self._edge_at: dict[tuple[int, int], int] = {}  # by vertex and color

    def lowest_missing(self, *vertices: int) -> int:
        """Return the lowest color that all these vertices miss."""
        taken = 0
        for vertex in vertices:
            taken |= self._taken[vertex]
        return lowest_free(taken)

    def paint(self, edge: int, color: int) -> None:
        """Give an uncolored edge a color that both its ends miss."""
        self.colors[edge] = color
        for vertex in self._edges[edge]:
            self._taken[vertex] |= 1 << color
            self._edge_at[vertex, color] = edge

    def make_room(self, x: int, y: int, color_count: int) -> int:
        """Recolor so that x and y, which miss no color in common, both miss the one returned.

        Let alpha be a color that y misses. Then x has an edge of that color, to some z. With degree
        D, x and y each miss at least ``color_count`` - D + 1 colors, and z one fewer. That adds up
        to more than ``color_count``, so z misses a color in common with x or with y.

        - If z and x both miss gamma, the edge between them takes gamma, and x misses alpha.
        - Otherwise z and y both miss some beta, and x misses some gamma. Exchanging the two on the
          alternating chain from x makes x miss beta. If that chain ends at y, this would not help;
          but then the chain from z is another one, and exchanging it leads to the first case.
        """
        alpha = self.lowest_missing(y)
        edge_to_z = self._edge_at[x, alpha]
        z = self._other_end(edge_to_z, x)
        gamma = self.lowest_missing(x, z)
        if gamma >= color_count:
            beta = self.lowest_missing(y, z)
            gamma = self.lowest_missing(x)
            chain, end = self._alternating_chain(x, beta, gamma)
            if end != y:
                self._exchange(chain, beta, gamma)
                return beta
            chain, _ = self._alternating_chain(z, gamma, beta)
            self._exchange(chain, beta, gamma)
        self._release(edge_to_z)
        self.paint(edge_to_z, gamma)
        return alpha

    def _other_end(self, edge: int, vertex: int) -> int:
        one, other = self._edges[edge]
        return other if vertex == one else one

    def _release(self, edge: int) -> None:
        """Let the edge's ends miss its color, so that it can be painted again."""
        color = self.colors[edge]
        for vertex in self._edges[edge]:
            self._taken[vertex] &= ~(1 << color)
            del self._edge_at[vertex, color]

    def _alternating_chain(self, vertex: int, color: int, next_color: int) -> tuple[list[int], int]:
        """Follow two colors in turn from a vertex, and return the edges and the last vertex."""
        chain = []
        while (vertex, color) in self._edge_at:
            edge = self._edge_at[vertex, color]
            chain.append(edge)
            vertex = self._other_end(edge, vertex)
            color, next_color = next_color, color
        return chain, vertex

    def _exchange(self, chain: list[int], color: int, other_color: int) -> None:
        """Exchange the two colors of an alternating chain."""
        for edge in chain:
            self._release(edge)
        for edge in chain:
            self.paint(edge, other_color if self.colors[edge] == color else color)
