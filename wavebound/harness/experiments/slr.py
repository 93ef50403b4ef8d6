"""Networks of Latin routers, after Banerjee and Frank, whose heuristic is LONCA.

In the paper's symbols, a network has N nodes, and m fibers in each direction of a link. A request
is satisfied if it gets a lightpath, which makes its ends a single-hop pair. LONCA is a local search
that swaps the fibers at two ports of a router. The *port bound* counts the lightpaths that can
start or end at each node, and every run of LONCA comes with it.
"""

from collections.abc import Sequence
from statistics import stdev

from wavebound.harness.experiments.bench import (
    Bench,
    Point,
    mean,
    mean_ratio,
    point_at,
    points_with,
    worst_ratio,
)

# The paper conjectures that LONCA connects this many times m N pairs in a single hop.
_CONJECTURED_PAIRS = 11.4
# The paper's one number for Figure 6, by m and the number of requests.
_PAPER_PERCENT_SATISFIED = {(2, 500): "over 70"}
# The paper's percent of pairs within two hops, with its standard deviation, by m.
_PAPER_TWO_HOPS = {1: "74.07 (1.43)", 2: "99.28 (0.23)"}
# The range of N in Figure 7. Figure 8 is at its upper end.
_FEWEST_NODES = 50
_MOST_NODES = 100
_FIGURE_6_MULTIPLICITIES = (1, 2)
_FIGURE_7_MULTIPLICITIES = (1, 2, 3)

# From the cheapest and least flexible kind of router to the most flexible one.
_ROUTER_PROBLEMS = ("slr", "alr", "wrs")


def lonca(bench: Bench) -> None:
    """LONCA, Figures 6, 7 and 8, and the conjecture of 11.4 m N single-hop pairs."""
    _figure_6(bench)
    all_pairs = bench.study("lonca-all-pairs", quick_count=3, by=("multiplicity", "nodes"))
    _figure_7(bench, all_pairs)
    _figure_8(bench, all_pairs)
    _steps_of_lonca(bench)
    _against_the_optimum(bench)
    _against_a_planted_optimum(bench)


def _figure_6(bench: Bench) -> None:
    points = bench.study("lonca-requests", quick_count=10, by=("multiplicity", "requests"))
    lines = []
    for point in points:
        m = point.options["multiplicity"]
        requests = point.options["requests"]
        paper = _PAPER_PERCENT_SATISFIED.get((m, requests), "plot only")
        ours = _percent_of_requests(point, "objective")
        lines.append([m, requests, paper, ours, _percent_of_requests(point, "bound")])
    bench.table(
        "Figure 6: percent of requests satisfied on 50 nodes",
        ["m", "requests", "paper", "LONCA", "port bound"],
        lines,
    )

    curves = {}
    for m in _FIGURE_6_MULTIPLICITIES:
        curves[f"m = {m}"] = {
            point.options["requests"]: _percent_of_requests(point, "objective")
            for point in points_with(points, multiplicity=m)
        }
    bench.plot(
        "lonca-figure-6",
        curves,
        title="LONCA on 50 nodes",
        x_label="requests",
        y_label="satisfied, %",
    )


def _percent_of_requests(point: Point, figure: str) -> float:
    return 100 * mean(point.of("lonca"), figure) / point.options["requests"]


def _figure_7(bench: Bench, points: Sequence[Point]) -> None:
    lines = []
    for point in points:
        m = point.options["multiplicity"]
        nodes = point.options["nodes"]
        pairs = mean(point.of("lonca"))
        bound = mean(point.of("lonca"), "bound")
        lines.append([m, nodes, _CONJECTURED_PAIRS * m, pairs / nodes, bound / nodes])
    bench.table(
        "Figure 7 and the conjecture: single-hop pairs for each node (the paper ran m = 1, 2)",
        ["m", "N", "11.4 m", "LONCA", "port bound"],
        lines,
    )

    measured = {}
    conjectured = {}
    for m in _FIGURE_7_MULTIPLICITIES:
        measured[f"m = {m}"] = {
            point.options["nodes"]: mean(point.of("lonca"))
            for point in points_with(points, multiplicity=m)
        }
        conjectured[f"11.4 x {m} N"] = {
            nodes: _CONJECTURED_PAIRS * m * nodes for nodes in (_FEWEST_NODES, _MOST_NODES)
        }
    bench.plot(
        "lonca-figure-7",
        measured | conjectured,
        title="LONCA on all pairs",
        x_label="nodes",
        y_label="single-hop pairs",
    )


def _figure_8(bench: Bench, points: Sequence[Point]) -> None:
    lines = []
    for m, paper in _PAPER_TWO_HOPS.items():
        rows = point_at(points, multiplicity=m, nodes=_MOST_NODES).of("lonca")
        percents = [100 * row.details["two_hop_share"] for row in rows]
        lines.append([m, paper, f"{sum(percents) / len(percents):.2f} ({stdev(percents):.2f})"])
    bench.table(
        "Figure 8: percent of pairs within two hops at N = 100, with standard deviation",
        ["m", "paper", "LONCA"],
        lines,
    )


def _steps_of_lonca(bench: Bench) -> None:
    (point,) = bench.study("lonca-steps", quick_count=3)
    lines = [
        [method, mean(rows) / _MOST_NODES, 100 * mean(rows, "two_hop_share")]
        for method, rows in point.runs.items()
    ]
    bench.table(
        "The paper's 22.8 N and 99.28% at m = 2, N = 100: we reach them after different steps",
        ["method", "pairs for each node", "within two hops, %"],
        lines,
    )


def _against_the_optimum(bench: Bench) -> None:
    lines = []
    for point in bench.study("lonca-optimum", quick_count=1, by=("multiplicity", "requests")):
        rows = point.of("lonca")
        lines.append([*point.options.values(), mean(rows), point.optimum, mean_ratio(rows)])
    bench.table(
        "What the paper left open: the optimum on 50 nodes",
        ["m", "requests", "LONCA", "optimum", "ratio"],
        lines,
    )


def _against_a_planted_optimum(bench: Bench) -> None:
    lines = []
    for point in bench.study("lonca-planted", quick_count=5, by=("multiplicity", "requests")):
        rows = point.of("lonca")
        lines.append([*point.options.values(), mean(rows), mean_ratio(rows), worst_ratio(rows)])
    bench.table(
        "The same where the optimum is planted, and so serves every request",
        ["m", "requests", "LONCA", "mean ratio", "worst"],
        lines,
    )


def router_kinds(bench: Bench) -> None:
    """What the cheaper routers cost on one network: slr <= alr <= wrs."""
    points = bench.study("router-kinds", quick_count=1, by=("network", "problem"))
    networks = dict.fromkeys(point.options["network"] for point in points)
    lines = []
    for network in networks:
        line = [network]
        for problem in _ROUTER_PROBLEMS:
            point = point_at(points, network=network, problem=problem)
            heuristic_rows = point.of("lonca") or point.of("k-shortest")
            line.append(f"{mean(heuristic_rows):.0f} / {point.optimum}")
        lines.append(line)
    bench.table(
        "Requests satisfied out of all pairs: heuristic / optimum",
        ["network", *_ROUTER_PROBLEMS],
        lines,
    )
