"""Networks of shift Latin routers, of arbitrary Latin routers and of switches."""

from functools import partial

from wavebound.bounds import counting
from wavebound.certificates.provers import witnesses
from wavebound.certificates.verifier import encodings
from wavebound.certificates.verifier import witnesses as readable
from wavebound.drawing import views
from wavebound.framework.declaring import declare
from wavebound.framework.methods import Method
from wavebound.heuristics.routers import annealing, k_shortest, lonca
from wavebound.instances.generators import planted, routers
from wavebound.models.cpsat import slr as cpsat
from wavebound.models.cpsat import switches
from wavebound.models.milp import slr as milp
from wavebound.oracle.routers import auto_slr, auto_switched
from wavebound.problems.routers import SLR
from wavebound.problems.switches import ALR, WRS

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
        "slr-biconnected": routers.biconnected,
        "slr-network": routers.on_network,
        "slr-planted": planted.routers,
    },
    views={"auto": views.routers_if_few, "routers": views.routers, **views.OF_NETWORKS},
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
            Method("cpsat", switches.build, backend="cpsat"),
            _published("k-shortest", k_shortest.k_shortest),
            *[_published("fewest-conflicts", k_shortest.fewest_conflicts)] * (kind is WRS),
        ],
        proofs=_PROOFS,
        provers={"witness": witnesses.of_routers},
    )
