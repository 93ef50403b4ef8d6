"""Fibers and conversions. The four problems differ in their tariffs, and share the rest."""

from functools import partial

from wavebound.bounds import counting
from wavebound.framework.methods import Method
from wavebound.heuristics.fibers import clusters, greedy, search, trade_off
from wavebound.instances.generators import fibers, planted
from wavebound.models.cpsat import fibers as cpsat
from wavebound.models.milp import fibers as milp
from wavebound.oracle.fibers import auto
from wavebound.plugins.declaring import Table, declare
from wavebound.problems.fibers import FiberConversion, MinConversion, MinFiber, MinPerLink
from wavebound.provers import fibers as remedies
from wavebound.provers import witnesses
from wavebound.verifier import encodings
from wavebound.verifier import fibers as obstructions
from wavebound.verifier import witnesses as readable

_published = partial(Method, paper="Farrell, Huang, Iwen, Wang, Zheng and Zhang")
_ORDERINGS = [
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

for kind in (MinFiber, MinConversion, MinPerLink, FiberConversion):
    declare(
        kind,
        bound=counting.least_fibers,
        methods=[
            Method("auto", auto, exact=True),
            Method("cpsat", cpsat.build, backend="cpsat"),
            Method("milp", milp.build, backend="milp"),
            *(
                [_published("add-fibers", trade_off.add_fibers)]
                if kind is FiberConversion
                else _ORDERINGS
            ),
            Method("local-search", search.local_search, randomized=True, resumes=True),
            Method("cluster-search", clusters.cluster_search, randomized=True, resumes=True),
        ],
        generators=_FAMILIES,
        proofs={
            "least-fibers": readable.least_fibers,
            "stars": readable.stars,
            "remedies": obstructions.check,
        },
        provers={"witness": witnesses.of_fibers, "lp": remedies.by_remedies},
        encoding=encodings.fibers,
    )
