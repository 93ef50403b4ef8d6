"""Every method of every problem. A new method is one function and one line here."""

from fractions import Fraction

from wavebound.registry.entries import Entry, Guarantee, Method


def _exact(auto: str, cpsat: str, milp: str | None = None) -> list[Method]:
    return [
        Method("auto", f"oracle.{auto}", "exact"),
        Method("cpsat", f"models.cpsat.{cpsat}", "exact", backend="cpsat"),
        *([Method("milp", f"models.milp.{milp}", "exact", backend="milp")] if milp else []),
    ]


def _heuristic(name: str, target: str, guarantee: Guarantee | None = None) -> Method:
    return Method(name, f"heuristics.{target}", guarantee=guarantee)


def _randomized(name: str, target: str) -> Method:
    return Method(name, f"heuristics.{target}", randomized=True)


_THIRD = Guarantee(Fraction(3), "at least 1/3 of the optimum")
_HALF = Guarantee(Fraction(2), "at least 1/2 of the optimum")
_THREE_HALVES = Guarantee(Fraction(3, 2), "at most floor(3L/2)", lambda i: 3 * i.load // 2)
_TWICE_LOAD = Guarantee(Fraction(2), "at most 2L - 1", lambda i: max(0, 2 * i.load - 1))
_TWICE = Guarantee(Fraction(2), "at most twice the optimum")
_THRICE = Guarantee(
    Fraction(3), "at most 3 times the optimum, if undirected", holds=lambda i: not i.directed
)

_FIBER_EXACT = _exact("fibers:auto", "fibers:build", "fibers:build")
_FIBER_SEARCH = [
    _randomized("local-search", "fibers.search:local_search"),
    _randomized("cluster-search", "fibers.clusters:cluster_search"),
]
_ORDERINGS = [
    _heuristic("greedy-length", "fibers.greedy:greedy_length"),
    _heuristic("greedy-load", "fibers.greedy:greedy_load"),
    _randomized("greedy-random", "fibers.greedy:greedy_random"),
    _heuristic("greedy-coloring", "fibers.greedy:greedy_coloring"),
    _randomized("bubble-search", "fibers.greedy:bubble_search"),
]
_FIBERS = Entry("bounds.counting:least_fibers", [*_FIBER_EXACT, *_ORDERINGS, *_FIBER_SEARCH])
_SWITCHED = Entry(
    "bounds.counting:ports",
    [
        *_exact("routers:auto_switched", "switches:build"),
        _heuristic("k-shortest", "routers.k_shortest:k_shortest"),
    ],
)

REGISTRY = {
    "pls": Entry(
        "bounds.counting:open_lines",
        [
            *_exact("pls:auto", "pls:build", "pls:build"),
            Method("branch-bound", "heuristics.pls.branch_bound:branch_bound", "exact"),
            _heuristic("greedy", "pls.greedy:greedy", _THIRD),
            _heuristic("greedy+", "pls.greedy:greedy_plus", _THIRD),
            _heuristic("match", "pls.match:match", _HALF),
            _heuristic("match+", "pls.match:match_plus", _HALF),
            _heuristic("combined", "pls.branch_bound:combined", _HALF),
            _randomized("lp-rounding", "pls.rounding:lp_rounding"),
            _randomized("local-search", "pls.annealing:local_search"),
        ],
    ),
    "slr": Entry(
        "bounds.counting:ports",
        [
            *_exact("routers:auto_slr", "slr:by_ports", "slr:build"),
            Method("cpsat-table", "models.cpsat.slr:by_tables", "exact", backend="cpsat"),
            _randomized("lonca", "routers.lonca:lonca"),
            _randomized("local-search", "routers.annealing:local_search"),
        ],
    ),
    "path-coloring": Entry(
        "bounds.counting:load",
        [
            *_exact("coloring:auto", "coloring:build", "coloring:build"),
            _heuristic("first-fit", "coloring.first_fit:first_fit"),
            _heuristic("dsatur", "coloring.dsatur:dsatur"),
            _heuristic("bins", "coloring.bins:bins", _THREE_HALVES),
            _randomized("repeated-medp", "coloring.medp:repeated_medp"),
            _heuristic("tree-greedy", "coloring.first_fit:tree_greedy", _TWICE_LOAD),
            _heuristic("bins-general", "coloring.bins_general:bins_general"),
            _heuristic("tree-shannon", "coloring.shannon:tree_shannon", _THREE_HALVES),
            _randomized("local-search", "coloring.search:local_search"),
            _randomized("cluster-search", "coloring.clusters:cluster_search"),
        ],
    ),
    "min-fiber": _FIBERS,
    "min-conversion": _FIBERS,
    "min-per-link": _FIBERS,
    "fiber-conversion": Entry(
        "bounds.counting:least_fibers",
        [*_FIBER_EXACT, _heuristic("add-fibers", "fibers.trade_off:add_fibers"), *_FIBER_SEARCH],
    ),
    "rwa": Entry(
        "bounds.counting:forced_load",
        [
            *_exact("routing:auto_rwa", "rwa:build", "rwa:build"),
            _heuristic("shortest-first-fit", "routing.routes:shortest_first_fit"),
            _heuristic("k-shortest", "routing.routes:k_shortest"),
            _heuristic("ring-cut", "routing.rings:ring_cut", _TWICE),
            _heuristic("tree-of-rings", "routing.rings:tree_of_rings", _THRICE),
            _randomized("random-walk", "routing.walks:random_walk"),
            _randomized("mesh", "routing.mesh:mesh"),
            _randomized("local-search", "routing.search:local_search"),
        ],
    ),
    "rounds": Entry(
        "bounds.counting:forced_rounds",
        [
            *_exact("routing:auto_rounds", "rounds:build"),
            _heuristic("by-wavelength", "routing.rounds:by_wavelength"),
            _randomized("random-rounds", "routing.rounds:random_rounds"),
            _randomized("mesh-rounds", "routing.mesh_rounds:mesh_rounds"),
        ],
    ),
    "alr": _SWITCHED,
    "wrs": _SWITCHED,
}
