"""auto and certify on a suite: python -m benchmarks.reach --seed N.

The baseline on each line is the papers' usual heuristic for the problem.
"""

import argparse
import time
from typing import Any

import wavebound as wb
from benchmarks import suite
from benchmarks.measure import isolated

_BASELINES = {"pls": "match+", "slr": "lonca", "path-coloring": "bins"}


def _solve(data: dict[str, Any], limit: float, certifying: float) -> tuple[str, int, bool]:
    """The line to print, the gap, and whether there is a certificate."""
    instance = wb.from_dict(data)
    baseline = wb.solve(instance, _BASELINES.get(instance.problem, "greedy-length")).objective
    result: Any = wb.solve(instance, time_limit=limit)
    gap, kind = abs(result.objective - result.bound), ""
    if certifying and not gap:
        try:
            certificate, started = wb.certify(instance, result, time_limit=certifying), time.time()
            kind = f"{wb.verify(certificate).kind}, verified in {time.time() - started:.2f} s"
        except wb.NotProved:
            pass
    figures = f"{baseline:9}{result.objective:6}{result.bound:6}{result.seconds:7.1f} s"
    return f"{figures}  {result.details['proved_by']:8}{kind:36}", gap, bool(kind)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    suite.add_arguments(parser, "reach")
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--certify", type=float, default=30, help="seconds for each certificate")
    arguments = parser.parse_args()
    instances, proved, certified, fiber_gaps = suite.instances(arguments), 0, 0, 0
    print(f"{'':34} baseline  auto bound")
    for instance in instances:
        (line, gap, has_proof), peak = isolated(
            _solve, instance.to_dict(), arguments.time_limit, arguments.certify
        )
        print(f"{instance.name:34}{line}{peak:5} MB", flush=True)
        proved, certified = proved + (not gap), certified + has_proof
        fiber_gaps += gap * instance.problem.startswith("min-")
    print(f"{proved} of {len(instances)} proved, {certified} certified; fiber gaps {fiber_gaps}")


if __name__ == "__main__":
    main()
