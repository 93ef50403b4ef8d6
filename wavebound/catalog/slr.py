"""Networks of shift Latin routers, of arbitrary Latin routers and of switches."""

from functools import partial

from wavebound.bounds import counting
from wavebound.framework.methods import Method
from wavebound.heuristics.slr import annealing, k_shortest, lonca
from wavebound.instances.generators import planted, slr
from wavebound.models.cpsat import slr as cpsat
from wavebound.models.cpsat import slr_relaxations
from wavebound.models.milp import slr as milp
from wavebound.oracle.slr import auto_slr, auto_switched
from wavebound.plugins.declaring import declare
from wavebound.problems.slr import SLR
from wavebound.problems.slr_relaxations import ALR, WRS
from wavebound.provers import witnesses
from wavebound.verifier import encodings
from wavebound.verifier import witnesses as readable
from wavebound.views import choices

_published = partial(Method, paper="Banerjee and Frank")
_PROOFS = {"ports": readable.ports, "turn-prices": readable.turn_prices}

declare(
    SLR,
    bound=counting.ports,
    methods=[
        Method("auto", auto_slr, exact=True),
        Method("cpsat", cpsat.by_ports, backend="cpsat"),
        Method("milp", milp.build, backend="milp"),
        Method("cpsat-table", cpsat.by_tables, backend="cpsat"),
        _published("lonca", lonca.lonca, randomized=True),
        Method("local-search", annealing.local_search, randomized=True, resumes=True),
    ],
    generators={
        "slr-biconnected": slr.biconnected,
        "slr-network": slr.on_network,
        "slr-planted": planted.routers,
    },
    views={"auto": choices.routers_if_few, "routers": choices.routers, **choices.OF_NETWORKS},
    proofs=_PROOFS,
    provers={"witness": witnesses.of_routers},
    encoding=encodings.slr,
)
for kind in (ALR, WRS):
    declare(
        kind,
        bound=counting.ports,
        methods=[
            Method("auto", auto_switched, exact=True),
            Method("cpsat", slr_relaxations.build, backend="cpsat"),
            _published("k-shortest", k_shortest.k_shortest),
            *[_published("fewest-conflicts", k_shortest.fewest_conflicts)] * (kind is WRS),
        ],
        proofs=_PROOFS,
        provers={"witness": witnesses.of_routers},
    )
