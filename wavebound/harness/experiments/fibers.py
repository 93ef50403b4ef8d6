"""Farrell, Huang, Iwen, Wang, Zheng and Zhang, whose instances were never published."""

from typing import Any

from wavebound.harness.experiments.bench import Bench, mean, optimum, ratios
from wavebound.instances.generators import generate
from wavebound.solving.curves import tradeoff

_CLAIMS = ("all optimal", "random wins", "random loses")
_PAPER_CURVE = (129, 109, 90, 79, 60, 49, 40, 30, 20, 20, 20, 0)


def orderings(bench: Bench) -> None:
    """Fibers and conversions, section 4: the orderings on small, medium and large networks."""
    groups = bench.study("orderings", 3, "problem", "network")
    for problem in ("min-fiber", "min-conversion"):
        sizes = [(key[1], runs) for key, runs in groups.items() if key[0] == problem]
        bench.table(
            f"{problem} on saturated networks (the paper saw every ratio within 2)",
            ["network", "paper", "method", "objective", "optimum", "mean ratio", "worst"],
            (
                [network.split("/")[-1], claim, method, mean(rows), optimum(runs["auto"])]
                + ratios(rows)
                for (network, runs), claim in zip(sizes, _CLAIMS)
                for method, rows in runs.items()
                if method != "auto"
            ),
        )
    lines = {
        method: {
            mean(runs[method], "size"): mean(runs[method])
            for (problem, _), runs in groups.items()
            if problem == "min-conversion"
        }
        for method in next(iter(groups.values()))
    }
    bench.plot("orderings", "Conversions on saturated networks", "paths", "conversions", lines)


def trade_off(bench: Bench) -> None:
    """Fibers and conversions, section 3.3: conversions against extra fibers."""
    bench.table(
        "The paper's table, on its unpublished ring-50-70",
        ["extra fibers", "conversions", "cost"],
        ([extra, count, 10 * extra + count] for extra, count in enumerate(_PAPER_CURVE)),
    )
    ring: Any = generate("fiber-saturated", network="ring:20", capacity=8)
    curve = tradeoff(ring, time_limit=600 if bench.full else 60)
    bench.table(
        f"Ours, on a saturated ring of 20 nodes with {ring.size} paths and 8 wavelengths",
        ["extra fibers", "add-fibers", "its cost", "best known", "its cost", "bound"],
        (list(point.values()) for point in curve),
    )
    names = {"heuristic": "add-fibers", "best": "best known", "bound": "bound"}
    lines = {name: {p["extra_fibers"]: p[key] for p in curve} for key, name in names.items()}
    bench.plot("trade-off", "A saturated ring of 20 nodes", "extra fibers", "conversions", lines)
