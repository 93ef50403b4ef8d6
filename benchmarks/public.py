"""auto against published records: python -m benchmarks.public FOLDER SET.

The folder's layout is in docs/performance.md. The baseline is each instance's published record.
"""

import argparse
import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import wavebound as wb

Entry = tuple[Any, int]  # an instance, and the best objective known before


def _records(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as stream:
        return list(csv.DictReader(stream))


def qc(folder: Path) -> Iterator[Entry]:
    for row in _records(folder / "pls/qc/best_known.csv"):
        yield wb.load(folder / f"pls/qc/{row['instance']}.pls"), int(row["best_added"])


def gomes(folder: Path) -> Iterator[Entry]:
    for path in sorted(folder.glob("pls/gomes/*.pls")):
        square: Any = wb.load(path)
        yield square, int((square.grid == 0).sum())


def rwa(folder: Path) -> Iterator[Entry]:
    for row in _records(folder / "rwa/best_known.csv"):
        demands = folder / f"rwa/{row['instance']}.trf"
        yield wb.load(folder / "rwa" / row["network"], demands=demands), int(row["best_known"])


def coloring(folder: Path) -> Iterator[Entry]:
    """These have the load in place of a record."""
    for path in sorted(folder.glob("path-coloring/*.json")):
        instance: Any = wb.load(path)
        yield instance, instance.load


SETS = {"qc": qc, "gomes": gomes, "rwa": rwa, "coloring": coloring}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("set", choices=SETS)
    parser.add_argument("--only", default="", help="a regular expression for the names to keep")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--keep", type=Path, help="a folder for the results that beat a record")
    arguments = parser.parse_args()
    for instance, record in SETS[arguments.set](arguments.folder):
        if re.search(arguments.only, instance.name):
            result: Any = wb.solve(instance, time_limit=arguments.time_limit)
            print(
                f"{instance.name:28} record {record:5}  auto {result.objective:5}  "
                f"bound {result.bound:5}  {result.status:9}{result.seconds:6.1f} s",
                flush=True,
            )
            if (
                arguments.keep
                and (result.objective - record) * (1 if instance.maximize else -1) > 0
            ):
                result.save(arguments.keep / f"{instance.name}.json.gz")
            low, high = (record, result.bound) if instance.maximize else (result.bound, record)
            if low > high and arguments.set != "coloring":
                raise SystemExit("the bound contradicts the published record")


if __name__ == "__main__":
    main()
