"""Fibers and conversions, after Farrell, Huang, Iwen, Wang, Zheng and Zhang.

Their instances were never published, so ours are generated to be like them. The tables write "mu"
for the capacity, which is the number of wavelengths on one fiber. An *ordering* is the order in
which a greedy heuristic colors the paths. A network is *saturated* if random shortest paths were
added until no further one fit. A ``Point`` holds a study's runs for one problem, network and
capacity, and the runs of the exact method ``auto`` give the optimum or the best known value.
"""

from collections.abc import Sequence

from wavebound.catalog.generating import generate
from wavebound.harness.experiments.bench import Bench, Point, mean, points_with, worst_ratio
from wavebound.harness.results import wording
from wavebound.harness.results.groups import Group
from wavebound.harness.results.rows import Row
from wavebound.harness.results.scoring import best_known
from wavebound.problems.fibers import FiberProblem
from wavebound.solving.curves import tradeoff

# What the paper says of the random ordering on networks like ours, in the study's order: one
# small network, one medium one and three large ones.
_PAPER_CLAIMS = ("all optimal", "random wins", "random loses", "random loses", "random loses")
# The paper's conversions with 0, 1, 2, ... extra fibers, on its ring of 50 nodes with mu = 70.
_PAPER_CONVERSIONS = (129, 109, 90, 79, 60, 49, 40, 30, 20, 20, 20, 0)
# In the paper, a fiber costs as much as this many conversions.
_PAPER_FIBER_COST = 10
# The seconds for our whole trade-off curve. More time proves more of its points.
_QUICK_CURVE_SECONDS = 60
_FULL_CURVE_SECONDS = 600


def orderings(bench: Bench) -> None:
    """Fibers and conversions, section 4: the orderings on small, medium and large networks."""
    points = bench.study("orderings", quick_count=3, by=("problem", "network", "capacity"))
    for problem in ("min-fiber", "min-conversion"):
        _orderings_table(bench, problem, points_with(points, problem=problem))

    curves: dict[str, dict[str, float]] = {method: {} for method in points[0].heuristics}
    for point in points_with(points, problem="min-conversion"):
        network = f"{point.network_name}\nmu {point.options['capacity']}"
        for method, curve in curves.items():
            curve[network] = mean(point.of(method)) - mean(point.of("auto"))
    bench.plot(
        "orderings",
        curves,
        title="Saturated networks",
        x_label="",
        y_label="conversions above the best known",
    )


def _orderings_table(bench: Bench, problem: str, points: Sequence[Point]) -> None:
    """Write a line for each network and heuristic, with the paper's claim on that network."""
    lines = []
    for point, claim in zip(points, _PAPER_CLAIMS):
        network = f"{point.network_name}, mu {point.options['capacity']}"
        for method, rows in point.heuristics.items():
            ratios = [_total_ratio(rows, point.of("auto")), worst_ratio(rows)]
            lines.append([network, claim, method, mean(rows), point.optimum, *ratios])
    bench.table(
        f"{problem} on saturated networks (the paper saw ratios within 2 where it could tell)",
        ["network", "paper", "method", "objective", "optimum", "total ratio", "worst"],
        lines,
    )


def _total_ratio(rows: Sequence[Row], oracle_rows: Sequence[Row]) -> str:
    """Write the ratio of the summed objectives to the summed optima, as a range if unproved."""
    (summary,) = Group(rows, best_known(rows, oracle_rows)).summaries
    return wording.span(summary.total_ratio)


def trade_off(bench: Bench) -> None:
    """Fibers and conversions, section 3.3: conversions against extra fibers."""
    papers_lines = [
        [extra_fibers, conversions, _PAPER_FIBER_COST * extra_fibers + conversions]
        for extra_fibers, conversions in enumerate(_PAPER_CONVERSIONS)
    ]
    bench.table(
        "The paper's table, on its unpublished ring-50-70",
        ["extra fibers", "conversions", "cost"],
        papers_lines,
    )

    ring = generate("fiber-saturated", network="ring:50", capacity=70)
    assert isinstance(ring, FiberProblem)
    seconds = _FULL_CURVE_SECONDS if bench.full else _QUICK_CURVE_SECONDS
    # A dictionary for each number of extra fibers. Its keys are in the order of the columns below.
    points = tradeoff(ring, time_limit=seconds)
    bench.table(
        f"Ours, on a saturated ring of 50 nodes with {ring.size} paths and 70 wavelengths",
        ["extra fibers", "add-fibers", "its cost", "best known", "its cost", "bound"],
        [list(point.values()) for point in points],
    )
    curves = {
        "add-fibers": {point["extra_fibers"]: point["heuristic"] for point in points},
        "best known": {point["extra_fibers"]: point["best"] for point in points},
        "bound": {point["extra_fibers"]: point["bound"] for point in points},
    }
    bench.plot(
        "trade-off",
        curves,
        title="A saturated ring of 50 nodes",
        x_label="extra fibers",
        y_label="conversions",
    )
