"""The declaration of rsa: routing and spectrum assignment."""

from wavebound.bounds import counting
from wavebound.framework.methods import Method
from wavebound.framework.problem import Problem, by_name
from wavebound.heuristics.rsa import first_fit, search
from wavebound.instances import spaces
from wavebound.instances.generators import rsa
from wavebound.models.cpsat import rsa as cpsat
from wavebound.models.milp import rsa as milp
from wavebound.oracle.rsa import auto
from wavebound.problems.rsa import RSA
from wavebound.provers.rsa import refutations, witnesses
from wavebound.views import choices

PROBLEMS = [
    Problem(
        RSA,
        bound=counting.forced_slots,
        methods=by_name(
            [
                Method("auto", auto, exact=True),
                Method("cpsat", cpsat.build, backend="cpsat"),
                Method("milp", milp.build, backend="milp"),
                Method("ksp-first-fit", first_fit.ksp_first_fit),
                Method("first-fit-ksp", first_fit.first_fit_ksp),
                Method("local-search", search.local_search, randomized=True, resumes=True),
            ]
        ),
        generators={"rsa-backbone": rsa.backbone},
        spaces=spaces.of_rsa,
        views={"auto": choices.chart_if_solved, **choices.OF_NETWORKS},
        provers={"witness": witnesses, "drat": refutations},
    )
]
