"""Spectrum assignment beside a plain interval model: python -m benchmarks.spectrum [FOLDER].

The folder has known.csv (instance, network), the networks, and each INSTANCE.demands.csv.
"""

import csv
import sys
from pathlib import Path
from typing import Any

import wavebound as wb
from benchmarks.measure import isolated

_SECONDS = 30


def _solve(data: dict[str, Any], method: str) -> str:
    instance, kind = wb.from_dict(data), ""
    try:
        result = wb.solve(instance, method, time_limit=_SECONDS)
    except wb.NotApplicable:
        return f"{'too large':>32}"
    if method == "auto" and result.status == "optimal":
        try:
            kind = wb.certify(instance, result, time_limit=_SECONDS).kind
        except wb.NotProved:
            kind = "-"
    return f"{result.objective!s:>6}{result.bound:6}{result.seconds:7.1f} s {kind:10}"


def main(folder: str = "") -> None:
    instances = []
    for row in csv.DictReader(Path(folder, "known.csv").read_text().splitlines()) if folder else ():
        demands = Path(folder, f"{row['instance']}.demands.csv")
        instances.append(wb.load(Path(folder, row["network"]), demands=demands))
    large: dict[str, Any] = {"network": "topohub:sndlib/germany50", "requests": 2000, "seed": 7}
    print(f"{'':22}{'cpsat, the plain model: best, bound':42}auto: best, bound, certificate")
    for instance in [*instances, wb.generate("rsa-backbone", **large)]:
        runs = (isolated(_solve, instance.to_dict(), method) for method in ("cpsat", "auto"))
        print(
            f"{instance.name[:20]:20}", *(f"{line}{peak:5} MB " for line, peak in runs), flush=True
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
