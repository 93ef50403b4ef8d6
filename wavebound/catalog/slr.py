"""The declarations of slr, a network of shift Latin routers, and of its two relaxations.

In alr the routers are arbitrary Latin routers, and in wrs they are wavelength-routing switches.
"""

from functools import partial

from wavebound.bounds import counting
from wavebound.framework.methods import Method
from wavebound.framework.problem import Problem, by_name
from wavebound.heuristics.slr import annealing, k_shortest, lonca
from wavebound.instances.generators import planted, slr
from wavebound.models.cpsat import slr as cpsat
from wavebound.models.cpsat import slr_relaxations
from wavebound.models.milp import slr as milp
from wavebound.models.milp import slr_relaxations as milp_relaxations
from wavebound.oracle.slr import auto_slr, auto_switched
from wavebound.problems.slr import SLR
from wavebound.problems.slr_relaxations import ALR, WRS
from wavebound.provers import slr as provers
from wavebound.views import choices

_published = partial(Method, paper="Banerjee and Frank")

_SLR = Problem(
    SLR,
    bound=counting.ports,
    methods=by_name(
        [
            Method("auto", auto_slr, exact=True),
            Method("cpsat", cpsat.by_ports, backend="cpsat"),
            Method("milp", milp.build, backend="milp"),
            Method("cpsat-table", cpsat.by_tables, backend="cpsat"),
            _published("lonca", lonca.lonca, randomized=True),
            Method("local-search", annealing.local_search, randomized=True, resumes=True),
        ]
    ),
    generators={
        "slr-biconnected": slr.biconnected,
        "slr-network": slr.on_network,
        "slr-planted": planted.slr,
    },
    views={"auto": choices.routers_if_few, "routers": choices.routers, **choices.OF_NETWORKS},
    provers={"witness": provers.witnesses},
)
_RELAXATION_METHODS = [
    Method("auto", auto_switched, exact=True),
    Method("cpsat", slr_relaxations.build, backend="cpsat"),
    Method("milp", milp_relaxations.build, backend="milp"),
    _published("k-shortest", k_shortest.k_shortest),
]
_ALR = Problem(
    ALR,
    bound=counting.ports,
    methods=by_name(_RELAXATION_METHODS),
    provers={"witness": provers.witnesses},
)
_WRS = Problem(
    WRS,
    bound=counting.ports,
    methods=by_name(
        [*_RELAXATION_METHODS, _published("fewest-conflicts", k_shortest.fewest_conflicts)]
    ),
    provers={"witness": provers.witnesses},
)
PROBLEMS = [_SLR, _ALR, _WRS]
