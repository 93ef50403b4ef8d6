"""One use of every dependency. `make floors` runs this on the lowest allowed versions."""

from pathlib import Path

import distributed
import openpyxl
import pytest

import wavebound as wb
from tests.support import brute, samples, tiny


@pytest.mark.parametrize("problem", ["pls", "slr", "min-conversion", "path-coloring", "rwa", "alr"])
def test_methods(problem):
    for seed in range(6):
        instance = wb.from_dict(data := tiny.instance(problem, seed))
        for run in wb.compare(instance, [method["name"] for method in wb.methods(problem)]):
            assert run["status"] != "error", run["reason"]
            assert run["optimum"] == brute.optimum(data)


def test_commands(cli):
    assert cli("--help")[0] == cli("solve", "--help")[0] == cli("methods")[0] == 0
    assert cli("solve")[0] == cli("solve", "x", "--proof", "none")[0] == 2
    for line in (
        "convert topohub:sndlib/polska --output polska.json",
        "solve polska.json --certificate polska.cert --output result.json",
        "draw polska.json result.json --output polska.svg",
        "generate pls-random --set order=5 --output square.json",
        "solve square.json --certificate square.cert --proof drat",
        "verify square.cert",
        "export square.json --output square.mps",
        "compare square.json polska.json --methods auto,local-search,k-shortest,match --jobs 2",
    ):
        code, _, errors = cli(*line.split())
        assert code == 0, (line, errors)
    assert set(wb.load_runs("results").to_pandas()["status"]) <= {"optimal", "feasible", "skipped"}


def test_files(tmp_path):
    for text in samples.NETWORKS.values():
        Path(tmp_path / "network").write_text(text, encoding="utf-8")
        assert len(wb.load(tmp_path / "network").links) == len(samples.LINKS)
    book = openpyxl.Workbook()
    for row in samples.GRID:
        book.active.append(row)
    book.save(tmp_path / "square.xlsx")
    assert wb.load(tmp_path / "square.xlsx") == wb.PLS(samples.GRID)


def test_cluster():
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, processes=False, **options) as cluster:
        table = wb.compare(wb.PLS([[0]]), ["greedy"], scheduler=cluster.scheduler_address)
    assert [run["ratio"] for run in table] == [1]
