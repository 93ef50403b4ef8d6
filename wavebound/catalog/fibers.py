"""The declarations of the four problems of fibers and conversions.

They differ in what they charge for and in their published heuristics, and share the rest.
"""

from functools import partial

from wavebound.bounds import counting
from wavebound.framework.methods import Method
from wavebound.framework.problem import Problem, Table, by_name
from wavebound.heuristics.fibers import clusters, greedy, search, trade_off
from wavebound.instances.generators import fibers, planted
from wavebound.models.cpsat import fibers as cpsat
from wavebound.models.milp import fibers as milp
from wavebound.oracle.fibers import auto
from wavebound.problems.fibers import (
    FiberConversion,
    FiberProblem,
    MinConversion,
    MinFiber,
    MinPerLink,
)
from wavebound.provers import fibers as provers

_published = partial(Method, paper="Farrell, Huang, Iwen, Wang, Zheng and Zhang")
_GREEDY_METHODS = [
    _published("greedy-length", greedy.greedy_length),
    _published("greedy-load", greedy.greedy_load),
    _published("greedy-random", greedy.greedy_random, randomized=True),
    _published("greedy-coloring", greedy.greedy_coloring),
    _published("bubble-search", greedy.bubble_search, randomized=True),
]
_FAMILIES: Table = {
    "fiber-routed": fibers.routed,
    "fiber-backbone": fibers.backbone,
    "fiber-saturated": fibers.saturated,
    "fiber-planted": planted.fibers,
}


def _problem(kind: type[FiberProblem], published: list[Method]) -> Problem:
    """Declare one of the four, with the heuristics that the paper gives for it."""
    methods = [
        Method("auto", auto, exact=True),
        Method("cpsat", cpsat.build, backend="cpsat"),
        Method("milp", milp.build, backend="milp"),
        *published,
        Method("local-search", search.local_search, randomized=True, resumes=True),
        Method("cluster-search", clusters.cluster_search, randomized=True, resumes=True),
    ]
    return Problem(
        kind,
        bound=counting.least_fibers,
        methods=by_name(methods),
        generators=_FAMILIES,
        provers={"witness": provers.witnesses, "lp": provers.by_remedies},
    )


PROBLEMS = [
    _problem(MinFiber, _GREEDY_METHODS),
    _problem(MinConversion, _GREEDY_METHODS),
    _problem(MinPerLink, _GREEDY_METHODS),
    _problem(FiberConversion, [_published("add-fibers", trade_off.add_fibers)]),
]
