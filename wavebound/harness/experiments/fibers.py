"""Farrell, Huang, Iwen, Wang, Zheng and Zhang, whose instances were never published."""

from typing import Any

from wavebound.catalog.generating import generate
from wavebound.harness.experiments.bench import Bench, mean, optimum, ratios
from wavebound.harness.results import summary
from wavebound.harness.results.groups import Group, best_known
from wavebound.harness.results.rows import Row
from wavebound.solving.curves import tradeoff

_CLAIMS = ("all optimal", "random wins", "random loses", "random loses", "random loses")
_PAPER_CURVE = (129, 109, 90, 79, 60, 49, 40, 30, 20, 20, 20, 0)


def orderings(bench: Bench) -> None:
    """Fibers and conversions, section 4: the orderings on small, medium and large networks."""
    groups = bench.study("orderings", 3, "problem", "network", "capacity")
    for problem in ("min-fiber", "min-conversion"):
        sizes = [(key[1], key[2], runs) for key, runs in groups.items() if key[0] == problem]
        bench.table(
            f"{problem} on saturated networks (the paper saw ratios within 2 where it could tell)",
            ["network", "paper", "method", "objective", "optimum", "total ratio", "worst"],
            (
                [
                    f"{network.split('/')[-1]}, mu {mu}",
                    claim,
                    method,
                    mean(rows),
                    optimum(runs["auto"]),
                ]
                + [_total(rows, runs["auto"]), ratios(rows)[1]]
                for (network, mu, runs), claim in zip(sizes, _CLAIMS)
                for method, rows in runs.items()
                if method != "auto"
            ),
        )
    lines = {
        method: {
            f"{network.split('/')[-1]}\nmu {mu}": mean(runs[method]) - mean(runs["auto"])
            for (problem, network, mu), runs in groups.items()
            if problem == "min-conversion"
        }
        for method in next(iter(groups.values()))
        if method != "auto"
    }
    bench.plot("orderings", "Saturated networks", "", "conversions above the best known", lines)


def _total(rows: list[Row], oracle: list[Row]) -> str:
    return summary.span(Group(rows, best_known(rows, oracle)).lines[0].total_ratio)


def trade_off(bench: Bench) -> None:
    """Fibers and conversions, section 3.3: conversions against extra fibers."""
    bench.table(
        "The paper's table, on its unpublished ring-50-70",
        ["extra fibers", "conversions", "cost"],
        ([extra, count, 10 * extra + count] for extra, count in enumerate(_PAPER_CURVE)),
    )
    ring: Any = generate("fiber-saturated", network="ring:50", capacity=70)
    curve = tradeoff(ring, time_limit=600 if bench.full else 60)
    bench.table(
        f"Ours, on a saturated ring of 50 nodes with {ring.size} paths and 70 wavelengths",
        ["extra fibers", "add-fibers", "its cost", "best known", "its cost", "bound"],
        (list(point.values()) for point in curve),
    )
    names = {"heuristic": "add-fibers", "best": "best known", "bound": "bound"}
    lines = {name: {p["extra_fibers"]: p[key] for p in curve} for key, name in names.items()}
    bench.plot("trade-off", "A saturated ring of 50 nodes", "extra fibers", "conversions", lines)
