"""Solve the instances that arrive on standard input, for ``benchmarks.draws``.

This script is run in the checkout that is being measured, which may be an older release. So it uses
only the public interface, and imports nothing from ``benchmarks``. Each line in and out is JSON.
"""

import json
import sys

import wavebound as wb


def _is_certified(instance: wb.Instance, result: "wb.Result[wb.Solution]", seconds: float) -> bool:
    if not seconds or result.status != "optimal":
        return False
    try:
        wb.certify(instance, result, time_limit=seconds)
    except wb.NotProved:
        return False
    return True


def main() -> None:
    for line in sys.stdin:
        data, solving_seconds, certifying_seconds = json.loads(line)
        instance = wb.from_dict(data)
        result = wb.solve(instance, time_limit=solving_seconds)
        certified = _is_certified(instance, result, certifying_seconds)
        print(json.dumps([result.objective, result.bound, result.seconds, certified]), flush=True)


if __name__ == "__main__":
    main()
