import random
import sys
from pathlib import Path

import pytest

import wavebound as wb
from wavebound.plugins import heuristics

SQUARE = wb.generate("pls-random", order=5)
MINE = """
import os, time
import wavebound as wb

def good(square):
    print("chatter")
    return wb.solve(square, "greedy").solution
def invalid(square): return {"grid": [[1] * 5] * 5}
def nothing(square): pass
def raises(square): return 1 / 0
def exits(square): raise SystemExit(3)
def dies(square): os._exit(7)
def hangs(square): time.sleep(600)
def declines(square): raise wb.NotApplicable("needs order 6")
def cheats(square):
    square.__dict__["grid"] = square.grid * 0
    return {"grid": [[(r + c) % 5 + 1 for c in range(5)] for r in range(5)]}
"""
REASONS = {
    "invalid": "invalid solution: grid, row 1",
    "nothing": "expected an object",
    "raises": "ZeroDivisionError: division by zero (mine.py, line 10)",
    "exits": "SystemExit",
    "dies": "exit code 7",
    "hangs": "hung",
    "cheats": "given cell was changed",
}


@pytest.mark.parametrize("jobs", [1, 2])
def test_every_failure_becomes_a_row_and_the_study_goes_on(tmp_path, jobs):
    (tmp_path / "mine.py").write_text(MINE)
    names = [*REASONS, "declines", "good"]
    methods = [f"{tmp_path}/mine.py:{name}" for name in names]
    runs = dict(zip(names, wb.compare(SQUARE, [*methods], time_limit=0.5, jobs=jobs)))
    for name, reason in REASONS.items():
        assert (runs[name]["status"], reason in runs[name]["reason"]) == ("error", True), runs[name]
    assert runs["declines"]["status"] == "skipped"
    assert runs["good"]["ratio"] == wb.optimum(SQUARE) / wb.solve(SQUARE, "greedy").objective


def test_callables_get_their_seed_and_options():
    def some(square, seed, most):
        grid = wb.solve(square, "greedy").solution.grid
        added = [(r, c) for r in range(5) for c in range(5) if grid[r][c] != square.grid[r, c]]
        for r, c in random.sample(added, len(added) - min(seed, most)):
            grid[r][c] = 0
        return {"grid": grid}

    unchanged = [
        lambda square: {"grid": square.grid},
        lambda square: {"grid": square.grid.tolist()},
    ]
    runs = wb.compare(SQUARE, [{"name": some, "most": 2}, *unchanged], seeds=4).runs
    assert [run["objective"] for run in runs] == [0, 1, 2, 2] + [0] * 8
    assert len({run["method"] for run in runs}) == 3
    assert (
        wb.solve(SQUARE, some, seed=1, most=9).solution
        == wb.solve(SQUARE, some, seed=1, most=9).solution
    )


def test_an_entry_point(tmp_path, monkeypatch):
    (tmp_path / "theirs.py").write_text(MINE)
    (info := tmp_path / "theirs-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: theirs\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[wavebound.methods]\ntheirs = theirs:good\n")
    monkeypatch.syspath_prepend(tmp_path)
    heuristics.entry_points.cache_clear()
    try:
        assert (
            wb.compare(SQUARE, ["theirs"]).runs[0]["objective"]
            == wb.solve(SQUARE, "greedy").objective
        )
    finally:
        heuristics.entry_points.cache_clear()
    assert "theirs" not in sys.modules


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("absent.py:f", "No such file"),
        ("mine.py:god", "no function 'god'"),
        ("mine.py", "name the function"),
    ],
)
def test_a_heuristic_that_is_not_there_is_bad_input(cli, spec, message):
    Path("mine.py").write_text(MINE)
    cli("generate", "pls-random", "--output", "i.json")
    code, _, errors = cli("compare", "i.json", "--methods", spec)
    assert (code, message in errors) == (2, True)
