"""The declaration of path coloring: the fewest wavelengths for given paths."""

import math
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

# L is the load: the most paths on one arc. No coloring has fewer wavelengths, so a ceiling that is
# a multiple of L gives a ratio too.
_THREE_HALVES = Guarantee(
    ratio=Fraction(3, 2),
    text="at most floor(3L/2)",
    ceiling=lambda instance: 3 * instance.load // 2,
)
_TWICE_LOAD = Guarantee(
    ratio=2,
    text="at most 2L - 1",
    ceiling=lambda instance: max(0, 2 * instance.load - 1),
)
_FIVE_THIRDS = Guarantee(
    ratio=Fraction(5, 3),
    text="at most 5 ceil(L/3)",
    ceiling=lambda instance: 5 * math.ceil(instance.load / 3),
    holds=lambda instance: instance.load % 3 == 0,  # otherwise the ceiling is above 5L/3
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
