import csv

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
