import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

import wavebound as wb
from wavebound.harness import comparison
from wavebound.harness.execute import local

SQUARES = [wb.generate("pls-random", order=5, seed=seed) for seed in range(4)]
SLOW = """
import time
def slow(square):
    with open(__file__ + ".calls", "a") as log:
        log.write("x")
    time.sleep(0.05)
    return {"grid": square.grid}
"""
STUDY = (
    'methods = ["greedy", "mine.py:slow"]\n[[instances]]\ngenerator = "pls-random"\ncount = 20\n'
)


@pytest.fixture
def performed(monkeypatch):
    """The methods of the runs that are really made. No report is drawn."""
    made, perform = [], local.perform

    def record(task, *more):
        made.append(task.method.name)
        return perform(task, *more)

    monkeypatch.setattr(local, "perform", record)
    monkeypatch.setattr(comparison.Comparison, "_publish", lambda *_: None)
    return made


def stored(folder):
    return [json.loads(line) for line in (folder / "runs.jsonl").read_text().splitlines()]


def test_only_what_is_new_is_run(tmp_path, performed):
    first = wb.compare(SQUARES[:3], ["greedy"], out=tmp_path).runs
    performed.clear()
    assert wb.compare(SQUARES[:3], ["greedy"], out=tmp_path, time_limit=99).runs == first
    assert wb.load_runs(tmp_path).runs == first
    assert performed == []
    changed = wb.PLS(SQUARES[3].grid, name=SQUARES[0].name)
    wb.compare([changed, *SQUARES[1:3]], ["auto", "match"], out=tmp_path)
    assert sorted(performed) == ["auto", "match", "match", "match"]
    assert len(stored(tmp_path)) == 6
    performed.clear()
    assert wb.compare(SQUARES[:3], ["greedy"], out=tmp_path).runs == first
    assert performed == []


def test_failures_and_changed_heuristics_are_run_again(tmp_path, performed):
    (tmp_path / "mine.py").write_text("import aid\ndef f(square): return aid.answer(square)")
    objectives = []
    for body in ("1 / 0", "1 / 0", "{'grid': s.grid}", "{'grid': s.grid}", "wb.solve(s, 'greedy')"):
        (tmp_path / "aid.py").write_text(f"import wavebound as wb\nanswer = lambda s: {body}")
        wb.compare(SQUARES[0], [f"{tmp_path}/mine.py:f"], out=tmp_path / "out")
        objectives += [run["objective"] for run in stored(tmp_path / "out")]
    assert objectives == [None, None, 0, 0, wb.solve(SQUARES[0], "greedy").objective]
    assert len(performed) == 1 + 4


def test_a_time_out_is_run_again_only_with_another_limit(tmp_path, performed):
    hard = wb.generate("slr-biconnected", nodes=15)
    for limit in (0.02, 0.02, 0.04):
        wb.compare(hard, ["auto"], out=tmp_path, time_limit=limit)
    assert (len(performed), len(stored(tmp_path))) == (2, 1)


def test_a_full_disk_tears_a_line_and_loses_nothing_else(tmp_path, performed, monkeypatch):
    write, rows = os.write, []

    def filling(descriptor, data):
        if rows.count(True) == 3:
            raise OSError(28, "No space left on device")
        rows.append(b'"method":"greedy"' in data)
        return write(descriptor, data[:50] if rows.count(True) == 3 else data)

    with monkeypatch.context() as patch, pytest.raises(wb.InputError, match="No space left"):
        patch.setattr(os, "write", filling)
        wb.compare(SQUARES, ["greedy"], out=tmp_path)
    performed.clear()
    wb.compare(SQUARES, ["greedy"], out=tmp_path)
    assert performed == ["greedy", "auto", "greedy"]
    assert [run["instance"] for run in stored(tmp_path)] == [square.name for square in SQUARES]
    assert (tmp_path / "damaged.txt").exists()


def test_a_newer_folder_is_left_alone(tmp_path):
    (tmp_path / "runs.jsonl").write_text('{"format": 2}\n')
    with pytest.raises(wb.InputError, match="format 2 is newer"):
        wb.compare(SQUARES, ["greedy"], out=tmp_path)
    assert stored(tmp_path) == [{"format": 2}]


def test_a_killed_study_is_finished_by_two_processes_at_once(tmp_path):
    (tmp_path / "mine.py").write_text(SLOW)
    (tmp_path / "study.toml").write_text(STUDY)
    command, calls = (
        [sys.executable, "-m", "wavebound", "compare", "study.toml"],
        tmp_path / "mine.py.calls",
    )
    with subprocess.Popen(command, cwd=tmp_path) as first:
        while first.poll() is None and not (calls.exists() and len(calls.read_text()) >= 5):
            time.sleep(0.01)
        first.kill()
    assert 0 < len(stored(tmp_path / "results")) < 40
    both = [subprocess.Popen(command, cwd=tmp_path) for _ in range(2)]
    assert [process.wait() for process in both] == [0, 0]
    runs = stored(tmp_path / "results")
    assert len(runs) == len({(run["instance"], run["method"]) for run in runs}) == 40
    assert len(calls.read_text()) in (20, 21)  # the run that was cut off is made again


def test_files_of_format_one_still_open():
    folder = Path(__file__).parents[1] / "stored" / "format-1"
    table = wb.load_runs(folder / "study")
    assert table.runs == [
        {k: v for k, v in run.items() if k != "solution"} for run in stored(folder / "study")
    ]
    assert len({run["problem"] for run in table}) == 11
    for run in stored(folder / "study"):
        assert table._instance(run["instance_hash"]).digest == run["instance_hash"]
        assert table._instance(run["instance_hash"]).check(run["solution"]) == run["objective"]
    result = wb.load_result(folder / "result.json")
    assert wb.check(wb.load(folder / "instance.json"), result) == result.objective
