import csv
import re
import shutil
import subprocess
from pathlib import Path

import highspy
import pytest

import wavebound as wb
from tests.support import brute, tiny


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("problem", [m["problem"] for m in wb.methods() if m["name"] == "milp"])
def test_an_exported_model_has_the_same_optimum(problem, suffix, tmp_path):
    for seed in range(8):
        data, path = tiny.instance(problem, seed), tmp_path / f"model.{suffix}"
        wb.export(wb.from_dict(data), path)
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        assert highs.readModel(str(path)) != highspy.HighsStatus.kError
        highs.run()
        assert highs.getObjectiveValue() == pytest.approx(brute.optimum(data))


def test_names_reach_neither_a_model_nor_a_formula(tmp_path):
    instance = wb.RWA([["=1+1", "End\nb"]], "all", name="Subject To x")
    wb.export(instance, tmp_path / "model.lp")
    assert "1+1" not in (tmp_path / "model.lp").read_text()
    wb.solve(instance).save(tmp_path / "solution.csv")
    with (tmp_path / "solution.csv").open(newline="") as stream:
        assert [row["path"] for row in csv.DictReader(stream)] == [
            "'=1+1 > End\nb",
            "End\nb > =1+1",
        ]


def cbc(path):
    subprocess.run(["cbc", path, "solve", "solu", f"{path}.out"], capture_output=True, check=True)
    return re.match(r"Optimal - objective value +(\S+)", Path(f"{path}.out").read_text())[1]


def glpsol(path):
    form = "--lp" if path.suffix == ".lp" else "--freemps"
    subprocess.run(["glpsol", form, path, "-o", f"{path}.out"], capture_output=True, check=True)
    return re.search(r"OPTIMAL\nObjective: .* = (\S+)", Path(f"{path}.out").read_text())[1]


@pytest.mark.parametrize("solver", [cbc, glpsol])
@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_cbc_and_glpk_find_the_optimum(solver, suffix, tmp_path):
    if not shutil.which(solver.__name__):
        pytest.skip(f"{solver.__name__} is not installed")
    problems = [m["problem"] for m in wb.methods() if m["name"] == "milp"]
    rowless = [{"problem": "pls", "grid": grid} for grid in ([[0]], [[1]])]
    rowless.append({"problem": "min-fiber", "links": [[0, 1]], "paths": [], "capacity": 1})
    for data in [*(tiny.instance(p, seed) for p in problems for seed in (1, 2)), *rowless]:
        instance, path = wb.from_dict(data), tmp_path / f"model.{suffix}"
        for minimize in (True, False) if suffix == "lp" else (True,):
            wb.export(instance, path, minimize=minimize)
            sign = -1 if minimize and instance.maximize else 1
            assert sign * float(solver(path)) == pytest.approx(brute.optimum(data)), data


def test_a_maximum_in_mps_gets_a_notice(cli, caplog):
    Path("square.txt").write_text("order 3\n0 -1 -1\n-1 -1 -1\n-1 -1 2\n")
    for name, flags, notice, optimum in (
        ("m.lp", [], "", 7),
        ("m.mps", [], "--minimize", 7),
        ("m.mps", ["--minimize"], "negated", -7),
    ):
        caplog.clear()
        assert cli("export", "square.txt", "--output", name, *flags)[0] == 0
        assert notice in caplog.text and bool(notice) == bool(caplog.text)
        highs = highspy.Highs()
        highs.readModel(name)
        highs.run()
        assert highs.getObjectiveValue() == pytest.approx(optimum)
