"""A reading of section 4 of the tree paper, which is a sketch that rests on a conjecture."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise, permutations, zip_longest

from wavebound.heuristics.coloring.first_fit import lowest_free
from wavebound.heuristics.coloring.tree import Tree
from wavebound.problems import limits
from wavebound.problems.coloring import Assignment, PathColoring
from wavebound.runtime.run import Run

Step = tuple[int, int]


@dataclass(slots=True)
class _Chain:
    """Paths and padding, spliced end to start. They all get one color."""

    walk: list[int]
    paths: list[int]


def bins_general(instance: PathColoring, run: Run) -> Assignment:
    """Pad a bidirected binary tree to full load, splice, and color looking two levels down.

    No guarantee is proved. On fully loaded leaf-to-leaf trees it pairs paths as ``bins`` does.
    """
    tree = Tree(instance.network)
    tree.require_bidirected_binary()
    limits.table_fits(50 * instance.load * len(instance.loads), "padding")
    chains = _spliced(instance, tree, run)
    pairing = _Pairing(tree, chains)
    new: dict[int, dict[tuple[int, ...], list[_Chain]]] = defaultdict(lambda: defaultdict(list))
    for chain in chains:
        top = tree.top(chain.walk)
        new[chain.walk[top]][tuple(chain.walk[max(0, top - 1) : top + 2])].append(chain)
    color = [0] * instance.size
    for v in tree.order:
        # Medium paths go first, the two directions in turn, as the pairs of section 2 do.
        for length in (3, 2):
            turns = [group for turn, group in new[v].items() if len(turn) == length]
            for chain in (c for batch in zip_longest(*turns) for c in batch if c):
                run.checkpoint()
                chosen = pairing.color(chain.walk)
                for p in chain.paths:
                    color[p] = chosen
    rank = {c: i for i, c in enumerate(sorted(set(color)))}
    return Assignment([rank[c] for c in color])


def _spliced(instance: PathColoring, tree: Tree, run: Run) -> list[_Chain]:
    """Section 4.1. Afterward, the chains that start or end at a node do so on one link only."""
    network = instance.network
    chains = [_Chain(list(walk), [p]) for p, walk in enumerate(instance.walks)]
    load = instance.load
    for ends, carried in zip(network.ends, instance.loads):
        chains += [_Chain(list(ends), []) for _ in range(load - carried)]
    ending: dict[Step, dict[int, _Chain]] = defaultdict(dict)
    starting: dict[Step, list[_Chain]] = defaultdict(list)
    for chain in chains:
        ending[chain.walk[-2], chain.walk[-1]][id(chain)] = chain
        starting[chain.walk[0], chain.walk[1]].append(chain)
    for v in tree.order:
        run.checkpoint()
        # Children come first, so that what is left lies toward the parent where possible.
        sides = sorted(network.neighbors[v], key=lambda u: u == tree.parent[v])
        for u, w in sorted(permutations(sides, 2), key=lambda turn: tree.parent[v] in turn):
            while ending[u, v] and starting[v, w]:
                head, tail = ending[u, v].popitem()[1], starting[v, w].pop()
                last = ending[tail.walk[-2], tail.walk[-1]]
                del last[id(tail)]
                last[id(head)] = head
                head.walk += tail.walk[1:]
                head.paths += tail.paths
                tail.walk = []
    return [chain for chain in chains if chain.walk]


class _Pairing:
    """Section 4.2: give a chain the color of an opposite one on each of its two highest links.

    On the link above a node, a chain is *short* if it stops at that node. Until half of the short
    ones there are paired with long ones, a partner of the other kind is preferred; then, one of
    the same kind.
    """

    def __init__(self, tree: Tree, chains: list[_Chain]) -> None:
        self.tree = tree
        self.colors: dict[Step, list[int]] = defaultdict(lambda: [0, 0])  # long, short
        self.to_mix = Counter[int]()  # by the link's lower node, in half pairs
        for chain in chains:
            for end, inner in (chain.walk[:2], chain.walk[:-3:-1]):
                self.to_mix[end] += tree.parent[end] == inner

    def color(self, walk: list[int]) -> int:
        top, steps = self.tree.top(walk), list(pairwise(walk))
        busy, both, both_liked, either, either_liked = 0, -1, -1, 0, 0
        for u, v in steps[max(0, top - 1) : top + 1]:
            lower, short = self._kind(walk, u, v)
            opposite = self.colors[v, u]
            liked = opposite[short != (self.to_mix[lower] > 1)]
            busy |= sum(self.colors[u, v])
            both, either = both & sum(opposite), either | sum(opposite)
            both_liked, either_liked = both_liked & liked, either_liked | liked
        wishes = (both_liked, both, either_liked, either, -1)
        chosen = lowest_free(~next(wish & ~busy for wish in wishes if wish & ~busy))
        for u, v in steps:
            lower, short = self._kind(walk, u, v)
            self.colors[u, v][short] |= 1 << chosen
            self.to_mix[lower] -= 2 * (self.colors[v, u][not short] >> chosen & 1)
        return chosen

    def _kind(self, walk: list[int], u: int, v: int) -> tuple[int, bool]:
        lower = u if self.tree.parent[u] == v else v
        return lower, lower in (walk[0], walk[-1])
