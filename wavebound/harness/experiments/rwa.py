"""Routing and wavelength assignment, after Raghavan and Upfal.

They proved theorems and ran no experiment, so these experiments measure how close the theorems
come. In the paper's symbols, a network has n nodes, each of which sends and receives k requests.
A fiber carries w wavelengths, a mesh has d dimensions, and a random walk has L steps.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from wavebound.harness.experiments.bench import (
    Bench,
    Point,
    mean,
    mean_ratio,
    points_with,
    worst_ratio,
)


def rings(bench: Bench) -> None:
    """Raghavan and Upfal, Theorems 1, 3 and 4: ratios on trees, rings and trees of rings."""
    _ratios_beside_guarantees(bench)
    _crossing_routes(bench)


def _ratios_beside_guarantees(bench: Bench) -> None:
    lines = []
    for point in bench.study("rings", quick_count=8, by=("network", "problem")):
        network = point.options["network"]
        for method, rows in point.runs.items():
            guarantee = rows[0].guarantee or "none"
            lines.append([network, method, guarantee, mean_ratio(rows), worst_ratio(rows)])
    bench.table(
        "Measured ratios beside the proved ones",
        ["network", "method", "guarantee", "mean", "worst"],
        lines,
    )


def _crossing_routes(bench: Bench) -> None:
    lines = []
    for point in bench.study("crossing", quick_count=1, by=("side", "k")):
        side = point.options["side"]
        k = point.options["k"]
        lines.append([side, k, k * side**2, point.optimum])
    bench.table(
        "Theorem 1: where every two routes share a link",
        ["side B", "k", "theorem: k B^2", "optimum"],
        lines,
    )


def _node_count(point: Point, method: str) -> int:
    """Work out n from the number of requests, which is k n."""
    return point.of(method)[0].size // point.options["k"]


def _dimensions(point: Point) -> int:
    """Read d from a mesh's name, such as "mesh:4x4x4"."""
    return point.options["network"].count("x") + 1


def _random_walk_rate(point: Point) -> float:
    return point.options["k"] * mean(point.of("random-walk"), "walk_length") ** 2


def _mesh_rate(point: Point) -> float:
    n = _node_count(point, "mesh")
    d = _dimensions(point)
    return point.options["k"] * d * n ** (1 / d)


def _mesh_rounds_rate(point: Point) -> float:
    n = _node_count(point, "mesh-rounds")
    k = point.options["k"]
    w = point.options["capacity"]
    return (k / w + math.sqrt(k / w)) * math.sqrt(n) * math.log(n)


class _Theorem(NamedTuple):
    """A theorem on how a method's objective grows.

    Attributes:
        unit: What the objective counts.
        rate: The theorem's bound at a point, without its constant factor.
        curve_per_dimension: Whether the plot has a curve for each d, as well as for each k.
    """

    method: str
    title: str
    unit: str
    rate: Callable[[Point], float]
    curve_per_dimension: bool = False


_GROWTH_THEOREMS = (
    _Theorem(
        method="random-walk",
        title="Theorem 2: wavelengths against k L^2",
        unit="wavelengths",
        rate=_random_walk_rate,
    ),
    _Theorem(
        method="mesh",
        title="Theorem 5: wavelengths against k d n^(1/d)",
        unit="wavelengths",
        rate=_mesh_rate,
        curve_per_dimension=True,
    ),
    _Theorem(
        method="mesh-rounds",
        title="Theorem 7: rounds against (k/w + sqrt(k/w)) sqrt(n) log n",
        unit="rounds",
        rate=_mesh_rounds_rate,
    ),
)


def growth(bench: Bench) -> None:
    """Raghavan and Upfal, Theorems 2 and 5 to 7: growth on expanders and meshes."""
    points = bench.study("growth", quick_count=2, by=("network", "k", "problem", "capacity"))
    for theorem in _GROWTH_THEOREMS:
        _growth_against_rate(bench, theorem, _where_it_ran(theorem.method, points))
    _rounds_by_probability(bench, _where_it_ran("random-rounds", points))


def _where_it_ran(method: str, points: Sequence[Point]) -> list[Point]:
    return [point for point in points if method in point.runs]


def _growth_against_rate(bench: Bench, theorem: _Theorem, points: Sequence[Point]) -> None:
    method = theorem.method
    lines = []
    curves: dict[str, dict[int, float]] = {}
    for point in points:
        k = point.options["k"]
        objective = mean(point.of(method))
        rate = theorem.rate(point)
        share = f"{objective / rate:.2g}"
        lines.append([point.options["network"], k, objective, rate, share, point.optimum])

        label = f"k = {k}"
        if theorem.curve_per_dimension:
            label += f", d = {_dimensions(point)}"
        curves.setdefault(label, {})[_node_count(point, method)] = objective
    bench.table(theorem.title, ["network", "k", method, "rate", "share of rate", "optimum"], lines)
    bench.plot(f"growth-{method}", curves, title=method, x_label="nodes", y_label=theorem.unit)


def _rounds_by_probability(bench: Bench, points: Sequence[Point]) -> None:
    """Compare ``random-rounds`` with the paper's probability of sending, and with others."""
    labels = list(points[0].heuristics)  # the first has the paper's probability
    lines = []
    for point in points:
        requests = point.of("auto")[0].size
        rounds = [mean(point.of(label)) for label in labels]
        network = point.options["network"]
        lines.append([network, point.options["k"], requests, *rounds, point.optimum])
    bench.table(
        "Theorem 6: rounds by the probability p of sending, which is 1/(9kL^2) in the paper",
        ["network", "k", "requests", "paper's p", *labels[1:], "optimum"],
        lines,
    )

    curves: dict[str, dict[int, float]] = {label: {} for label in labels}
    for point in points_with(points, k=1):
        for label, curve in curves.items():
            curve[_node_count(point, label)] = mean(point.of(label))
    bench.plot(
        "growth-random-rounds",
        curves,
        title="random-rounds, k = 1",
        x_label="nodes",
        y_label="rounds",
    )
