"""Spectrum assignment beside a plain interval model: python -m benchmarks.spectrum [FOLDER].

The folder has known.csv (instance, network), the networks, and each INSTANCE.demands.csv.
"""

import csv
import sys
from pathlib import Path

import wavebound as wb
from benchmarks.measure import JsonObject, isolated

_SECONDS = 30


def _solve(data: JsonObject, method: str) -> str:
    """Return the columns of one method: best, bound, seconds and kind of certificate."""
    instance = wb.from_dict(data)
    try:
        result = wb.solve(instance, method, time_limit=_SECONDS)
    except wb.NotApplicable:
        return f"{'too large':>32}"
    kind = ""
    if method == "auto" and result.status == "optimal":
        try:
            kind = wb.certify(instance, result, time_limit=_SECONDS).kind
        except wb.NotProved:
            kind = "-"
    return f"{result.objective!s:>6}{result.bound:6}{result.seconds:7.1f} s {kind:10}"


def _public_instances(folder: Path) -> list[wb.Instance]:
    instances = []
    for row in csv.DictReader((folder / "known.csv").read_text().splitlines()):
        demands = folder / f"{row['instance']}.demands.csv"
        instances.append(wb.load(folder / row["network"], demands=demands))
    return instances


def main(folder: str = "") -> None:
    instances = _public_instances(Path(folder)) if folder else []
    large = wb.generate("rsa-backbone", network="topohub:sndlib/germany50", requests=2000, seed=7)
    print(f"{'':22}{'cpsat, the plain model: best, bound':42}auto: best, bound, certificate")
    for instance in [*instances, large]:
        line = f"{instance.name[:20]:20}"
        for method in ("cpsat", "auto"):
            columns, peak = isolated(_solve, instance.to_dict(), method)
            line += f" {columns}{peak:5} MB "
        print(line, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
