"""Real signals to real processes, at moments that the process itself marks."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import wavebound as wb

BOTH = pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["INT", "TERM"])
# Sends the signal a moment after the n-th call of a function, and twice, as `timeout` does.
SCRIPT = """
import os, pkgutil, sys, threading
from wavebound.cli import main
number, place, nth, delay, *arguments = sys.argv[1:]
home, _, name = place.rpartition(".")
home, calls = pkgutil.resolve_name(home), []
def signal_twice():
    for _ in range(2):
        os.kill(os.getpid(), int(number))
def marked(*args, original=getattr(home, name), **kwargs):
    calls.append(1)
    if len(calls) == int(nth):
        threading.Timer(float(delay), signal_twice).start() if float(delay) else signal_twice()
    return original(*args, **kwargs)
setattr(home, name, marked)
main(arguments)
"""


@pytest.fixture
def interrupted(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(number, place, command, nth=1, delay=0, **environment):
        done = subprocess.run(
            [
                sys.executable,
                "-c",
                SCRIPT,
                *map(str, (int(number), place, nth, delay)),
                *command.split(),
            ],
            capture_output=True,
            text=True,
            timeout=200,
            env=os.environ | environment,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        assert (done.returncode, "Traceback" in done.stderr) == (128 + number, False), done.stderr
        return done.stdout

    return call


def stored(family, **settings):
    Path("i.json").write_text(json.dumps((instance := wb.generate(family, **settings)).to_dict()))
    return instance


@BOTH
def test_during_a_clausal_proof(interrupted, number):
    square = stored("pls-random", order=20, density=0.7)
    command = "solve i.json --time-limit inf --certificate c --proof drat --output r.json"
    interrupted(number, "wavebound.runtime.child.converse", command, delay=0.5)
    assert wb.check(square, wb.load_result("r.json")) == wb.optimum(square)
    assert not Path("c").exists()


@BOTH
@pytest.mark.parametrize(
    "place", ["wavebound.runtime.run:Run.offer", "wavebound.runtime.files.write"]
)
def test_during_a_search_and_while_writing(interrupted, number, place):
    instance = stored("slr-biconnected", nodes=20)
    limit = "inf" if place.endswith("offer") else 0.1
    out = interrupted(number, place, f"solve i.json --time-limit {limit} --json --output r.json")
    assert wb.check(instance, wb.load_result("r.json")) == json.loads(out)["objective"]


def test_during_compilation(interrupted, tmp_path):
    instance = stored("rwa-random", network="mesh:9x9", requests=2000)
    command = "solve i.json --method local-search --time-limit inf --output r.json"
    place = "numba.core.compiler.compile_extra"
    interrupted(signal.SIGTERM, place, command, NUMBA_CACHE_DIR=str(tmp_path))
    assert (
        wb.check(instance, result := wb.load_result("r.json")) and result.stopped == "interrupted"
    )


@pytest.mark.parametrize(
    "wait",
    [
        "    try: time.sleep(1e6)\n    except BaseException: time.sleep(1e6)\n",
        "    type('Slow', (), {'__del__': lambda _: time.sleep(1e6)})()\n    time.sleep(1e6)\n",
    ],
    ids=["caught", "finalizer"],
)
def test_in_a_heuristic_that_never_ends_and_swallows_the_first_exception(interrupted, wait):
    stored("pls-random")
    Path("mine.py").write_text(f"import time\ndef f(square):\n{wait}")
    command = "solve i.json --method mine.py:f --json"
    out = interrupted(signal.SIGTERM, "wavebound.plugins.heuristics:OwnHeuristic.call", command)
    assert json.loads(out)["stopped"] == "interrupted"


@BOTH
@pytest.mark.parametrize(
    ("place", "nth", "runs"),
    [
        ("wavebound.harness.results.store:Store.add", 4, 2),
        ("wavebound.harness.report.plots.of_problem", 1, 5),
    ],
)
def test_a_study_keeps_its_runs_and_its_tables(interrupted, number, place, nth, runs):
    Path("s.toml").write_text(
        'methods = ["greedy"]\n[[instances]]\ngenerator = "pls-random"\ncount = 5'
    )
    assert "greedy" in interrupted(number, place, "compare s.toml", nth)
    assert len(wb.load_runs("results")) == runs
    assert "interrupted" in Path("results/report.html").read_text()


def test_a_hunt_writes_its_worst(interrupted):
    command = "hunt --problem pls --method match+ --size 8 --time-limit inf --output w.json"
    interrupted(signal.SIGTERM, "wavebound.harness.hunting.search:Hunter.measure", command, nth=10)
    assert wb.load("w.json").order == 8


def test_a_trade_off_prints_its_points(interrupted):
    stored("fiber-saturated", network="ring:20", capacity=8)
    place = "wavebound.oracle.fibers.auto"
    assert len(json.loads(interrupted(signal.SIGTERM, place, "tradeoff i.json --json", nth=2))) >= 1


@BOTH
@pytest.mark.parametrize(
    "place", ["wavebound.cli.commands.perform", "wavebound.runtime.run:Run.prove"]
)
def test_before_there_is_anything_to_write(interrupted, number, place):
    stored("pls-random")
    interrupted(number, place, "solve i.json")
