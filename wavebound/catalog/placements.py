"""The methods that follow from a declaration of placements, and ``max-throughput``."""

from wavebound.bounds.placements.quick import quick_bound
from wavebound.framework.methods import Method
from wavebound.framework.problem import Problem, by_name
from wavebound.heuristics.placements import first_fit, search
from wavebound.instances import spaces
from wavebound.instances.generators import rsa as generators
from wavebound.models.cpsat import placements as cpsat
from wavebound.models.milp import placements as milp
from wavebound.oracle.placements.auto import auto
from wavebound.problems.max_throughput import MaxThroughput
from wavebound.views import choices

METHODS = [
    Method("auto", auto, exact=True),
    Method("cpsat", cpsat.build, backend="cpsat"),
    Method("milp", milp.build, backend="milp"),
    Method("ksp-first-fit", first_fit.ksp_first_fit),
    Method("first-fit-ksp", first_fit.first_fit_ksp),
    Method("local-search", search.local_search, randomized=True, resumes=True),
]
PROBLEMS = [
    Problem(
        MaxThroughput,
        bound=quick_bound,
        methods=by_name(METHODS),
        generators={"throughput-backbone": generators.throughput},
        spaces=spaces.of_max_throughput,
        views={"auto": choices.chart_if_solved, **choices.OF_NETWORKS},
    )
]
