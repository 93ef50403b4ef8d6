"""auto on the variant suite: python -m benchmarks.variants (--seed N | --folder FOLDER).

The baseline on each line is the plain CP-SAT model, `cpsat`, with the same time.
"""

import argparse
import json
from pathlib import Path
from typing import NamedTuple

import wavebound as wb
from benchmarks import variant_suite
from benchmarks.measure import JsonObject, isolated, timed


class _Measurement(NamedTuple):
    objective: int | None = None
    bound: int | None = None
    seconds: float = 0
    certificate: str = ""  # its kind, and the times to find it and to verify it

    @property
    def proved(self) -> bool:
        return self.objective is not None and self.objective == self.bound

    def __str__(self) -> str:
        objective, bound = ("-" if n is None else n for n in (self.objective, self.bound))
        return f"{objective:>8}{bound:>8}{self.seconds:6.1f} s"


def _certify(instance: wb.Instance, result: wb.Result[wb.Solution], seconds: float) -> str:
    try:
        certificate, proving = timed(wb.certify, instance, result, time_limit=seconds)
    except wb.NotProved:
        return ""
    _, verifying = timed(wb.verify, certificate.to_dict())
    return f"{certificate.kind:>12}{proving:5.1f} s{verifying:5.1f} s"


def _measure(data: JsonObject, method: str, seconds: float, certify: float = 0) -> _Measurement:
    variant_suite.load_examples()
    instance = wb.from_dict(data)
    try:
        result = wb.solve(instance, method, time_limit=seconds)
    except wb.NotApplicable:  # the model would be too large
        return _Measurement()
    certificate = ""
    if certify and result.status == "optimal":
        certificate = _certify(instance, result, certify)
    return _Measurement(result.objective, result.bound, result.seconds, certificate)


def _instances(arguments: argparse.Namespace) -> list[JsonObject]:
    if arguments.folder:
        instances = [json.loads(p.read_text()) for p in sorted(arguments.folder.glob("*.json"))]
    else:
        instances = list(variant_suite.draw(arguments.seed, arguments.scale))
    return [data for data in instances if arguments.only in data["name"]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="draw the suite with this seed")
    parser.add_argument("--scale", type=int, default=1, help="multiply the requests by this")
    parser.add_argument("--folder", type=Path, help="read the instances from this folder")
    parser.add_argument("--only", default="", help="take the instances with this in their name")
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--certify", type=float, default=0, help="seconds for each certificate")
    parser.add_argument("--no-baseline", action="store_true")
    arguments = parser.parse_args()
    instances = _instances(arguments)
    proved = proved_by_baseline = certified = 0
    widest_gap = 0.0
    print(f"{'':36}{'auto':>8}{'bound':>8}{'':16}{'cpsat':>8}{'bound':>8}")
    for data in instances:
        found, peak = isolated(_measure, data, "auto", arguments.time_limit, arguments.certify)
        line = f"{data['name']:36}{found}{peak:5} MB"
        if found.proved:
            proved += 1
        elif found.objective is not None and found.bound:
            widest_gap = max(widest_gap, abs(found.objective - found.bound) / found.bound)
        if not arguments.no_baseline:
            baseline, peak = isolated(_measure, data, "cpsat", arguments.time_limit)
            line += f"{baseline}{peak:6} MB"
            if baseline.proved:
                proved_by_baseline += 1
        if found.certificate:
            certified += 1
        print(line + found.certificate, flush=True)
    print(f"auto proves {proved} of {len(instances)}; its widest gap is {widest_gap:.1%}")
    if arguments.certify:
        print(f"{certified} are certified")
    if not arguments.no_baseline:
        print(f"cpsat proves {proved_by_baseline}")


if __name__ == "__main__":
    main()
