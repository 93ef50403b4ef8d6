"""auto beside the textbook models on the proof suite: python -m benchmarks.proofs."""

import argparse
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import wavebound as wb
from benchmarks import suite, textbook
from benchmarks.measure import isolated


def _auto(data: dict[str, Any], time_limit: float) -> tuple[bool, int | None, float]:
    result = wb.solve(wb.from_dict(data), time_limit=time_limit)
    return result.status == "optimal", result.objective, result.seconds


def _cactus(times: dict[str, list[float]], path: Path) -> None:
    from wavebound.views import style

    picture = style.figure(7, 4.2)
    axes = picture.subplots()
    for i, (label, seconds) in enumerate(times.items()):
        axes.plot(range(1, len(seconds) + 1), sorted(seconds), label=label, **style.series(i))
    axes.set(xlabel="instances proved", ylabel="seconds", yscale="log", title="The proof suite")
    axes.legend(frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    style.save(picture, path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    suite.add_arguments(parser)
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--plot", type=Path, default=Path("results/cactus.png"))
    arguments = parser.parse_args()
    limit, solvers = arguments.time_limit, {"textbook": textbook.solve, "auto": _auto}
    times: dict[str, list[float]] = {name: [] for name in solvers}
    speedups, worse, instances = [], 0, suite.instances(arguments)
    print(f"{'':34}{'textbook':>36}{'auto':>36}  speed-up")
    for instance in instances:
        line, counted, found = f"{instance.name:34}", [], []
        for name, solve in solvers.items():
            (proved, objective, seconds), peak = isolated(solve, instance.to_dict(), limit)
            times[name] += [seconds] * proved
            counted.append(min(seconds, limit) if proved else limit)
            found.append((proved, objective))
            line += (
                f"{'optimal' if proved else 'open':>9}{objective!s:>7}{seconds:9.2f} s{peak:6} MB"
            )
        (theirs_proved, theirs), (ours_proved, ours) = found
        lost = theirs is not None and (theirs > ours if instance.maximize else theirs < ours)
        if (lost and ours_proved) or (theirs_proved and ours != theirs and not lost):
            raise SystemExit(f"{line}\nthe two contradict each other")
        worse += lost
        if theirs_proved or ours_proved:
            speedups.append(counted[0] / counted[1])
        print(f"{line}{counted[0] / counted[1]:10.1f}", flush=True)
    for name, seconds in times.items():
        print(f"{name}: {len(seconds)} of {len(instances)} proved")
    print(
        f"geometric-mean speed-up: {geometric_mean(speedups or [1]):.0f}; worse solutions: {worse}"
    )
    _cactus(times, arguments.plot)


if __name__ == "__main__":
    main()
