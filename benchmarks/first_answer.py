"""The wait for a first answer: python -m benchmarks.first_answer.

The baseline is the time to import CP-SAT and Numba. Each command starts with no stored kernels.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

_SOLVES = [
    "topohub:sndlib/polska",
    "topohub:sndlib/nobel-us",
    "topohub:sndlib/polska --problem min-conversion --capacity 4",
    "topohub:sndlib/germany50 --problem min-fiber --capacity 8",
]


def _seconds(*arguments: str, **environment: str) -> float:
    started = time.perf_counter()
    command = [sys.executable, *arguments]
    subprocess.run(command, env=os.environ | environment, check=True, capture_output=True)
    return time.perf_counter() - started


def main() -> None:
    unit = statistics.median(
        _seconds("-c", "import ortools.sat.python.cp_model, numba") for _ in range(5)
    )
    print(f"one unit is {unit:.2f} s")
    for solve in _SOLVES:
        with tempfile.TemporaryDirectory() as cache:
            command = "-m", "wavebound", "solve", *solve.split()
            first, *later = (_seconds(*command, NUMBA_CACHE_DIR=cache) / unit for _ in range(4))
        print(f"{solve:62} first {first:4.1f}, later {statistics.median(later):4.1f}")


if __name__ == "__main__":
    main()
