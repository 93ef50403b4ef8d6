"""Kumar, Russell and Sundaram: Figures 8 and 9."""

from wavebound.harness.experiments.bench import Bench, mean, ratios
from wavebound.harness.results.rows import Row

_DENSITIES = (0.2, 0.4, 0.6, 0.8)
# Figure 8: final density in percent, for orders 4 to 9 and each density. "?" is not legible.
_PAPER = {
    "greedy": "96 87 ? ?  91 ? ? ?  90 87 ? ?  87 ? ? ?  ? ? ? ?  91 ? 86 85",
    "greedy+": "? ? 87 ?  92 87 ? ?  93 91 87 86  90 ? ? ?  ? 91 ? ?  ? 92 89 85",
    "match": "100 87 87 ?  ? 91 ? 86  98 91 ? ?  ? 92 ? ?  ? ? ? ?  97 ? 88 85",
    "match+": "100 ? 87 ?  100 ? 87 ?  100 92 ? ?  99 ? ? ?  100 95 ? ?  100 ? 89 85",
    "auto": "100 100 87 ?  100 93 87 ?  100 95 ? 86  100 98 ? ?  100 98 ? ?  100 99 91 85",
}


def densities(bench: Bench) -> None:
    """Latin routers, Figures 8 and 9: final densities of GREEDY, MATCH and the optimum."""
    groups = bench.study("latin-routers", 100, "order", "density")
    names = [*list(_PAPER)[:-1], "optimum"]
    cells = [(order, density) for order in range(4, 10) for density in _DENSITIES]

    def percent(key: tuple, method: str) -> float:
        return 100 * mean(groups[key][method], "final_density")

    bench.table(
        "Figure 8: final density in percent, paper / ours (? is illegible in our copy)",
        ["order", "given", *names],
        (
            [key[0], f"{key[1]:.0%}"]
            + [f"{paper.split()[i]} / {percent(key, m):5.1f}" for m, paper in _PAPER.items()]
            for i, key in enumerate(cells)
        ),
    )
    bench.table(
        "Ratios on the cells added, which the paper does not report",
        ["method", "mean", "worst", "guarantee"],
        (
            [
                m,
                *ratios(rows := [r for runs in groups.values() for r in runs[m]]),
                rows[0].guarantee,
            ]
            for m in names[:-1]
        ),
    )
    lines = {n: {o: percent((o, 0.5), m) for o in range(4, 10)} for n, m in zip(names, _PAPER)}
    bench.table(
        "Figure 9: final density in percent from 50% (the paper gives only a plot)",
        ["order", *names],
        ([order, *(line[order] for line in lines.values())] for order in range(4, 10)),
    )
    bench.plot("latin-routers-figure-9", "Half-full squares", "order", "final density, %", lines)
    _times(bench)


def _times(bench: Bench) -> None:
    def milliseconds(rows: list[Row]) -> str:
        late = any(row.stopped == "time-limit" for row in rows)
        return ">" * late + f"{1000 * mean(rows, 'seconds'):.2f}"

    groups = bench.study("latin-times", 5, "order", "density")
    bench.table(
        "Figure 8: mean time in ms, with checking (> where a run was stopped at 1 s)",
        ["order", "given", *next(iter(groups.values()))],
        (
            [order, f"{density:.0%}", *map(milliseconds, runs.values())]
            for (order, density), runs in groups.items()
        ),
    )
