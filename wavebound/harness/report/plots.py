"""Which plots one problem gets, with their names and captions. ``charts`` draws them.

A plot is made only where there is enough data for it, and no plot of ratios mixes *families*, which
are the instances of one generator. A *sweep* has a family's results for each value of one
parameter.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from matplotlib.figure import Figure

from wavebound.harness.report import charts
from wavebound.harness.results.groups import Group
from wavebound.harness.results.study import ProblemResults
from wavebound.harness.results.tables import SweepTable, sweep_table

# Fewer values of a parameter show no trend.
_FEWEST_VALUES = 3


class Plot(NamedTuple):
    """A plot. Its ``name`` is unique within the problem, and is safe in a file's name."""

    name: str
    caption: str
    figure: Figure


def of_problem(problem: ProblemResults) -> Iterator[Plot]:
    """Draw the plots of each family, and then the one that compares the exact methods."""
    families = problem.group.families
    for family, members in families.items():
        prefix = ""
        if len(families) > 1:
            prefix = re.sub(r"[^\w.+-]", "_", family) + "-"
        yield from _ratio_plots(family, members, prefix)
        sweeps = problem.sweeps[family] or [sweep_table(family, members, "size")]
        for sweep in sweeps:
            if _can_be_plotted(sweep):
                yield _sweep_plot(sweep, prefix)

    exact = {name: rows for name, rows in problem.exact_runs.items() if name != "planted"}
    if len(exact) > 1:
        caption = "Cactus plot: what each exact method proves in a given time per run."
        yield Plot("cactus", caption, charts.cactus(exact))


def _ratio_plots(family: str, members: Group, prefix: str) -> Iterator[Plot]:
    """Compare the methods on the family's largest block, on the instances of its mean ratios.

    A *block* is a set of instances on which the same methods ran.
    """
    blocks = [block.group for block in members.blocks]
    largest = max(blocks, key=lambda block: len(block.instances))
    instances = largest.instances.keys() - largest.scope.outside_mean_ratio
    methods = {}
    for method, rows in largest.methods.items():
        counted = [row for row in rows if row.instance in instances and row.ratio_low]
        if counted:
            methods[method] = counted

    about = f"{family}, {len(instances)} instance(s)"
    if methods:
        caption = (
            f"Ratios on {about}. A red bar is the proved guarantee; a hollow point is a lower end."
        )
        yield Plot(f"{prefix}ratios", caption, charts.ratio_distribution(methods))
    if len(methods) > 1 and len(instances) >= charts.FEWEST_INSTANCES:
        caption = f"Mean ratio against mean time, on {about}."
        yield Plot(f"{prefix}time", caption, charts.ratio_against_time(methods))
        caption = (
            f"Performance profile on {about}: "
            "the share of runs within a factor of the best known solution."
        )
        yield Plot(f"{prefix}profile", caption, charts.performance_profile(methods))


def _can_be_plotted(sweep: SweepTable) -> bool:
    numeric = all(isinstance(value, int | float) for value in sweep.columns)
    return numeric and len(sweep.columns) >= _FEWEST_VALUES


def _sweep_plot(sweep: SweepTable, prefix: str) -> Plot:
    name = prefix + re.sub(r"\W", "_", sweep.parameter)
    caption = f"{sweep.family}, against {sweep.parameter}. A whisker reaches what the bounds allow."
    return Plot(name, caption, charts.ratio_against_parameter(sweep))
