import csv
import json

import pytest

import wavebound as wb
from tests.support import tiny
from wavebound.harness.results import summary, wording
from wavebound.harness.results.rows import Row
from wavebound.harness.results.scoring import score
from wavebound.verifier import encodings


def rows(problem, *figures, **more):
    common = {"instance": "i", "problem": problem, "method": "m", "seed": 0, "status": "feasible"}
    made = [Row(**common, objective=objective, bound=bound, **more) for objective, bound in figures]
    score(made)
    return made


def test_ratios_against_a_proved_optimum():
    assert [(r.ratio, r.gap) for r in rows("pls", (6, 6), (4, 9), (0, 9))] == [
        (1, 0),
        (1.5, 2),
        ("inf", 6),
    ]
    made = rows("min-conversion", (0, 0), (2, 0), (None, 0))
    assert [row.ratio for row in made] == [1, "inf", None]
    line = summary.summarize(made)
    assert (line.mean_ratio, line.infinite, line.optimal, line.proved) == ((1, 1), 1, 1, 3)
    assert "1 infinite" in wording.caveats(line)


def test_an_unproved_optimum_gives_an_interval():
    _, worse = rows("path-coloring", (10, 8), (12, 6))
    assert (worse.optimum, worse.ratio, worse.gap) == (None, None, None)
    assert (worse.ratio_low, worse.ratio_high) == (1.2, 1.5)
    assert wording.cells_by_heading(summary.summarize([worse]))["mean ratio"] == "1.200..1.500"


def test_contradictions_are_loud():
    with pytest.raises(wb.SoundnessError, match="better than the bound"):
        rows("pls", (5, 5), (6, 9))
    with pytest.raises(wb.SoundnessError, match="broke its guarantee"):
        rows("pls", (7, 9), (3, 9), guarantee=2.0)


def test_files_and_skips(tmp_path):
    star = wb.PathColoring(**tiny.STAR, name="=<b>star</b>")
    table = wb.compare([star], ["first-fit", "bins", "match"], out=tmp_path)
    stored = [json.loads(line) for line in (tmp_path / "runs.jsonl").read_text().splitlines()]
    assert [(r["method"], r["status"], r["optimum"]) for r in stored] == [
        ("first-fit", "feasible", 3),
        ("bins", "skipped", 3),
        ("match", "skipped", 3),
    ]
    assert "not bidirected" in stored[1]["reason"]
    assert [run["ratio"] for run in table] == [1, None, None]
    with (tmp_path / "runs.csv").open(newline="") as stream:
        assert next(csv.DictReader(stream))["instance"] == "'=<b>star</b>"
    assert "<b>star" not in (tmp_path / "report.html").read_text()


def test_certified_optima_are_told_from_the_others(tmp_path, monkeypatch):
    monkeypatch.setitem(encodings._by_class, wb.Rounds, None)  # and no witness proves this one
    line = [[0, 1], [1, 2], [2, 3], [3, 4]]
    no_proof = wb.Rounds(line, [[0, 2], [1, 3], [2, 4]], 2, "elementary")
    table = wb.compare([wb.PLS([[1, 0], [0, 2]]), no_proof], ["auto"], out=tmp_path, certify=True)
    square, rounds = table.runs
    assert wb.verify(tmp_path / square["certificate"]).objective == square["optimum"]
    assert (rounds["optimum"], rounds["certificate"]) == (2, None)
    assert "0 certified and 1 uncertified" in (tmp_path / "report.html").read_text()
