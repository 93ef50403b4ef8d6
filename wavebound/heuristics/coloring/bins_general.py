"""A reading of section 4 of Chopra, Gupta and Maheshwari, a sketch that rests on a conjecture.

It extends ``bins`` to any paths on a bidirected binary tree, in three steps:

1. *Pad* every arc to the load L, with dummy paths of one hop.
2. *Splice* paths that end at a node to paths that start there, into *chains* (section 4.1).
3. Color the chains from the root down, pairing opposite ones on each link (section 4.2).

L is the load: the largest number of paths on one arc. In a *bidirected* tree, each link is two
opposite arcs.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, permutations, zip_longest
from typing import Literal

from wavebound.heuristics.coloring.first_fit import lowest_free
from wavebound.heuristics.coloring.tree import Tree
from wavebound.problems import limits
from wavebound.problems.coloring import Assignment, PathColoring
from wavebound.runtime.run import Run

Hop = tuple[int, int]  # the tail and the head of an arc

# On the link above a node, a chain is *short* if it starts or ends at that node.
Kind = Literal["short", "long"]
_OTHER_KIND: dict[Kind, Kind] = {"short": "long", "long": "short"}

# About how many table entries the memory of one dummy path amounts to, for the check of the size.
_ENTRIES_PER_DUMMY = 50
_ALL_COLORS = -1  # the bit set with every bit set


@dataclass(slots=True, eq=False)
class _Chain:
    """Paths and dummy paths, spliced end to start. They all get one color."""

    walk: list[int]  # empty once the chain has become part of another
    paths: list[int]  # the instance's paths in it

    @property
    def first_hop(self) -> Hop:
        return self.walk[0], self.walk[1]

    @property
    def last_hop(self) -> Hop:
        return self.walk[-2], self.walk[-1]


def bins_general(instance: PathColoring, run: Run) -> Assignment:
    """Pad a bidirected binary tree to full load, join paths into chains, and color those downward.

    No guarantee is proved. On fully loaded leaf-to-leaf trees it pairs paths as ``bins`` does.

    Raises:
        NotApplicable: The tree is not bidirected and binary, or its padding would be too large.
    """
    tree = Tree(instance.network)
    tree.require_bidirected_binary()
    chains = _splice(_padded(instance), tree, run)

    pairing = _Pairing(tree, chains)
    colors = [0] * instance.size
    for chain in _from_the_root_down(chains, tree):
        run.checkpoint()
        color = pairing.color(chain.walk)
        for path in chain.paths:
            colors[path] = color

    # A color that only dummy paths got leaves a gap in the numbers.
    rank = {color: number for number, color in enumerate(sorted(set(colors)))}
    return Assignment([rank[color] for color in colors])


def _padded(instance: PathColoring) -> list[_Chain]:
    """Return a chain for each path, and for each dummy path that an arc needs to carry L."""
    full_load = instance.load
    limits.table_fits(_ENTRIES_PER_DUMMY * full_load * len(instance.loads), "padding")
    chains = [_Chain(list(walk), [path]) for path, walk in enumerate(instance.walks)]
    for ends, load in zip(instance.network.ends, instance.loads):
        chains += [_Chain(list(ends), []) for _ in range(full_load - load)]
    return chains


def _splice(chains: list[_Chain], tree: Tree, run: Run) -> list[_Chain]:
    """Splice until the chains that start or end at a node do so on one of its links only."""
    # The inner dictionaries serve as sets that keep their order.
    ending: dict[Hop, dict[_Chain, None]] = defaultdict(dict)
    starting: dict[Hop, list[_Chain]] = defaultdict(list)
    for chain in chains:
        ending[chain.last_hop][chain] = None
        starting[chain.first_hop].append(chain)

    for node in tree.order:
        run.checkpoint()
        for before, after in _turns_at(node, tree):
            while ending[before, node] and starting[node, after]:
                front, _ = ending[before, node].popitem()
                back = starting[node, after].pop()
                del ending[back.last_hop][back]
                ending[back.last_hop][front] = None
                front.walk += back.walk[1:]
                front.paths += back.paths
                back.walk = []
    return [chain for chain in chains if chain.walk]


def _turns_at(node: int, tree: Tree) -> list[tuple[int, int]]:
    """Return the ordered pairs of a node's neighbors, with those between children first.

    In that order, the ends that are left over lie toward the parent where possible.
    """
    parent = tree.parent[node]
    parent_last = sorted(tree.network.neighbors[node], key=lambda neighbor: neighbor == parent)
    return sorted(permutations(parent_last, 2), key=lambda turn: parent in turn)


def _from_the_root_down(chains: list[_Chain], tree: Tree) -> Iterator[_Chain]:
    """Yield the chains by their highest node.

    At each node the medium chains, which run from one child to the other, come before those that
    start or end there. The directions alternate, as they do in the pairs of section 2.
    """
    # For each node, the chains whose highest node it is, grouped by their nodes around it.
    groups_at: dict[int, dict[tuple[int, ...], list[_Chain]]] = defaultdict(dict)
    for chain in chains:
        top = tree.top(chain.walk)
        around_top = tuple(chain.walk[max(0, top - 1) : top + 2])
        groups_at[chain.walk[top]].setdefault(around_top, []).append(chain)

    for node in tree.order:
        groups = groups_at[node].items()
        yield from _in_turn([group for nodes, group in groups if len(nodes) == 3])
        yield from _in_turn([group for nodes, group in groups if len(nodes) == 2])


def _in_turn(groups: list[list[_Chain]]) -> Iterator[_Chain]:
    """Yield the first chain of every group, then the second, and so on."""
    for batch in zip_longest(*groups):
        for chain in batch:
            if chain is not None:
                yield chain


class _Pairing:
    """Section 4.2: give a chain the color of an opposite one on each of its two highest links.

    Until half of the short chains on a link are paired with long ones, a partner of the other kind
    is preferred there. After that, one of the same kind is.
    """

    def __init__(self, tree: Tree, chains: list[_Chain]) -> None:
        self._tree = tree
        # The bit set of the colors that the chains of each kind have on each arc.
        self._colors: dict[tuple[Hop, Kind], int] = defaultdict(int)
        # For the link above each node, twice the number of pairs of a short and a long chain that
        # are still wanted.
        self._twice_wanted: Counter[int] = Counter()
        for chain in chains:
            source, second = chain.first_hop
            last_but_one, target = chain.last_hop
            if tree.parent[source] == second:
                self._twice_wanted[source] += 1
            if tree.parent[target] == last_but_one:
                self._twice_wanted[target] += 1

    def color(self, walk: list[int]) -> int:
        """Choose a color for the chain along this walk, take it, and return it."""
        color = self._choose(walk)
        for tail, head in pairwise(walk):
            lower, kind = self._classify(walk, tail, head)
            self._colors[(tail, head), kind] |= 1 << color
            if self._colors[(head, tail), _OTHER_KIND[kind]] & (1 << color):
                self._twice_wanted[lower] -= 2
        return color

    def _choose(self, walk: list[int]) -> int:
        """Return the lowest free color among those that give the best partners.

        An earlier chain that meets this one also meets it on one of its two highest arcs, so a
        color that is free on those is free all along.
        """
        top = self._tree.top(walk)
        busy = 0
        paired_on_all = preferred_on_all = _ALL_COLORS
        paired_on_any = preferred_on_any = 0
        for tail, head in pairwise(walk[max(0, top - 1) : top + 2]):
            lower, partner_kind = self._classify(walk, tail, head)
            if self._twice_wanted[lower] >= 2:
                partner_kind = _OTHER_KIND[partner_kind]
            paired = self._colors_on(head, tail)
            preferred = self._colors[(head, tail), partner_kind]
            busy |= self._colors_on(tail, head)
            paired_on_all &= paired
            paired_on_any |= paired
            preferred_on_all &= preferred
            preferred_on_any |= preferred

        for candidates in (preferred_on_all, paired_on_all, preferred_on_any, paired_on_any):
            if candidates & ~busy:
                return lowest_free(busy | ~candidates)
        return lowest_free(busy)

    def _colors_on(self, tail: int, head: int) -> int:
        return self._colors[(tail, head), "short"] | self._colors[(tail, head), "long"]

    def _classify(self, walk: list[int], tail: int, head: int) -> tuple[int, Kind]:
        """Return the lower node of a link of the walk, and the walk's kind on that link."""
        lower = tail if self._tree.parent[tail] == head else head
        if lower in (walk[0], walk[-1]):
            return lower, "short"
        return lower, "long"
