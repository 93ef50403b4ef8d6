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
# Medians over this many runs are reported, since a single start is noisy.
_BASELINE_RUNS = 5
_LATER_RUNS = 3


def _seconds(*arguments: str, **environment: str) -> float:
    """Time a new Python process with these arguments and further environment variables."""
    started = time.perf_counter()
    command = [sys.executable, *arguments]
    subprocess.run(command, env=os.environ | environment, check=True, capture_output=True)
    return time.perf_counter() - started


def main() -> None:
    imports = "import ortools.sat.python.cp_model, numba"
    unit = statistics.median(_seconds("-c", imports) for _ in range(_BASELINE_RUNS))
    print(f"one unit is {unit:.2f} s")
    for solve in _SOLVES:
        command = ["-m", "wavebound", "solve", *solve.split()]
        with tempfile.TemporaryDirectory() as cache:
            first = _seconds(*command, NUMBA_CACHE_DIR=cache)
            later = statistics.median(
                _seconds(*command, NUMBA_CACHE_DIR=cache) for _ in range(_LATER_RUNS)
            )
        print(f"{solve:62} first {first / unit:4.1f}, later {later / unit:4.1f}")


if __name__ == "__main__":
    main()
