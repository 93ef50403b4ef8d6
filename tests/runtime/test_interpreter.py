"""An interpreted kernel does exactly what the compiled one does, and small solves load little."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.runtime import kernel_results
from wavebound.heuristics.repair import route_graphs
from wavebound.runtime import compiler, interpreter


def python(code):
    """Run code in a new process, and read its last line of output as JSON."""
    root = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", code], cwd=root, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


@pytest.mark.parametrize(
    "start",
    [
        "sys.modules['numba'] = None; jit._SECONDS_BEFORE_LOADING = 1e9",
        "os.environ['NUMBA_DISABLE_JIT'] = '1'; jit.always_compile()",
    ],
)
def test_every_kernel_gives_the_same_without_numba(start):
    code = f"""
import json, os, sys
from wavebound.runtime import jit
{start}
from tests.runtime import kernel_results
print(json.dumps(kernel_results.of_all()))
"""
    assert python(code) == kernel_results.of_all()


def test_an_uncompiled_sort_breaks_ties_as_the_compiled_one():
    values = np.random.default_rng(0).integers(5, size=200).astype(float)
    plain = compiler.uncompiled(route_graphs._quicksort.__wrapped__)
    assert plain(values).tolist() == route_graphs._quicksort(values).tolist()


def test_a_kernel_that_gives_up_leaves_no_trace():
    def overflowing(values):
        values[0] = 1
        values[1] = 1 << 40

    def endless(values):
        while True:
            for i in range(2):
                values[i] = 1

    for function in (overflowing, endless):
        values = np.zeros(2, np.int32)
        with pytest.raises(interpreter.GaveUp):
            interpreter.interpret(function, (values,), 0.01)
        assert not values.any()


@pytest.mark.parametrize(
    ("options", "needed"), [("", ["highspy"]), ("--problem min-fiber --capacity 4", [])]
)
def test_a_small_solve_loads_only_what_it_needs(options, needed):
    code = f"""
import json, sys
from wavebound.cli.commands import perform
from wavebound.runtime import jit
jit._SECONDS_BEFORE_LOADING = 60
assert perform("solve topohub:sndlib/polska {options}".split()) == 0
heavy = "ortools pulp highspy numba scipy pandas".split()
print(json.dumps([name for name in heavy if name in sys.modules]))
"""
    assert python(code) == needed
