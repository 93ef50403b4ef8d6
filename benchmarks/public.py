"""auto against published records: python -m benchmarks.public FOLDER SET.

The folder's layout is in docs/performance.md. The baseline is each instance's published record.
"""

import argparse
import csv
import re
from collections.abc import Iterator
from pathlib import Path

import wavebound as wb

Entry = tuple[wb.Instance, int]  # an instance, and the best objective known before


def _records(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as stream:
        return list(csv.DictReader(stream))


def qc(folder: Path) -> Iterator[Entry]:
    """Yield the QC squares, with the most cells that are known to fit."""
    for row in _records(folder / "pls/qc/best_known.csv"):
        yield wb.load(folder / f"pls/qc/{row['instance']}.pls"), int(row["best_added"])


def gomes(folder: Path) -> Iterator[Entry]:
    """Yield the squares of Gomes, with their empty cells as the record."""
    for path in sorted(folder.glob("pls/gomes/*.pls")):
        square = wb.load(path)
        assert isinstance(square, wb.PLS)
        yield square, int((square.grid == 0).sum())


def rwa(folder: Path) -> Iterator[Entry]:
    """Yield the networks with requests, with the fewest wavelengths that are known to do."""
    for row in _records(folder / "rwa/best_known.csv"):
        demands = folder / f"rwa/{row['instance']}.trf"
        yield wb.load(folder / "rwa" / row["network"], demands=demands), int(row["best_known"])


def coloring(folder: Path) -> Iterator[Entry]:
    """Yield the path colorings, with the load in place of a record."""
    for path in sorted(folder.glob("path-coloring/*.json")):
        instance = wb.load(path)
        assert isinstance(instance, wb.PathColoring)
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
        if not re.search(arguments.only, instance.name):
            continue
        result = wb.solve(instance, time_limit=arguments.time_limit)
        assert result.objective is not None and result.bound is not None
        print(
            f"{instance.name:28} record {record:5}  auto {result.objective:5}  "
            f"bound {result.bound:5}  {result.status:9}{result.seconds:6.1f} s",
            flush=True,
        )
        if arguments.keep and instance.better(result.objective, record):
            result.save(arguments.keep / f"{instance.name}.json.gz")
        # A load is no solution, so a bound may rightly pass it.
        if instance.better(record, result.bound) and arguments.set != "coloring":
            raise SystemExit("the bound contradicts the published record")


if __name__ == "__main__":
    main()
