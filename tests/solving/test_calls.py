import os
import signal
import subprocess
import sys
from itertools import product

import pytest

import wavebound as wb
from tests.support import tiny
from wavebound.runtime.run import Run
from wavebound.solving import running

HARD = {"nodes": 16, "requests": 150}


def test_the_star_needs_four_fibers_or_one_conversion():
    assert wb.optimum(wb.MinFiber(**tiny.STAR, capacity=2)) == 4
    assert wb.optimum(wb.MinConversion(**tiny.STAR, capacity=2)) == 1


def test_an_unproved_optimum_raises():
    with pytest.raises(wb.NotProved):
        wb.optimum(wb.generate("slr-biconnected", **HARD), time_limit=0.1)


@pytest.mark.parametrize("method", ["auto", "cpsat", "milp", "branch-bound"])
def test_ctrl_c_returns_the_best_solution_so_far(method):
    sent = []

    def interrupt(objective, bound):
        if objective is not None and not sent:
            sent.append(os.kill(os.getpid(), signal.SIGINT))

    square = wb.generate("pls-random", order=22, density=0.6)
    result = wb.solve(square, method, progress=interrupt)
    assert result.stopped == "interrupted"
    assert wb.check(square, result) == result.objective
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_solution_that_beats_a_bound_is_a_loud_error():
    square = wb.PLS([[0]])
    run = Run(square)
    run.prove(0)
    with pytest.raises(wb.SoundnessError):
        run.offer(wb.solve(square).solution)


def test_results_round_trip(tmp_path):
    result = wb.solve(wb.generate("slr-network"), "lonca")
    result.save(tmp_path / "r.json")
    assert wb.load_result(tmp_path / "r.json") == result


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"time_limit": float("nan")}, "time limit"),
        ({"seed": -1}, "seed"),
        ({"method": "gredy"}, "did you mean 'greedy'"),
        ({"method": "match", "by": "cell"}, "one of symbol, row, column"),
        ({"method": "match", "steps": 3}, "unknown option"),
    ],
)
def test_bad_arguments(settings, message):
    with pytest.raises(wb.InputError, match=message):
        wb.solve(wb.PLS([[0]]), **settings)


def test_a_heuristic_loads_no_solver_and_prints_nothing():
    code = (
        "import sys, wavebound as wb; wb.solve(wb.PLS([[0]]), 'greedy');"
        "assert not {'ortools', 'pulp', 'highspy', 'numba'} & set(sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")


def test_a_wrong_argument_is_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    square, star = wb.PLS([[1, 0], [0, 0]]), wb.MinFiber(**tiny.STAR, capacity=2)
    result, certificate = wb.solve(square), wb.certify(square)
    public = {
        wb.solve: {"instance": square, "method": "greedy", "progress": None, "workers": 1},
        wb.optimum: {"instance": square, "seed": 0},
        wb.check: {"instance": square, "claim": result},
        wb.certify: {"instance": square, "result": result, "proof": "auto"},
        wb.verify: {"certificate": certificate, "instance": square},
        wb.draw: {"instance": square, "result": result, "view": "auto"},
        wb.export: {"instance": square, "path": "model.lp"},
        wb.build_model: {"instance": square, "method": "cpsat"},
        wb.tradeoff: {"instance": star},
        wb.compare: {"instances": [square], "methods": ["greedy"], "out": None, "scheduler": None},
        wb.hunt: {"problem": "pls", "method": "greedy", "size": 3, "progress": None},
        wb.generate: {"family": "pls-random"},
        wb.load: {"path": ""},
        wb.load_result: {"path": ""},
        wb.load_runs: {"folder": ""},
        wb.from_dict: {"data": {}},
        result.save: {"path": ""},
        certificate.save: {"path": ""},
    }
    for call, arguments in public.items():
        for name, wrong in product(arguments, (object(), 3.5, [[None]], {1: 2})):
            with pytest.raises(wb.WaveboundError):
                call(**arguments | {name: wrong})


def test_a_result_is_read_in_one_step():
    """A solver's thread may find a better solution at any moment."""
    square = wb.PLS([[0, 0], [0, 0]])
    grids = iter([[[1, 0], [0, 0]], [[1, 2], [0, 0]], [[1, 2], [2, 0]], [[1, 2], [2, 1]]])

    class Overtaken(Run):
        racing = False

        @property
        def standing(self):
            seen = super().standing
            if self.racing and (grid := next(grids, None)):
                self.racing = False
                self.offer(square.solution_from({"grid": grid}))
                self.racing = True
            return seen

    def work():
        run.offer(square.solution_from({"grid": square.grid}))
        run.racing = True

    run = Overtaken(square)
    result = running.run_to_result(run, "racing", work)
    assert (result.status, result.objective, square.check(result.solution)) == ("feasible", 0, 0)
