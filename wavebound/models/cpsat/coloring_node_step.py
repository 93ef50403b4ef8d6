"""``tree-five-thirds``, whose hard steps are taken by a small exact model."""

import numpy as np

from wavebound.heuristics.coloring.five_thirds import Step, Turn, Turns, top_down
from wavebound.models.backends import cpsat
from wavebound.models.formulation import Formulation
from wavebound.problems import limits
from wavebound.problems.coloring import Assignment, PathColoring
from wavebound.problems.errors import SoundnessError
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.run import Run, Stop


def tree_five_thirds(instance: PathColoring, run: Run) -> Assignment:
    """Color a bidirected tree of any degree from the root down, with at most 5 ceil(L/3) colors."""
    return top_down(instance, run, solve_step)


def solve_step(step: Step, run: Run) -> Turns:
    children, colors = step.up.shape
    pairs = np.argwhere(step.demand).tolist()
    limits.model_fits(len(pairs) * colors)
    model = cp_model.CpModel()
    turn = {
        (a, b, c): model.new_bool_var("")
        for a, b in pairs
        for c in np.flatnonzero(~step.up[a] & ~step.down[b]).tolist()
    }
    for a, b in pairs:
        model.add(sum(turn.get((a, b, c), 0) for c in range(colors)) == int(step.demand[a, b]))
    for v in range(children):
        seen = [
            1 if step.up[v, c] or step.down[v, c] else model.new_bool_var("") for c in range(colors)
        ]
        for c, used in enumerate(seen):
            model.add(sum(turn.get((v, b, c), 0) for b in range(children)) <= used)
            model.add(sum(turn.get((a, v, c), 0) for a in range(children)) <= used)
        model.add(sum(seen) <= step.link_limit)
    # One worker gives the same coloring every time.
    verdict = cpsat.search(Formulation(model, {}, 0, lambda value: None), run.phase(workers=1))
    if verdict.status == "infeasible":
        raise SoundnessError(f"{run.instance!r}: a step of tree-five-thirds has no solution")
    if (value := verdict.value) is None:
        run.checkpoint()
        raise Stop
    return [Turn(*key) for key, chosen in turn.items() if value(chosen)]
