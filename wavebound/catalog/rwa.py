"""The declarations of routing and wavelength assignment, in one round (rwa) and in several.

``rwa`` minimizes the wavelengths. ``rounds`` has only ``capacity`` of them, and minimizes the
*rounds*: the periods in which the requests are sent. The generators of ``rwa`` serve both problems,
through their option ``problem``.
"""

from functools import partial

from wavebound.bounds import counting
from wavebound.framework.methods import Guarantee, Method
from wavebound.framework.problem import Problem, by_name
from wavebound.heuristics.rwa import k_shortest, mesh, mesh_rounds, rings, rounds, search, walks
from wavebound.instances.generators import rwa
from wavebound.models.cpsat import rwa as cpsat
from wavebound.models.cpsat import rwa_rounds as cpsat_rounds
from wavebound.models.milp import rwa as milp
from wavebound.models.milp import rwa_rounds as milp_rounds
from wavebound.oracle.rwa import auto_rounds, auto_rwa
from wavebound.problems.rwa import RWA, Rounds
from wavebound.provers import rwa as provers

_published = partial(Method, paper="Raghavan and Upfal")
_TWICE = Guarantee(2, "at most twice the optimum")
_THRICE = Guarantee(
    3, "at most 3 times the optimum, if undirected", holds=lambda instance: not instance.directed
)


def _in_rounds(factor: int) -> Guarantee:
    """Carry a guarantee on wavelengths over to rounds.

    On *generalized* switches, paths of one round need different wavelengths only if they share a
    link. So W wavelengths make ceil(W / capacity) rounds. The factor carries over because it is an
    integer: ceil(factor * x) <= factor * ceil(x).
    """
    text = f"at most {factor} times the optimum, on generalized switches"
    return Guarantee(factor, text, holds=lambda instance: instance.switches == "generalized")


_RWA = Problem(
    RWA,
    bound=counting.forced_load,
    methods=by_name(
        [
            Method("auto", auto_rwa, exact=True),
            Method("cpsat", cpsat.build, backend="cpsat"),
            Method("milp", milp.build, backend="milp"),
            Method("shortest-first-fit", k_shortest.shortest_first_fit),
            Method("k-shortest", k_shortest.k_shortest),
            Method("fewest-conflicts", k_shortest.fewest_conflicts, paper="Banerjee and Frank"),
            Method("ring-cut", rings.ring_cut, guarantee=_TWICE),
            _published("tree-of-rings", rings.tree_of_rings, guarantee=_THRICE),
            _published("random-walk", walks.random_walk, randomized=True),
            _published("mesh", mesh.mesh, randomized=True),
            Method("local-search", search.local_search, randomized=True, resumes=True),
        ]
    ),
    generators={
        "rwa-relation": rwa.k_relation,
        "rwa-random": rwa.random_requests,
        "rwa-crossing": rwa.crossing,
    },
    provers={"witness": provers.witnesses},
)
_ROUNDS = Problem(
    Rounds,
    bound=counting.forced_rounds,
    methods=by_name(
        [
            Method("auto", auto_rounds, exact=True),
            Method("cpsat", cpsat_rounds.build, backend="cpsat"),
            Method("milp", milp_rounds.build, backend="milp"),
            _published("by-wavelength", rounds.by_wavelength),
            Method("ring-rounds", rounds.ring_rounds, guarantee=_in_rounds(2)),
            _published("tree-rounds", rounds.tree_rounds, guarantee=_in_rounds(3)),
            _published("random-rounds", rounds.random_rounds, randomized=True),
            _published("mesh-rounds", mesh_rounds.mesh_rounds, randomized=True),
        ]
    ),
    provers={"witness": provers.witnesses},
)
PROBLEMS = [_RWA, _ROUNDS]
