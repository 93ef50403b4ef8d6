"""What is stored does not outlive the code that made it, in a copy of the package."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import wavebound as wb

KERNEL = """
from wavebound.heuristics.aid import answer
from wavebound.runtime.jit import kernel
@kernel
def probe(x):
    return answer(x)
"""
HELPER = "from wavebound.runtime.jit import helper\n@helper\ndef answer(x):\n    return x + {}\n"
PROBE = """
from wavebound.heuristics.probe import probe
from wavebound.runtime import jit
jit.always_compile()
print(probe(1))
"""


@pytest.fixture
def python(tmp_path):
    package = tmp_path / "wavebound"
    shutil.copytree(Path(wb.__file__).parent, package, ignore=shutil.ignore_patterns("*.pyc"))
    (package / "heuristics/probe.py").write_text(KERNEL)
    (package / "heuristics/aid.py").write_text(HELPER.format(1))
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}

    def run(code):
        command = [sys.executable, "-B", "-c", code]
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip(), done.stderr

    return run


def test_a_cache_costs_time_and_never_a_result(python, tmp_path):
    assert python(PROBE)[0] == "2"
    (tmp_path / "wavebound/solving/calls.py").write_text("# no kernel imports this")
    assert python(PROBE) == ("2", "")
    (tmp_path / "wavebound/heuristics/aid.py").write_text(HELPER.format(2))
    assert python(PROBE)[0] == "3"
    (cached,) = tmp_path.rglob("*probe*.nbc")
    whole = cached.read_bytes()
    for damaged in (b"", whole[:3000] + bytes([whole[3000] ^ 1]) + whole[3001:]):
        cached.write_bytes(damaged)
        out, errors = python(PROBE)
        assert out == "3" and "compiling" in errors
    assert python(PROBE) == ("3", "")
    cached.unlink()
    cached.mkdir()
    out, errors = python(PROBE)
    assert out == "3" and "not cached" in errors


def test_only_a_method_whose_code_changed_is_run_again(python, tmp_path):
    study = """
import wavebound as wb
wb.Comparison._publish = lambda *_: None
wb.compare(wb.PathColoring([[0, 1]], [[0, 1]]), ["auto", "first-fit", "tree-shannon"], out="out",
           progress=lambda done, total, text: print(text.split()[0]))
"""

    def edit(file, old, new):
        path = tmp_path / "wavebound" / file
        path.write_text(path.read_text().replace(old, new))

    assert python(study)[0].split() == ["auto", "first-fit", "tree-shannon"]
    edit("heuristics/coloring/shannon.py", "\ndef ", "\n\ndef ")
    edit("oracle/coloring.py", "\ndef ", "\n\ndef ")
    assert python(study)[0].split() == ["tree-shannon"]
    edit("version.py", wb.__version__, "99.0")
    assert python(study)[0].split() == ["first-fit", "tree-shannon"]
