"""auto and certify on a suite: python -m benchmarks.reach --seed N.

The baseline on each line is the usual heuristic for the problem.
"""

import argparse
from typing import NamedTuple

import wavebound as wb
from benchmarks import suite
from benchmarks.measure import JsonObject, isolated, timed

_BASELINES = {
    "pls": "match+",
    "slr": "lonca",
    "path-coloring": "bins",
    "rwa": "shortest-first-fit",
    "rsa": "ksp-first-fit",
}
_BASELINE_FOR_FIBERS = "greedy-length"


class _Measurement(NamedTuple):
    line: str
    gap: int
    certified: bool


def _certificate_note(instance: wb.Instance, result: wb.Result, time_limit: float) -> str:
    """Describe the certificate, or return "" if none is found."""
    try:
        certificate = wb.certify(instance, result, time_limit=time_limit)
    except wb.NotProved:
        return ""
    verified, seconds = timed(wb.verify, certificate)
    return f"{verified.kind}, verified in {seconds:.2f} s"


def _measure(data: JsonObject, solving_seconds: float, certifying_seconds: float) -> _Measurement:
    instance = wb.from_dict(data)
    baseline = wb.solve(instance, _BASELINES.get(instance.problem, _BASELINE_FOR_FIBERS))
    result = wb.solve(instance, time_limit=solving_seconds)
    assert result.objective is not None and result.bound is not None
    gap = abs(result.objective - result.bound)
    note = ""
    if gap == 0 and certifying_seconds > 0:
        note = _certificate_note(instance, result, certifying_seconds)
    line = (
        f"{baseline.objective:9}{result.objective:6}{result.bound:6}{result.seconds:7.1f} s  "
        f"{result.details['proved_by']:8}{note:36}"
    )
    return _Measurement(line, gap, certified=bool(note))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    suite.add_arguments(parser, "reach")
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--certify", type=float, default=30, help="seconds for each certificate")
    arguments = parser.parse_args()
    instances = suite.instances(arguments)
    proved = certified = fiber_gaps = 0
    print(f"{'':34} baseline  auto bound")
    for instance in instances:
        found, peak = isolated(
            _measure, instance.to_dict(), arguments.time_limit, arguments.certify
        )
        print(f"{instance.name:34}{found.line}{peak:5} MB", flush=True)
        if found.gap == 0:
            proved += 1
        if found.certified:
            certified += 1
        if isinstance(instance, wb.MinFiber | wb.MinConversion | wb.MinPerLink):
            fiber_gaps += found.gap
    print(f"{proved} of {len(instances)} proved, {certified} certified; fiber gaps {fiber_gaps}")


if __name__ == "__main__":
    main()
