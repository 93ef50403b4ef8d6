"""Path coloring."""

from fractions import Fraction
from functools import partial

from wavebound.bounds import counting
from wavebound.framework.methods import Guarantee, Method
from wavebound.framework.problem import Problem, by_name
from wavebound.heuristics.coloring import (
    bins,
    bins_general,
    clusters,
    dsatur,
    first_fit,
    medp,
    search,
    shannon,
)
from wavebound.instances import spaces
from wavebound.instances.generators import coloring, planted
from wavebound.models.cpsat import coloring as cpsat
from wavebound.models.cpsat.coloring_node_step import tree_five_thirds
from wavebound.models.milp import coloring as milp
from wavebound.oracle.coloring import auto
from wavebound.problems.coloring import PathColoring
from wavebound.provers import coloring as provers
from wavebound.views import choices

_published = partial(Method, paper="Chopra, Gupta and Maheshwari")
_THREE_HALVES = Guarantee(Fraction(3, 2), "at most floor(3L/2)", lambda i: 3 * i.load // 2)
_TWICE_LOAD = Guarantee(2, "at most 2L - 1", lambda i: max(0, 2 * i.load - 1))
_FIVE_THIRDS = Guarantee(
    Fraction(5, 3),
    "at most 5 ceil(L/3)",
    lambda i: 5 * -(-i.load // 3),
    holds=lambda i: i.load % 3 == 0,
)

PROBLEMS = [
    Problem(
        PathColoring,
        bound=counting.load,
        methods=by_name(
            [
                Method("auto", auto, exact=True),
                Method("cpsat", cpsat.build, backend="cpsat"),
                Method("milp", milp.build, backend="milp"),
                Method("first-fit", first_fit.first_fit),
                Method("dsatur", dsatur.dsatur, paper="Brelaz"),
                _published("bins", bins.bins, guarantee=_THREE_HALVES),
                _published("repeated-medp", medp.repeated_medp, randomized=True),
                _published("tree-greedy", first_fit.tree_greedy, guarantee=_TWICE_LOAD),
                _published("bins-general", bins_general.bins_general),
                Method(
                    "tree-shannon",
                    shannon.tree_shannon,
                    guarantee=_THREE_HALVES,
                    paper="Raghavan and Upfal",
                ),
                Method(
                    "tree-five-thirds",
                    tree_five_thirds,
                    guarantee=_FIVE_THIRDS,
                    paper="Erlebach, Jansen, Kaklamanis, Mihail and Persiano",
                ),
                Method("local-search", search.local_search, randomized=True, resumes=True),
                Method("cluster-search", clusters.cluster_search, randomized=True, resumes=True),
            ]
        ),
        generators={
            "tree-full": coloring.fully_loaded,
            "tree-random": coloring.random_requests,
            "tree-planted": planted.tree,
        },
        spaces=spaces.of_coloring,
        views={"auto": choices.tree_if_small, **choices.OF_NETWORKS},
        provers={
            "witness": provers.witnesses,
            "lp": provers.by_window,
            "drat": provers.by_clauses_and_clique,
        },
    )
]
