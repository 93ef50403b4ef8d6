"""A real Dask scheduler with two workers, all on loopback."""

import json
import subprocess
import sys
import time

import distributed
import pytest

import wavebound as wb

SQUARES = [wb.generate("pls-random", order=6, seed=seed) for seed in range(12)]
METHODS = ["auto", "match", "lp-rounding"]
FIELDS = ("instance", "method", "seed", "status", "objective", "optimum", "ratio")


@pytest.fixture
def cluster(tmp_path):
    file, started = tmp_path / "scheduler.json", []

    def dask(*arguments):
        common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *arguments, *common, "--scheduler-file", file]
        started.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))

    try:
        dask("scheduler", "--port", "0")
        while not (file.exists() and file.read_text().endswith("}")):
            assert started[0].poll() is None
            time.sleep(0.05)
        for _ in range(2):
            dask("worker", "--nthreads", "1", "--no-nanny")
        address = json.loads(file.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, started[1:]
    finally:
        for process in started:
            process.kill()
            process.wait()


def outcomes(comparison):
    return [[run[field] for field in FIELDS] for run in comparison]


def test_a_cluster_that_loses_a_worker_gives_the_serial_results(cluster):
    address, workers = cluster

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
