"""Coloring a bidirected tree of any degree with 5L/3 wavelengths.

The scheme is that of Erlebach, Jansen, Kaklamanis, Mihail and Persiano. The load L, which is the
most paths on one arc, is rounded up to a multiple of 3, and the tree is colored from the root down,
keeping two invariants: there are at most 5L/3 colors in all, and the two arcs of a link hold at
most 4L/3 colors between them.

The *step* at a node colors the paths that *turn* there, from one child to another. The paths on the
link to the parent are colored already. The authors' theorem says that each step has a solution that
keeps the invariants. It is found here by quick matchings, or, where those fail, by an exact model.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from wavebound.heuristics.coloring.tree import Tree
from wavebound.problems.coloring import Assignment, PathColoring
from wavebound.runtime.jit import Array
from wavebound.runtime.libraries import optimize
from wavebound.runtime.run import Run

_UNCOLORED = -1


class Step(NamedTuple):
    """The problem at one node. Its children are numbered from 0."""

    demand: Array  # [from child, to child]: the number of turning paths
    up: Array  # [child, color]: whether a path has the color on the arc from the child
    down: Array  # [child, color]: the same, on the arc to the child
    link_limit: int  # the most colors on the two arcs of one link


class Turn(NamedTuple):
    """The color of one turning path."""

    from_child: int
    to_child: int
    color: int


Turns = list[Turn]


class _Link(NamedTuple):
    """The paths on the link between a node and one of its children."""

    up: Sequence[int]
    down: Sequence[int]


def top_down(instance: PathColoring, run: Run, exactly: Callable[[Step, Run], Turns]) -> Assignment:
    """Color the tree, and let ``exactly`` solve the steps that matchings leave unfinished.

    Raises:
        NotApplicable: The network is not a bidirected tree.
    """
    tree = Tree(instance.network)
    tree.require_bidirected()
    third_of_load = -(-instance.load // 3)  # rounded up
    colors = [_UNCOLORED] * instance.size
    for node in tree.order:
        if not tree.children[node]:
            continue
        run.checkpoint()
        links = _used_links_below(node, instance, tree)
        turning = _turning_paths(links)
        step = _step_at(links, turning, colors, third_of_load)
        if turning:
            turns = by_matchings(step, run)
            if turns is None:
                turns = exactly(step, run)
            for from_child, to_child, color in turns:
                colors[turning[from_child, to_child].pop()] = color
                step.up[from_child, color] = True
                step.down[to_child, color] = True
        for child, link in enumerate(links):
            _color_rest(link.up, colors, taken=step.up[child], opposite=step.down[child])
            _color_rest(link.down, colors, taken=step.down[child], opposite=step.up[child])
    return Assignment(colors)


def by_matchings(step: Step, run: Run) -> Turns | None:
    """Try to solve a step one color at a time, and return None if paths are left.

    Each color goes to a matching between the arcs from the children and those to the children. The
    colors that are on most arcs already come first, since they add fewest colors to links.
    """
    demand = step.demand.copy()
    on_link = step.up | step.down
    colors_on_link = on_link.sum(axis=1)
    arcs_with_color = step.up.sum(axis=0) + step.down.sum(axis=0)
    turns = []
    for color in np.argsort(-arcs_with_color, kind="stable").tolist():
        run.checkpoint()
        within_limit = on_link[:, color] | (colors_on_link < step.link_limit)
        free_up = within_limit & ~step.up[:, color]
        free_down = within_limit & ~step.down[:, color]
        for from_child, to_child in _busiest_matching(demand, free_up, free_down):
            turns.append(Turn(from_child, to_child, color))
            demand[from_child, to_child] -= 1
            for child in (from_child, to_child):
                if not on_link[child, color]:
                    on_link[child, color] = True
                    colors_on_link[child] += 1
        if not demand.any():
            return turns
    return None


def _busiest_matching(demand: Array, free_up: Array, free_down: Array) -> list[tuple[int, int]]:
    """Match free arcs along paths that are left, favoring the arcs with most paths left."""
    is_edge = np.outer(free_up, free_down) & (demand > 0)
    left_up = demand.sum(axis=1)
    left_down = demand.sum(axis=0)
    weights = np.where(is_edge, np.add.outer(left_up**2, left_down**2), 0)
    rows, columns = optimize.linear_sum_assignment(weights, maximize=True)
    return [pair for pair in zip(rows.tolist(), columns.tolist()) if is_edge[pair]]


def _used_links_below(node: int, instance: PathColoring, tree: Tree) -> list[_Link]:
    """Return the links to the node's children, without those that carry no path."""
    arc = instance.network.arc
    links = []
    for child in tree.children[node]:
        link = _Link(up=instance.users[arc[child, node]], down=instance.users[arc[node, child]])
        if link.up or link.down:
            links.append(link)
    return links


def _turning_paths(links: list[_Link]) -> dict[tuple[int, int], list[int]]:
    """Return the paths that come up one link and go down another, by those two."""
    goes_down_to = {path: child for child, link in enumerate(links) for path in link.down}
    turning = defaultdict(list)
    for child, link in enumerate(links):
        for path in link.up:
            if path in goes_down_to:
                turning[child, goes_down_to[path]].append(path)
    return turning


def _step_at(
    links: list[_Link],
    turning: dict[tuple[int, int], list[int]],
    colors: list[int],
    third_of_load: int,
) -> Step:
    demand = np.zeros((len(links), len(links)), dtype=np.int64)
    for children, paths in turning.items():
        demand[children] = len(paths)
    up = np.zeros((len(links), 5 * third_of_load), dtype=bool)
    down = np.zeros_like(up)
    for child, link in enumerate(links):
        up[child, [colors[path] for path in link.up if colors[path] != _UNCOLORED]] = True
        down[child, [colors[path] for path in link.down if colors[path] != _UNCOLORED]] = True
    return Step(demand, up, down, link_limit=4 * third_of_load)


def _color_rest(paths: Sequence[int], colors: list[int], taken: Array, opposite: Array) -> None:
    """Color the paths of one arc that start or end at the node, and mark their colors as taken.

    Each takes a color of the opposite arc if one is free, which adds no color to the link. If none
    is, the link has no more colors than this arc has paths, so it stays within its limit.
    """
    free_and_shared = np.flatnonzero(~taken & opposite).tolist()
    free_and_new = np.flatnonzero(~taken & ~opposite).tolist()
    uncolored = [path for path in paths if colors[path] == _UNCOLORED]
    for path, color in zip(uncolored, free_and_shared + free_and_new):
        colors[path] = color
        taken[color] = True
