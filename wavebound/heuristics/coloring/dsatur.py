"""DSATUR (Brelaz, 1979) on the graph of paths that share an arc, without building that graph.

Two paths that share an arc are *neighbors*. A path's *saturation* is the number of different colors
among its neighbors. DSATUR always colors a path with the highest saturation, and among those one
with the most uncolored neighbors. With n paths, both criteria fit into one number, the *priority*:
saturation * n + uncolored neighbors.

The neighbors of a path are found by listing the paths on each of its arcs. One neighbor may turn up
on several arcs, so each path remembers whose listing it last turned up in.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wavebound.problems import limits
from wavebound.problems.coloring import Assignment, PathColoring
from wavebound.runtime.jit import Array, helper, kernel, packed, transposed
from wavebound.runtime.run import Run, Stop

# What a path has in place of a color.
_UNCOLORED = -2
_LEFT_OUT = -1  # no color was left for it

_NO_PATH = -1


class _Graph(NamedTuple):
    """Which paths use which arcs."""

    first_hop: Array  # path p has the arcs arcs[first_hop[p]:first_hop[p + 1]]
    arcs: Array
    first_user: Array  # arc a has the paths users[first_user[a]:first_user[a + 1]]
    users: Array


class _State(NamedTuple):
    """The coloring so far."""

    color: Array  # [path]
    priority: Array  # [path]
    seen: Array  # [path, color // 8]: bit color % 8 says whether a neighbor has that color
    last_listed_by: Array  # [path]: the last path among whose neighbors it turned up


def dsatur(instance: PathColoring, run: Run) -> Assignment:
    """Color next the path that meets most colors; ties go to the most uncolored neighbors."""
    return Assignment(saturation_coloring(instance.routes, instance.size, run).tolist())


def saturation_coloring(routes: Sequence[Sequence[int]], palette: int, run: Run) -> Array:
    """Color the routes by DSATUR, with ``palette`` colors at most.

    Returns:
        The color of each route, or -1 where none was left.

    Raises:
        Stop: The run ended first.
    """
    path_count = len(routes)
    first_hop, arcs = packed(routes)
    graph = _Graph(first_hop, arcs, *transposed(first_hop, arcs, int(arcs.max(initial=0)) + 1))
    palette = min(palette, _most_colors_needed(graph))
    bytes_per_path = palette // 8 + 1
    limits.table_fits(path_count * bytes_per_path, "colors seen by each path")
    state = _State(
        color=np.full(path_count, _UNCOLORED),
        priority=np.zeros(path_count, dtype=np.int64),
        seen=np.zeros((path_count, bytes_per_path), dtype=np.uint8),
        last_listed_by=np.full(path_count, _NO_PATH),
    )

    counted = 0
    for count in run.slices(path_count):
        _count_neighbors(graph, state, counted, counted + count)
        counted += count
    state.last_listed_by[:] = _NO_PATH
    colored = 0
    for count in run.slices(path_count):
        _color_paths(graph, state, palette, count)
        colored += count
    if min(counted, colored) < path_count:
        raise Stop
    return state.color


def _most_colors_needed(graph: _Graph) -> int:
    """Return the largest sum of the loads along a path.

    That is more than the path has neighbors, so its lowest free color is below it.
    """
    if len(graph.arcs) == 0:
        return 0
    load_by_hop = np.diff(graph.first_user)[graph.arcs]
    return int(np.add.reduceat(load_by_hop, graph.first_hop[:-1]).max())


@kernel
def _count_neighbors(graph: _Graph, state: _State, first_path: int, end_path: int) -> None:
    """Set the priority of each path in this range to the number of its neighbors."""
    for path in range(first_path, end_path):
        state.last_listed_by[path] = path
        neighbor_count = 0
        for hop in range(graph.first_hop[path], graph.first_hop[path + 1]):
            arc = graph.arcs[hop]
            for at in range(graph.first_user[arc], graph.first_user[arc + 1]):
                neighbor = graph.users[at]
                if state.last_listed_by[neighbor] != path:
                    neighbor_count += 1
                state.last_listed_by[neighbor] = path
        state.priority[path] = neighbor_count


@kernel
def _color_paths(graph: _Graph, state: _State, palette: int, count: int) -> None:
    """Give this many more paths their lowest free color."""
    for _ in range(count):
        path = _next_path(state)
        color = 0
        while color < palette and _has_seen(state, path, color):
            color += 1
        if color == palette:
            state.color[path] = _LEFT_OUT
        else:
            state.color[path] = color
            _tell_neighbors(graph, state, path, color)


@helper
def _next_path(state: _State) -> int:
    """Return the first uncolored path with the highest priority."""
    best = _NO_PATH
    for path in range(len(state.color)):
        if state.color[path] == _UNCOLORED:
            if best == _NO_PATH or state.priority[path] > state.priority[best]:
                best = path
    return best


@helper
def _has_seen(state: _State, path: int, color: int) -> bool:
    return state.seen[path, color >> 3] & (1 << (color & 7)) != 0


@helper
def _tell_neighbors(graph: _Graph, state: _State, path: int, color: int) -> None:
    """Update the uncolored neighbors of a path that has just got this color."""
    path_count = len(state.color)
    for hop in range(graph.first_hop[path], graph.first_hop[path + 1]):
        arc = graph.arcs[hop]
        for at in range(graph.first_user[arc], graph.first_user[arc + 1]):
            neighbor = graph.users[at]
            if state.last_listed_by[neighbor] != path and state.color[neighbor] == _UNCOLORED:
                saturation_gain = 0 if _has_seen(state, neighbor, color) else 1
                state.priority[neighbor] += saturation_gain * path_count - 1
                state.seen[neighbor, color >> 3] |= 1 << (color & 7)
            state.last_listed_by[neighbor] = path
