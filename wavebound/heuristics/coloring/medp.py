"""Repeated maximum edge-disjoint paths, the approach that the tree paper argues against."""

from __future__ import annotations

import numpy as np

from wavebound.problems.coloring import Assignment, PathColoring
from wavebound.runtime.jit import Array, below, helper, kernel, packed, random_state
from wavebound.runtime.libraries import optimize, sparse
from wavebound.runtime.run import Run, Stop


def repeated_medp(instance: PathColoring, run: Run) -> Assignment:
    """Give each new wavelength a maximum set of disjoint paths among those left.

    Every set is a true maximum. Sizes never grow from one round to the next, so a quick search
    that reaches the previous size has found one; otherwise an integer program decides.
    """
    waiting: dict[tuple[int, ...], list[int]] = {}
    for p, route in sorted(enumerate(instance.routes), key=lambda entry: len(entry[1])):
        waiting.setdefault(route, []).append(p)
    copies, (start, arcs) = list(waiting.values()), packed(list(waiting))
    shape = len(copies), len(instance.loads)
    incidence = sparse.csr_array((np.ones(len(arcs)), arcs, start), shape=shape)
    left = np.array([len(paths) for paths in copies], dtype=np.int64)
    colors, color, size = [0] * instance.size, 0, instance.size
    random, inside = random_state(run.rng), np.full(len(copies), -1)
    while left.any():
        run.checkpoint()
        minimal = _minimal(start, arcs, left, inside, shape[1])
        chosen = _pack(start, arcs, minimal, shape[1], size, random)
        if len(chosen) < size:
            chosen = minimal[_maximum(incidence[minimal], run)]
        for kind in chosen.tolist():
            colors[copies[kind].pop()] = color
        left[chosen] -= 1
        color, size = color + 1, len(chosen)
    return Assignment(colors)


def _maximum(incidence: sparse.csr_array, run: Run) -> Array:
    ones = np.ones(incidence.shape[0])
    found = optimize.milp(
        -ones,
        integrality=ones,
        bounds=optimize.Bounds(0, 1),
        constraints=optimize.LinearConstraint(incidence.T, ub=1),
        options={"mip_rel_gap": 0, "time_limit": run.remaining},
    )
    if found.status != 0:
        run.checkpoint()
        raise Stop
    return found.x > 0.5


@kernel
def _minimal(start: Array, arcs: Array, left: Array, inside: Array, arc_count: int) -> Array:
    """The routes left that contain no other one; a maximum set can always be made of these.

    Routes come shortest first. ``inside`` remembers a route that each one contains.
    """
    minimal, mark = np.empty(len(left), np.int64), np.full(arc_count, -1)
    count = 0
    for p in range(len(left)):
        if left[p] == 0 or (inside[p] >= 0 and left[inside[p]] > 0):
            continue
        inside[p] = -1
        for hop in range(start[p], start[p + 1]):
            mark[arcs[hop]] = p
        for at in range(count - 1, -1, -1):
            hop, end = start[minimal[at]], start[minimal[at] + 1]
            while hop < end and mark[arcs[hop]] == p:
                hop += 1
            if hop == end:
                inside[p] = minimal[at]
                break
        if inside[p] < 0:
            minimal[count] = p
            count += 1
    return minimal[:count]


@helper
def _hold(start: Array, arcs: Array, holder: Array, p: int, value: int) -> None:
    for hop in range(start[p], start[p + 1]):
        holder[arcs[hop]] = value


@kernel
def _pack(
    start: Array, arcs: Array, routes: Array, arc_count: int, goal: int, random: Array
) -> Array:
    """Disjoint routes, ``goal`` of them if a short walk of one-for-one exchanges gets there."""
    holder, size = np.full(arc_count, -1), 0
    for step in range(400 * len(routes)):
        p = routes[step] if step < len(routes) else routes[below(random, len(routes))]
        rival, crowded = -1, False
        for hop in range(start[p], start[p + 1]):
            other = holder[arcs[hop]]
            if other >= 0 and other != rival:
                crowded, rival = rival >= 0, other
                if crowded:
                    break
        if crowded or (rival >= 0 and step < len(routes)):
            continue
        if rival >= 0:
            _hold(start, arcs, holder, rival, -1)
        _hold(start, arcs, holder, p, p)
        size += rival < 0
        if size == goal:
            break
    chosen, size = np.empty(size, np.int64), 0
    for p in routes:
        if holder[arcs[start[p]]] == p:
            chosen[size] = p
            size += 1
    return chosen
