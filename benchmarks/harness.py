"""The harness's own cost: python -m benchmarks.harness. The baseline is calling solve directly."""

import tempfile
import time
from pathlib import Path
from typing import Any

import wavebound as wb
from benchmarks.measure import isolated

STUDY = """
methods = ["greedy", "greedy+"]
seeds = 5
[[instances]]
generator = "pls-random"
count = {count}
set = {{order = 6}}
"""


def unchanged(square: Any) -> dict[str, Any]:
    return {"grid": square.grid}


def _timed(folder: str, count: int, methods: list[Any] | None, jobs: int) -> tuple[int, float]:
    study = Path(folder) / "study.toml"
    study.write_text(STUDY.format(count=count))
    started = time.perf_counter()
    runs = len(wb.compare(study, methods, out=Path(folder) / "out", jobs=jobs))
    return runs, time.perf_counter() - started


def main() -> None:
    squares = [wb.generate("pls-random", order=6, seed=seed) for seed in range(1000)]
    started = time.perf_counter()
    for square in squares:
        wb.solve(square, "greedy")
    print(f"{'solve alone':16}{time.perf_counter() - started:6.2f} ms a run")
    setups: list[tuple[str, int, Any, int]] = [
        ("own heuristic", 1000, [unchanged], 1),
        ("two jobs", 1000, None, 2),
        ("in process", 10_000, None, 1),
    ]
    for name, *setup in setups:
        with tempfile.TemporaryDirectory() as folder:
            for label in (name, "  resumed"):
                (runs, seconds), peak = isolated(_timed, folder, *setup)
                each = 1000 * seconds / runs
                print(f"{label:16}{each:6.2f} ms a run: {runs} runs in {seconds:.1f} s, {peak} MB")


if __name__ == "__main__":
    main()
