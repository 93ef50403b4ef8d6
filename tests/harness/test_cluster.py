"""A real Dask scheduler with two workers, all on loopback."""

import json
import logging
import subprocess
import sys
import time
from pathlib import Path

import distributed
import pytest

import wavebound as wb

SQUARES = [wb.generate("pls-random", order=6, seed=seed) for seed in range(12)]
METHODS = ["auto", "match", "lp-rounding"]
FIELDS = ("instance", "method", "seed", "status", "objective", "optimum", "ratio")


@pytest.fixture
def dask(tmp_path):
    """Starts a scheduler and returns its address, or a worker. ``fake`` replaces wavebound."""
    file, started = tmp_path / "scheduler.json", []

    def start(role, fake=None):
        folder = tmp_path / str(len(started))
        folder.mkdir()
        if fake is not None:
            (folder / "wavebound.py").write_text(fake)
        options = ["--port", "0"] if role == "scheduler" else ["--nthreads", "1", "--no-nanny"]
        options += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", role, *options, "--scheduler-file", file]
        started.append(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))
        while not (file.exists() and file.read_text().endswith("}")):
            assert started[0].poll() is None
            time.sleep(0.05)
        return json.loads(file.read_text())["address"] if role == "scheduler" else started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


def outcomes(comparison):
    return [[run[field] for field in FIELDS] for run in comparison]


def test_a_cluster_that_loses_a_worker_gives_the_serial_results(dask):
    address, workers = dask("scheduler"), [dask("worker"), dask("worker")]
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=60)

    def slow(square):
        time.sleep(0.05)
        return wb.solve(square, "greedy")

    def kill_one(done, total, text):
        if done == total // 3:
            workers[0].kill()

    methods = [*METHODS, slow]
    spread = wb.compare(SQUARES, methods, seeds=2, scheduler=address, progress=kill_one)
    assert workers[0].wait(timeout=5) < 0
    assert outcomes(spread) == outcomes(wb.compare(SQUARES, methods, seeds=2))
    assert {run["status"] for run in spread} == {"optimal", "feasible"}


def test_local_jobs_give_the_serial_results():
    assert outcomes(wb.compare(SQUARES, METHODS, jobs=64)) == outcomes(wb.compare(SQUARES, METHODS))


LACKING, OLDER = (
    "raise ModuleNotFoundError(\"No module named 'wavebound'\")",
    "__version__ = '0.1.0'",
)


@pytest.mark.parametrize(
    ("scheduler", "worker", "message"),
    [
        (LACKING, None, "scheduler .* cannot import wavebound"),
        (None, LACKING, "worker .* cannot import wavebound"),
        (None, OLDER, "worker .* has the wavebound version '0.1.0'"),
    ],
)
def test_an_unfit_cluster_is_named(dask, scheduler, worker, message):
    address = dask("scheduler", scheduler)
    dask("worker", worker)
    with pytest.raises(wb.InputError, match=message):
        wb.compare(SQUARES, ["match"], scheduler=address)


def test_waiting_for_workers_is_said_aloud(dask, caplog, monkeypatch):
    def start_one(record):
        return "has no workers" in record.getMessage() and bool(dask("worker"))

    monkeypatch.setattr(logging.getLogger("wavebound"), "filters", [start_one])
    assert len(wb.compare(SQUARES[0], ["match"], scheduler=dask("scheduler"))) == 1
    assert "has no workers" in caplog.text


def test_a_study_in_which_every_run_failed_says_so(cli):
    Path("square.txt").write_text("1 0\n0 2\n")
    Path("mine.py").write_text("def f(square): 1 / 0")
    code, out, errors = cli("compare", "square.txt", "--methods", "mine.py:f")
    assert code == 1 and "ZeroDivisionError" in out and "every run failed" in errors
