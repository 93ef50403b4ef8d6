"""The declaration of pls: extending a partial Latin square, the table of one Latin router."""

from functools import partial

from wavebound.bounds import counting
from wavebound.framework.methods import Guarantee, Method
from wavebound.framework.problem import Problem, by_name
from wavebound.heuristics.pls import annealing, branch_bound, greedy, match, rounding
from wavebound.instances import spaces
from wavebound.instances.generators import pls
from wavebound.models.cpsat import pls as cpsat
from wavebound.models.milp import pls as milp
from wavebound.oracle.pls import auto
from wavebound.problems.pls import PLS
from wavebound.provers import pls as provers
from wavebound.provers import refutations
from wavebound.views import choices

_published = partial(Method, paper="Kumar, Russell and Sundaram")
_THIRD = Guarantee(3, "at least 1/3 of the optimum")
_HALF = Guarantee(2, "at least 1/2 of the optimum")

PROBLEMS = [
    Problem(
        PLS,
        bound=counting.open_lines,
        methods=by_name(
            [
                Method("auto", auto, exact=True),
                Method("cpsat", cpsat.build, backend="cpsat"),
                Method("milp", milp.build, backend="milp"),
                _published("branch-bound", branch_bound.branch_bound, exact=True),
                _published("greedy", greedy.greedy, guarantee=_THIRD),
                _published("greedy+", greedy.greedy_plus, guarantee=_THIRD),
                _published("match", match.match, guarantee=_HALF),
                _published("match+", match.match_plus, guarantee=_HALF),
                _published("combined", branch_bound.combined, guarantee=_HALF),
                Method(
                    "lp-rounding",
                    rounding.lp_rounding,
                    randomized=True,
                    paper="Gomes, Regis and Shmoys",
                ),
                Method("local-search", annealing.local_search, randomized=True, resumes=True),
            ]
        ),
        generators={
            "pls-random": pls.random_fill,
            "pls-holes": pls.holes,
            "pls-blocked": pls.blocked,
        },
        spaces=spaces.of_pls,
        views={"square": choices.square},
        provers={"witness": provers.witnesses, "lp": refutations.by_branching},
    )
]
