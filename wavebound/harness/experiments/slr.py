"""Banerjee and Frank: Figures 6, 7 and 8, and what the cheaper routers cost."""

from statistics import stdev

from wavebound.harness.experiments.bench import Bench, mean, optimum, ratios

_PER_NODE = 11.4
_TWO_HOPS = {1: "74.07 (1.43)", 2: "99.28 (0.23)"}


def lonca(bench: Bench) -> None:
    """LONCA, Figures 6, 7 and 8, and the conjecture of 11.4 m N single-hop pairs."""
    groups = bench.study("lonca-requests", 10, "multiplicity", "requests")
    share = {key: 100 * mean(runs["lonca"]) / key[1] for key, runs in groups.items()}
    bench.table(
        "Figure 6: percent of requests satisfied on 50 nodes",
        ["m", "requests", "paper", "LONCA", "port bound"],
        (
            [*key, "over 70" if key == (2, 500) else "plot only", share[key]]
            + [100 * mean(runs["lonca"], "bound") / key[1]]
            for key, runs in groups.items()
        ),
    )
    lines = {f"m = {m}": {r: s for (at, r), s in share.items() if at == m} for m in (1, 2)}
    bench.plot("lonca-figure-6", "LONCA on 50 nodes", "requests", "satisfied, %", lines)

    groups = bench.study("lonca-all-pairs", 3, "multiplicity", "nodes")
    pairs = {key: mean(runs["lonca"]) for key, runs in groups.items()}
    bench.table(
        "Figure 7 and the conjecture: single-hop pairs for each node (the paper ran m = 1, 2)",
        ["m", "N", "11.4 m", "LONCA", "port bound"],
        (
            [m, n, _PER_NODE * m, pairs[m, n] / n, mean(runs["lonca"], "bound") / n]
            for (m, n), runs in groups.items()
        ),
    )
    lines = {f"m = {m}": {n: p for (at, n), p in pairs.items() if at == m} for m in (1, 2, 3)}
    lines |= {f"11.4 x {m} N": {n: _PER_NODE * m * n for n in (50, 100)} for m in (1, 2, 3)}
    bench.plot("lonca-figure-7", "LONCA on all pairs", "nodes", "single-hop pairs", lines)
    shares = {
        m: [100 * r.details["two_hop_share"] for r in groups[m, 100]["lonca"]] for m in (1, 2)
    }
    bench.table(
        "Figure 8: percent of pairs within two hops at N = 100, with standard deviation",
        ["m", "paper", "LONCA"],
        ([m, _TWO_HOPS[m], f"{sum(s) / len(s):.2f} ({stdev(s):.2f})"] for m, s in shares.items()),
    )
    (runs,) = bench.study("lonca-steps", 3).values()
    bench.table(
        "The paper's 22.8 N and 99.28% at m = 2, N = 100: we reach them after different steps",
        ["method", "pairs for each node", "within two hops, %"],
        ([m, mean(rows) / 100, 100 * mean(rows, "two_hop_share")] for m, rows in runs.items()),
    )
    groups = bench.study("lonca-optimum", 1, "multiplicity", "requests")
    bench.table(
        "What the paper left open: the optimum on 50 nodes",
        ["m", "requests", "LONCA", "optimum", "ratio"],
        (
            [*key, mean(runs["lonca"]), optimum(runs["auto"]), ratios(runs["lonca"])[0]]
            for key, runs in groups.items()
        ),
    )
    groups = bench.study("lonca-planted", 5, "multiplicity", "requests")
    bench.table(
        "The same where the optimum is planted, and so serves every request",
        ["m", "requests", "LONCA", "mean ratio", "worst"],
        ([*key, mean(runs["lonca"]), *ratios(runs["lonca"])] for key, runs in groups.items()),
    )


def kinds(bench: Bench) -> None:
    """What the cheaper routers cost on one network: slr <= alr <= wrs."""
    groups = bench.study("router-kinds", 1, "network", "problem")
    problems = ("slr", "alr", "wrs")
    bench.table(
        "Requests satisfied out of all pairs: heuristic / optimum",
        ["network", *problems],
        (
            [network]
            + [
                f"{mean(runs.get('lonca') or runs['k-shortest']):.0f} / {optimum(runs['auto'])}"
                for runs in (groups[network, problem] for problem in problems)
            ]
            for network in dict.fromkeys(network for network, _ in groups)
        ),
    )
