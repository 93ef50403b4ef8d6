"""The heuristic ``tree-five-thirds``, with the small exact model that takes its hard steps.

The heuristic itself is ``heuristics.coloring.five_thirds``. It colors a tree from the root down,
and at each node it must color the paths that turn there from one child to another. Matchings
usually do that. Where they fail, the theorem of Erlebach, Jansen, Kaklamanis, Mihail and Persiano
says that a solution still exists, and this model finds it.

The model is here, and not with the heuristic, because ``models`` imports ``heuristics`` and never
the other way round. So the heuristic takes its exact step as an argument, and this module joins
the two.

Variables:
    turn[a, b, c]: One of the paths from child a to child b has color c.
    on_link[c]: Color c is on the link to a given child, in either direction.
"""

import numpy as np

from wavebound.heuristics.coloring.five_thirds import Step, Turn, Turns, top_down
from wavebound.models.cpsat.common import Expression, Model, Variable
from wavebound.problems import limits
from wavebound.problems.coloring import Assignment, PathColoring
from wavebound.problems.errors import SoundnessError
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.run import Run, Stop
from wavebound.solvers import cpsat

_TurnVariables = dict[tuple[int, int, int], Variable]


def tree_five_thirds(instance: PathColoring, run: Run) -> Assignment:
    """Color a bidirected tree of any degree from the root down, with at most 5 ceil(L/3) colors.

    L is the load, which is the most paths on one arc.
    """
    return top_down(instance, run, solve_step)


def solve_step(step: Step, run: Run) -> Turns:
    """Color the paths that turn at one node, and keep each link within its number of colors.

    ``step.demand[a, b]`` is the number of paths from child a to child b. ``step.up[a, c]`` says
    that color c is already taken on the arc from child a, and ``step.down[b, c]`` on the arc to
    child b.

    Raises:
        SoundnessError: The step has no solution, which the theorem rules out.
    """
    child_count, color_count = step.up.shape
    child_pairs = np.argwhere(step.demand).tolist()
    limits.model_fits(len(child_pairs) * color_count)

    model = cp_model.CpModel()
    turn = _turn_variables(model, step, child_pairs)
    _color_every_path(model, step, child_pairs, turn)
    for child in range(child_count):
        _limit_link(model, step, child, turn)

    # One worker gives the same coloring every time.
    verdict = cpsat.search(model, run.phase(workers=1), {})
    if verdict.status == "infeasible":
        raise SoundnessError(f"{run.instance!r}: a step of tree-five-thirds has no solution")
    if verdict.value is None:
        raise Stop
    return [Turn(*index) for index, taken in turn.items() if verdict.value(taken)]


def _turn_variables(model: Model, step: Step, child_pairs: list[list[int]]) -> _TurnVariables:
    """Add a variable for each color that the parent's paths leave free on both arcs of a turn."""
    turn = {}
    for a, b in child_pairs:
        for c in np.flatnonzero(~step.up[a] & ~step.down[b]).tolist():
            turn[a, b, c] = model.new_bool_var("")
    return turn


def _color_every_path(
    model: Model, step: Step, child_pairs: list[list[int]], turn: _TurnVariables
) -> None:
    """Give each pair of children as many colors as it has paths."""
    colors = range(step.up.shape[1])
    for a, b in child_pairs:
        model.add(sum(turn.get((a, b, c), 0) for c in colors) == int(step.demand[a, b]))


def _limit_link(model: Model, step: Step, child: int, turn: _TurnVariables) -> None:
    """Allow a color once on each arc of a child's link, and limit the colors on the whole link."""
    child_count, color_count = step.up.shape
    on_link: list[Expression] = []
    for c in range(color_count):
        if step.up[child, c] or step.down[child, c]:
            on_link.append(1)
        else:
            on_link.append(model.new_bool_var(""))
    for c in range(color_count):
        model.add(sum(turn.get((child, b, c), 0) for b in range(child_count)) <= on_link[c])
        model.add(sum(turn.get((a, child, c), 0) for a in range(child_count)) <= on_link[c])
    model.add(sum(on_link) <= step.link_limit)
