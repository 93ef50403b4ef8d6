"""The harness's own cost: python -m benchmarks.harness. The baseline is calling solve directly."""

import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import wavebound as wb
from benchmarks.measure import isolated, timed

STUDY = """
methods = ["greedy", "greedy+"]
seeds = 5
[[instances]]
generator = "pls-random"
count = {count}
set = {{order = 6}}
"""
_DIRECT_RUNS = 1000


class _Setup(NamedTuple):
    name: str
    instances: int
    own_heuristic: bool = False  # in place of the study's methods; it runs in a child process
    jobs: int = 1


_SETUPS = [
    _Setup("own heuristic", 1000, own_heuristic=True),
    _Setup("two jobs", 1000, jobs=2),
    _Setup("in process", 10_000),
]


def unchanged(square: wb.PLS) -> dict[str, object]:
    """Add nothing, so that all the time is the harness's."""
    return {"grid": square.grid}


def _run_study(folder: Path, setup: _Setup) -> tuple[int, float]:
    """Run or resume the study, and return its number of runs and the seconds."""
    study = folder / "study.toml"
    study.write_text(STUDY.format(count=setup.instances))
    methods = [unchanged] if setup.own_heuristic else None
    comparison, seconds = timed(wb.compare, study, methods, out=folder / "out", jobs=setup.jobs)
    return len(comparison), seconds


def main() -> None:
    squares = [wb.generate("pls-random", order=6, seed=seed) for seed in range(_DIRECT_RUNS)]
    started = time.perf_counter()
    for square in squares:
        wb.solve(square, "greedy")
    milliseconds = 1000 * (time.perf_counter() - started) / _DIRECT_RUNS
    print(f"{'solve alone':16}{milliseconds:6.2f} ms a run")
    for setup in _SETUPS:
        with tempfile.TemporaryDirectory() as folder:
            for label in (setup.name, "  resumed"):
                (runs, seconds), peak = isolated(_run_study, Path(folder), setup)
                each = 1000 * seconds / runs
                print(f"{label:16}{each:6.2f} ms a run: {runs} runs in {seconds:.1f} s, {peak} MB")


if __name__ == "__main__":
    main()
