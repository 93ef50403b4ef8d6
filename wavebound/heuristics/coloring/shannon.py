"""Undirected trees by multigraph edge coloring (Raghavan and Upfal, Theorem 3)."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import count

from wavebound.heuristics.coloring.first_fit import lowest_free
from wavebound.heuristics.coloring.tree import Tree
from wavebound.problems.coloring import Assignment, PathColoring
from wavebound.problems.errors import NotApplicable
from wavebound.runtime.run import Run


def tree_shannon(instance: PathColoring, run: Run) -> Assignment:
    """Color an undirected tree of any degree with at most floor(3L/2) wavelengths.

    The paths through a node are the edges of a multigraph on its links. From the root down, that
    multigraph is edge-colored, and its colors are renamed to agree with the link to the parent.
    """
    tree = Tree(instance.network)
    if instance.directed:
        raise NotApplicable('the tree is bidirected: it needs "directed": false')
    through: dict[int, dict[int, tuple[int, int]]] = defaultdict(dict)
    for p, walk in enumerate(instance.walks):
        # A path that ends here leads to a vertex of its own.
        padded = (-1 - p, *walk, -1 - p)
        for before, v, after in zip(padded, walk, padded[2:]):
            through[v][p] = before, after
    color: dict[int, int] = {}
    for v in tree.order:
        run.checkpoint()
        local = dict(zip(through[v], edge_coloring(list(through[v].values()))))
        rename = {c: color[p] for p, c in local.items() if p in color}
        taken = set(rename.values())
        free = (c for c in count() if c not in taken)
        rename.update(zip(sorted(set(local.values()) - set(rename)), free))
        color.update({p: rename[c] for p, c in local.items()})
    return Assignment([color[p] for p in range(instance.size)])


def edge_coloring(edges: Sequence[tuple[int, int]]) -> list[int]:
    """Shannon's theorem: color a loopless multigraph of degree D with floor(3D/2) colors."""
    palette = 3 * max(Counter(v for edge in edges for v in edge).values(), default=0) // 2
    coloring = _Partial(edges)
    for e, (x, y) in enumerate(edges):
        c = coloring.missing(x, y)
        coloring.paint(e, c if c < palette else coloring.make_room(x, y, palette))
    return coloring.color


class _Partial:
    def __init__(self, edges: Sequence[tuple[int, int]]) -> None:
        self.edges, self.color = edges, [-1] * len(edges)
        self.taken: dict[int, int] = defaultdict(int)
        self.at: dict[tuple[int, int], int] = {}  # (vertex, color) -> edge

    def missing(self, u: int, v: int) -> int:
        return lowest_free(self.taken[u] | self.taken[v])

    def paint(self, e: int, c: int) -> None:
        self.color[e] = c
        for v in self.edges[e]:
            self.taken[v] |= 1 << c
            self.at[v, c] = e

    def erase(self, e: int) -> None:
        for v in self.edges[e]:
            self.taken[v] &= ~(1 << self.color[e])
            del self.at[v, self.color[e]]

    def chain(self, v: int, first: int, second: int) -> tuple[list[int], int]:
        """The edges of alternating colors from v on, and the vertex where they end."""
        edges = []
        while (v, first) in self.at:
            edges.append(self.at[v, first])
            v, first, second = sum(self.edges[edges[-1]]) - v, second, first
        return edges, v

    def flip(self, edges: list[int], one: int, other: int) -> None:
        for e in edges:
            self.erase(e)
        for e in edges:
            self.paint(e, one + other - self.color[e])

    def make_room(self, x: int, y: int, palette: int) -> int:
        """Recolor so that x and y, which miss no color in common, both miss the one returned.

        A color that y misses leads from x to some z. The three vertices miss more than
        ``palette`` colors between them, so z misses one in common with x or with y.
        """
        alpha = self.missing(y, y)
        bridge = self.at[x, alpha]
        z = sum(self.edges[bridge]) - x
        if (gamma := self.missing(x, z)) >= palette:
            beta, gamma = self.missing(y, z), self.missing(x, x)
            edges, end = self.chain(x, beta, gamma)
            if end != y:
                self.flip(edges, beta, gamma)
                return beta
            # That chain has its two ends at x and y, so the one from z is another.
            self.flip(self.chain(z, gamma, beta)[0], beta, gamma)
        self.erase(bridge)
        self.paint(bridge, gamma)
        return alpha
