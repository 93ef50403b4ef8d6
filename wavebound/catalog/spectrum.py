"""Routing and spectrum assignment."""

from wavebound.bounds import counting
from wavebound.certificates.provers.spectrum import witnesses
from wavebound.certificates.verifier import spectrum as checks
from wavebound.drawing import views
from wavebound.framework.declaring import declare
from wavebound.framework.methods import Method
from wavebound.heuristics.spectrum import first_fit, search
from wavebound.instances.generators import spectrum
from wavebound.models.cpsat import rsa as cpsat
from wavebound.models.milp import rsa as milp
from wavebound.oracle.spectrum import auto
from wavebound.problems.spectrum import RSA

declare(
    RSA,
    bound=counting.forced_slots,
    methods=[
        Method("auto", auto, exact=True),
        Method("cpsat", cpsat.build, backend="cpsat"),
        Method("milp", milp.build, backend="milp"),
        Method("ksp-first-fit", first_fit.ksp_first_fit),
        Method("first-fit-ksp", first_fit.first_fit_ksp),
        Method("local-search", search.local_search, randomized=True, resumes=True),
    ],
    generators={"rsa-backbone": spectrum.backbone},
    spaces=spectrum.to_hunt_in,
    views={"auto": views.chart_if_solved, **views.OF_NETWORKS},
    proofs={"widest": checks.widest, "prices": checks.prices, "loads": checks.loads},
    provers={"witness": witnesses},
    encoding=checks.encoding,
)
