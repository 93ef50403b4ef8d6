"""DSATUR (Brelaz) on the graph of paths that share an arc, without building that graph."""

from collections.abc import Sequence

import numpy as np

from wavebound.problems import limits
from wavebound.problems.coloring import Assignment, PathColoring
from wavebound.runtime.jit import Array, helper, kernel, packed, transposed
from wavebound.runtime.run import Run, Stop

_WAITING, _LEFT_OUT = -2, -1


def dsatur(instance: PathColoring, run: Run) -> Assignment:
    """Next color the path that meets most colors; ties go to most uncolored neighbors."""
    return Assignment(saturation_coloring(instance.routes, instance.size, run).tolist())


def saturation_coloring(routes: Sequence[Sequence[int]], palette: int, run: Run) -> Array:
    """Each route's color below ``palette``, or -1 where none was left."""
    n = len(routes)
    start, arcs = packed(routes)
    first, users = transposed(start, arcs, int(arcs.max(initial=0)) + 1)
    if n:  # first fit never needs more colors than a path has neighbors, plus one
        palette = min(palette, int(np.add.reduceat(np.diff(first)[arcs], start[:-1]).max()))
    limits.table_fits(n * (palette // 8 + 1), "colors seen by each path")
    seen = np.zeros((n, palette // 8 + 1), dtype=np.uint8)
    color, visit, rank = np.full(n, _WAITING), np.full(n, -1), np.zeros(n, dtype=np.int64)
    done = 0
    for steps in run.slices(2 * n):
        _advance((start, arcs, first, users), seen, color, visit, rank, palette, done, steps)
        done += steps
    if done < 2 * n:
        raise Stop
    return color


@helper
def _next(color: Array, rank: Array) -> int:
    best = -1
    for p in range(len(color)):
        if color[p] == _WAITING and (best < 0 or rank[p] > rank[best]):
            best = p
    return best


@kernel
def _advance(
    graph: tuple,
    seen: Array,
    color: Array,
    visit: Array,
    rank: Array,
    palette: int,
    done: int,
    steps: int,
) -> None:
    """Steps 0..n-1 count neighbors; the next n color. Rank is saturation * n + degree."""
    start, arcs, first, users = graph
    n = len(color)
    for step in range(done, done + steps):
        p, c = step, 0
        if step >= n:
            p = _next(color, rank)
            while c < palette and seen[p, c >> 3] >> (c & 7) & 1:
                c += 1
            color[p] = c if c < palette else _LEFT_OUT
            if c == palette:
                continue
        visit[p] = step
        for hop in range(start[p], start[p + 1]):
            for at in range(first[arcs[hop]], first[arcs[hop] + 1]):
                q = users[at]
                if step < n:
                    rank[p] += visit[q] != step
                elif visit[q] != step and color[q] == _WAITING:
                    rank[q] += n * (1 - (seen[q, c >> 3] >> (c & 7) & 1)) - 1
                    seen[q, c >> 3] |= 1 << (c & 7)
                visit[q] = step
