"""Routing and spectrum assignment: how far the baselines of simulators are from the optimum."""

from wavebound.harness.experiments.bench import Bench, mean, mean_ratio, worst_ratio


def baselines(bench: Bench) -> None:
    """Spectrum assignment: the simulators' two baselines on NSFNET and germany50."""
    lines = []
    for point in bench.study("spectrum", quick_count=3, by=("network", "requests")):
        requests = point.options["requests"]
        for method, rows in point.heuristics.items():
            ratios = [mean_ratio(rows), worst_ratio(rows)]
            lines.append([point.network_name, requests, method, mean(rows), point.optimum, *ratios])
    bench.table(
        "Slots with k = 5; tuned is by hops, with the widest requests first",
        ["network", "requests", "method", "slots", "optimum", "mean ratio", "worst"],
        lines,
    )
