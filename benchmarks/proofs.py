"""auto beside the textbook models on the proof suite: python -m benchmarks.proofs."""

import argparse
from pathlib import Path
from statistics import geometric_mean

import wavebound as wb
from benchmarks import suite, textbook
from benchmarks.measure import JsonObject, isolated
from benchmarks.textbook import Outcome


def _auto(data: JsonObject, time_limit: float) -> Outcome:
    result = wb.solve(wb.from_dict(data), time_limit=time_limit)
    return Outcome(result.status == "optimal", result.objective, result.seconds)


def _columns(outcome: Outcome, megabytes: int) -> str:
    status = "optimal" if outcome.proved else "open"
    return f"{status:>9}{outcome.objective!s:>7}{outcome.seconds:9.2f} s{megabytes:6} MB"


def _counted_seconds(outcome: Outcome, time_limit: float) -> float:
    """Count a run without a proof as the whole time limit."""
    return min(outcome.seconds, time_limit) if outcome.proved else time_limit


def _beats(instance: wb.Instance, one: Outcome, other: Outcome) -> bool:
    if one.objective is None:
        return False
    return other.objective is None or instance.better(one.objective, other.objective)


def _contradict(instance: wb.Instance, one: Outcome, other: Outcome) -> bool:
    """Tell whether either has a better solution than the optimum that the other proved."""
    if one.proved and _beats(instance, other, one):
        return True
    return other.proved and _beats(instance, one, other)


def _cactus(times: dict[str, list[float]], path: Path) -> None:
    """Plot how many instances each solver proves within a time."""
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
    limit = arguments.time_limit
    instances = suite.instances(arguments)

    proof_times: dict[str, list[float]] = {"textbook": [], "auto": []}
    speedups = []
    worse = 0
    print(f"{'':34}{'textbook':>36}{'auto':>36}  speed-up")
    for instance in instances:
        baseline, baseline_peak = isolated(textbook.solve, instance.to_dict(), limit)
        auto, auto_peak = isolated(_auto, instance.to_dict(), limit)
        line = f"{instance.name:34}{_columns(baseline, baseline_peak)}{_columns(auto, auto_peak)}"
        if _contradict(instance, baseline, auto):
            raise SystemExit(f"{line}\nthe two contradict each other")
        speedup = _counted_seconds(baseline, limit) / _counted_seconds(auto, limit)
        print(f"{line}{speedup:10.1f}", flush=True)
        if baseline.proved:
            proof_times["textbook"].append(baseline.seconds)
        if auto.proved:
            proof_times["auto"].append(auto.seconds)
        if baseline.proved or auto.proved:
            speedups.append(speedup)
        if _beats(instance, baseline, auto):
            worse += 1

    for name, seconds in proof_times.items():
        print(f"{name}: {len(seconds)} of {len(instances)} proved")
    mean = geometric_mean(speedups or [1])
    print(f"geometric-mean speed-up: {mean:.0f}; worse solutions: {worse}")
    _cactus(proof_times, arguments.plot)


if __name__ == "__main__":
    main()
