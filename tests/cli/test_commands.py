import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest


def test_generate_solve_check_compare(cli):
    assert cli("generate", "pls-random", "--set", "order=6", "--output", "i.json")[0] == 0
    code, out, _ = cli("solve", "i.json", "--json", "--output", "r.json")
    result = json.loads(out)
    assert (code, result["status"], result["format"]) == (0, "optimal", 1)
    assert f"objective {result['objective']}" in cli("check", "i.json", "r.json")[1]
    Path("r.json").write_text(json.dumps({**result, "objective": 99}))
    assert cli("check", "i.json", "r.json")[0] == 1
    code, out, _ = cli("compare", "i.json", "--methods", "greedy,match", "--out", "o")
    assert (code, "1 of 1 optima proved" in out) == (0, True)
    assert {"runs.jsonl", "runs.csv", "report.html"} <= {path.name for path in Path("o").iterdir()}


def test_listings(cli):
    listed = {(m["problem"], m["name"]): m for m in json.loads(cli("methods", "--json")[1])}
    assert (listed["pls", "match"]["kind"], listed["pls", "match"]["guarantee"]) == ("heuristic", 2)
    assert "bubble-search" in cli("methods")[1]
    assert "fiber-saturated" in cli("generate")[1]


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("order 2\n1 1\n-1 -1\n", [], "repeated"),
        ('{"problem": "pls"', [], "line 1"),
        ("order 1\n-1\n", ["--method", "magic"], "unknown method"),
        ("order 1\n-1\n", ["--set", "seed=3"], "not set this way"),
        ("order 1\n-1\n", ["--output", "missing/r.json"], "does not exist"),
    ],
)
def test_bad_input_gets_one_message(cli, text, arguments, message):
    Path("bad").write_text(text)
    code, out, errors = cli("solve", "bad", *arguments)
    assert (code, out, errors.count("\n")) == (2, "", 1)
    assert message in errors


def test_files_are_written_though_nobody_reads_the_output(cli):
    cli("generate", "pls-random", "--set", "order=4", "--output", "i.json")
    Path("mine.py").write_text(
        "def f(s):\n    print('hi', flush=True)\n    return {'grid': s.grid}"
    )
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "wavebound", "compare", "i.json", "--methods", "mine.py:f"]
    with open(writer, "w") as pipe:
        done = subprocess.run(command, stdout=pipe, stderr=pipe)
    assert done.returncode == 0
    assert json.loads(Path("results/runs.jsonl").read_text())["objective"] == 0
    assert Path("results/report.html").exists()


@pytest.mark.parametrize(
    ("redirection", "code", "errors"),
    [(">&- 2>&-", 0, ""), (">/dev/full", 2, "error: cannot write the output: No space")],
)
def test_an_output_that_takes_nothing_loses_no_file(cli, redirection, code, errors):
    if "full" in redirection and not Path("/dev/full").exists():
        pytest.skip("this system has no full device")
    cli("generate", "pls-random", "--set", "order=4", "--output", "i.json")
    command = f'"{sys.executable}" -m wavebound solve i.json --method greedy -o r.json'
    done = subprocess.run(f"{command} {redirection}", shell=True, capture_output=True, text=True)
    assert (done.returncode, Path("r.json").exists()) == (code, True)
    assert done.stderr.startswith(errors) and "Traceback" not in done.stderr


def test_ctrl_c_prints_the_incumbent_and_exits_with_130(cli):
    cli("generate", "slr-biconnected", "--set", "nodes=20", "--output", "i.json")
    # The child says when it holds a solution, so that the signal cannot come too early.
    code = (
        "import sys; from wavebound.cli import main; from wavebound.runtime.run import Run\n"
        "offer = Run.offer\n"
        "Run.offer = lambda *a: (offer(*a), print('ready', file=sys.stderr, flush=True))[0]\n"
        "main(['solve', 'i.json', '--json'])"
    )
    pipe = subprocess.PIPE
    with subprocess.Popen([sys.executable, "-c", code], stdout=pipe, stderr=pipe) as child:
        while child.stderr.readline() not in (b"ready\n", b""):
            pass
        child.send_signal(signal.SIGINT)
        result = json.loads(child.communicate()[0])
    assert (child.returncode, result["stopped"], result["status"]) == (
        130,
        "interrupted",
        "feasible",
    )


def test_a_malformed_field_is_reported_under_its_own_flag(cli):
    code, _, errors = cli("solve", "topohub:sndlib/polska", "--field", "max_hops")
    assert code == 2 and "--field max_hops: write it as KEY=VALUE" in errors
