"""Raghavan and Upfal, who proved theorems and ran no experiment."""

import math
from statistics import fmean
from typing import Any

import numpy as np

from wavebound.harness.experiments.bench import Bench, mean, optimum, ratios
from wavebound.instances.generators import networks
from wavebound.solving.online import OnlineLatinRouter, OnlineRouter

_ONLINE_TRIALS = 8


def rings(bench: Bench) -> None:
    """Raghavan and Upfal, Theorems 1, 3 and 4: ratios on trees, rings and trees of rings."""
    groups = bench.study("rings", 8, "network", "problem")
    bench.table(
        "Measured ratios beside the proved ones",
        ["network", "method", "guarantee", "mean", "worst"],
        (
            [network, method, rows[0].guarantee or "none", *ratios(rows)]
            for (network, _), runs in groups.items()
            for method, rows in runs.items()
        ),
    )
    groups = bench.study("crossing", 1, "side", "k")
    bench.table(
        "Theorem 1: where every two routes share a link",
        ["side B", "k", "theorem: k B^2", "optimum"],
        ([side, k, k * side**2, optimum(runs["auto"])] for (side, k), runs in groups.items()),
    )


def growth(bench: Bench) -> None:
    """Raghavan and Upfal, Theorems 2 and 5 to 7: growth on expanders and meshes."""
    groups = bench.study("growth", 2, "network", "k", "problem", "capacity")
    rates = {
        "random-walk": "Theorem 2: wavelengths against k L^2",
        "mesh": "Theorem 5: wavelengths against k d n^(1/d)",
        "mesh-rounds": "Theorem 7: rounds against (k/w + sqrt(k/w)) sqrt(n) log n",
    }
    for method, title in rates.items():
        lines, curves = [], dict[str, dict[float, float]]()
        for (network, k, _, w), runs in groups.items():
            if rows := runs.get(method):
                n, d = rows[0].size // k, network.count("x") + 1
                if method == "mesh":
                    rate = k * d * n ** (1 / d)
                elif method == "mesh-rounds":
                    rate = (k / w + math.sqrt(k / w)) * math.sqrt(n) * math.log(n)
                else:
                    rate = k * mean(rows, "walk_length") ** 2
                share = f"{mean(rows) / rate:.2g}"
                lines.append([network, k, mean(rows), rate, share, optimum(runs["auto"])])
                curves.setdefault(f"k = {k}" + f", d = {d}" * (method == "mesh"), {})[n] = mean(
                    rows
                )
        bench.table(title, ["network", "k", method, "rate", "share of rate", "optimum"], lines)
        unit = "rounds" if "rounds" in method else "wavelengths"
        bench.plot(f"growth-{method}", method, "nodes", unit, curves)
    sent = {key[:2]: runs for key, runs in groups.items() if "random-rounds" in runs}
    labels = [label for label in next(iter(sent.values())) if label != "auto"]
    bench.table(
        "Theorem 6: rounds by the probability p of sending, which is 1/(9kL^2) in the paper",
        ["network", "k", "requests", "paper's p", *labels[1:], "optimum"],
        (
            [*key, runs["auto"][0].size, *(mean(runs[m]) for m in labels), optimum(runs["auto"])]
            for key, runs in sent.items()
        ),
    )
    curves = {
        label: {r[label][0].size: mean(r[label]) for (_, k), r in sent.items() if k == 1}
        for label in labels
    }
    bench.plot("growth-random-rounds", "random-rounds, k = 1", "nodes", "rounds", curves)


def online(bench: Bench) -> None:
    """Online GREEDY and random walks against the offline optimum of the same sequence."""
    trials, lines = range(50 if bench.full else _ONLINE_TRIALS), []
    for order in (4, 6, 8):
        routers = [
            _feed(OnlineLatinRouter(order), order, 2 * order**2, order**2, seed) for seed in trials
        ]
        figures = [(router.accepted, router.offline_optimum()) for router in routers]
        lines.append([order, *map(fmean, zip(*figures)), max(b / a for a, b in figures)])
    bench.table(
        "Requests accepted by a Latin router", ["ports", "GREEDY", "offline", "worst"], lines
    )
    lines = []
    for kind, rounds in (("generalized", 1), ("elementary", 1), ("elementary", 3)):
        found = []
        for seed in trials:
            links = networks.named("expander:10", np.random.default_rng(seed)).links
            router = OnlineRouter(links, k=2, switches=kind, rounds=rounds, seed=seed)
            _feed(router, 10, 14, 7, seed)
            found.append((router.peak, router.offline_optimum(), router.recolored / 14))
        lines.append([kind, rounds, *map(fmean, zip(*found))])
    bench.table(
        "Section 4: wavelengths at the peak, for 14 requests on an expander of 10 nodes",
        ["switches", "rounds", "online", "offline", "recolored an insertion"],
        lines,
    )


def _feed(router: Any, nodes: int, arrivals: int, crowd: int, seed: int) -> Any:
    """Random arrivals; once ``crowd`` are present, a random one leaves before each."""
    rng, present = np.random.default_rng(seed), list[int]()
    for _ in range(arrivals):
        if len(present) == crowd:
            router.remove(present.pop(rng.integers(crowd)))
        present.append(router.add(*rng.permutation(nodes)[:2]))
    return router


def spectrum(bench: Bench) -> None:
    """Spectrum assignment: the simulators' two baselines on NSFNET and germany50."""
    groups = bench.study("spectrum", 3, "network", "requests")
    bench.table(
        "Slots with k = 5; tuned is by hops, with the widest requests first",
        ["network", "requests", "method", "slots", "optimum", "mean ratio", "worst"],
        (
            [
                network.split("/")[-1],
                count,
                method,
                mean(rows),
                optimum(runs["auto"]),
                *ratios(rows),
            ]
            for (network, count), runs in groups.items()
            for method, rows in runs.items()
            if method != "auto"
        ),
    )
