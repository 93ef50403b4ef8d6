"""Bidirected trees of any degree with 5L/3 wavelengths.

The scheme is that of Erlebach, Jansen, Kaklamanis, Mihail and Persiano. With L rounded up to a
multiple of 3, the tree is colored from the root down, and the two arcs of a link never hold more
than 4L/3 colors between them. Their theorem says that each node's step then has a solution.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wavebound.heuristics.coloring.tree import Tree
from wavebound.problems.coloring import Assignment, PathColoring
from wavebound.problems.errors import NotApplicable
from wavebound.runtime.jit import Array
from wavebound.runtime.libraries import optimize
from wavebound.runtime.run import Run

Turns = list[tuple[int, int, int]]  # from a child, to a child, on a color


class Step(NamedTuple):
    """At one node: the paths from one child to another, and the colors that the parent fixed."""

    demand: Array  # [from, to]: the number of paths
    up: Array  # [child, color]: a path to the parent has it on the arc from that child
    down: Array  # [child, color]: the same, on the arc to that child
    link_limit: int  # colors on one link


def top_down(instance: PathColoring, run: Run, exactly: Callable[[Step, Run], Turns]) -> Assignment:
    """``exactly`` takes the steps that matchings leave unfinished."""
    tree = Tree(instance.network)
    if not instance.directed:
        raise NotApplicable('the tree is not bidirected: it needs "directed": true')
    third, color = -(-instance.load // 3), [-1] * instance.size
    arc, users = instance.network.arc, instance.users
    for v in (v for v in tree.order if tree.children[v]):
        run.checkpoint()
        sides = [(users[arc[child, v]], users[arc[v, child]]) for child in tree.children[v]]
        sides = [side for side in sides if any(side)]
        taken = np.zeros((2, len(sides), 5 * third), dtype=bool)
        onward = {p: b for b, (_, down) in enumerate(sides) for p in down}
        turning = defaultdict(list)
        for a, side in enumerate(sides):
            for way, paths in enumerate(side):
                taken[way, a, [color[p] for p in paths if color[p] >= 0]] = True
            for p in (p for p in side[0] if p in onward):
                turning[a, onward[p]].append(p)
        demand = np.zeros((len(sides), len(sides)), dtype=np.int64)
        for ends, paths in turning.items():
            demand[ends] = len(paths)
        step = Step(demand, taken[0], taken[1], 4 * third)
        for a, b, c in (by_matchings(step, run) or exactly(step, run)) if turning else ():
            color[turning[a, b].pop()], taken[0, a, c], taken[1, b, c] = c, True, True
        # A path that starts or ends here takes a color of the opposite arc if one is free. If none
        # is, the link has no more colors than this arc has paths.
        for a, side in enumerate(sides):
            for way, paths in enumerate(side):
                free = np.flatnonzero(~taken[way, a])
                free = free[np.argsort(~taken[1 - way, a, free], kind="stable")].tolist()
                for p, c in zip([p for p in paths if color[p] < 0], free):
                    color[p], taken[way, a, c] = c, True
    return Assignment(color)


def by_matchings(step: Step, run: Run) -> Turns | None:
    """Each color in turn goes to a matching of the most pressed arcs; None if paths are left."""
    demand, seen, turns = step.demand.copy(), step.up | step.down, Turns()
    counts = seen.sum(1)
    for c in np.argsort(-(step.up.sum(0) + step.down.sum(0)), kind="stable").tolist():
        run.checkpoint()
        allowed = seen[:, c] | (counts < step.link_limit)
        fits = np.outer(allowed & ~step.up[:, c], allowed & ~step.down[:, c]) & (demand > 0)
        pressure = (demand.sum(1)[:, None] ** 2 + demand.sum(0) ** 2) * fits
        for a, b in zip(*optimize.linear_sum_assignment(pressure, maximize=True)):
            if fits[a, b]:
                turns.append((int(a), int(b), c))
                demand[a, b] -= 1
                for child in (a, b):
                    counts[child] += not seen[child, c]
                    seen[child, c] = True
        if not demand.any():
            return turns
    return None
