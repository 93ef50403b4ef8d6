import gzip
import json
import subprocess
import sys
from pathlib import Path

import dratify
import numpy as np
import pytest
from pysat.solvers import Cadical195

import wavebound as wb
from tests.support import brute, tiny
from wavebound.problems import limits
from wavebound.runtime.run import Run
from wavebound.solving.proof_stages import witness_candidates
from wavebound.verifier import clausal, encodings
from wavebound.verifier.kinds import bound_of

STORED = sorted(Path(__file__).parent.glob("format-*/*.json.gz"))


@pytest.mark.parametrize("problem", tiny.MAKERS)
def test_every_tiny_optimum_is_certified(problem):
    for seed in range(40):
        data = tiny.instance(problem, seed)
        instance = wb.from_dict(data)
        assert wb.verify(wb.certify(instance).to_dict(), instance).objective == brute.optimum(data)


@pytest.mark.parametrize("problem", tiny.MAKERS)
def test_no_witness_cuts_off_the_optimum(problem):
    for seed in range(80):
        data = tiny.instance(problem, seed)
        run, best = Run(instance := wb.from_dict(data)), brute.optimum(data)
        run.offer(wb.solve(instance, time_limit=0).solution)
        for proof in witness_candidates(instance, run.phase(0.03)):
            bound, _ = bound_of(instance, proof, best, lambda: None)
            assert bound >= best if instance.maximize else bound <= best


@pytest.mark.parametrize("problem", tiny.MAKERS)
def test_empty_instances(problem):
    data = tiny.instance(problem, 0)
    emptied = {
        key: []
        for key in ("grid", "paths", "requests", "links", "widths", "lengths", "values")
        if key in data
    }
    assert wb.certify(wb.from_dict({**data, **emptied})).objective == 0


def test_a_worse_solution_gets_no_certificate():
    for instance, method in (
        (wb.generate("pls-random", order=8), "greedy"),
        (wb.generate("tree-full", depth=3, load=8), "bins"),
    ):
        with pytest.raises(wb.NotProved, match="not the optimum"):
            wb.certify(instance, wb.solve(instance, method))


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.name)
def test_stored_certificates_still_verify(path):
    assert wb.verify(path).kind == path.name.split(".")[0]


def test_the_verifier_needs_no_solver():
    code = (
        "import sys\n"
        "absent = 'ortools highspy pulp pysat dratify numba scipy'\n"
        "sys.modules.update(dict.fromkeys(absent.split()))\n"
        "from wavebound.cli.commands import app\n"
        "for path in sys.argv[1:]: app(['verify', path], standalone_mode=False)"
    )
    done = subprocess.run([sys.executable, "-c", code, *STORED], capture_output=True, text=True)
    assert done.stdout.count("Verified") == len(STORED) > 10, done.stderr


def test_commands_and_export(cli):
    Path("i.json").write_text(json.dumps({"problem": "min-fiber", **tiny.STAR, "capacity": 2}))
    Path("other.json").write_text(json.dumps({"problem": "min-fiber", **tiny.STAR, "capacity": 3}))
    assert cli("solve", "i.json", "--certificate", "c.gz", "--proof", "drat")[0] == 0
    code, out, _ = cli("verify", "c.gz", "--instance", "i.json", "--json", "--export", "star")
    assert (code, json.loads(out)["objective"]) == (0, 4)
    formula = dratify.parse_dimacs(Path("star.cnf").read_text())
    assert dratify.check_proof(formula, Path("star.drat").read_text(), check_rat=False).ok
    assert cli("verify", "c.gz", "--instance", "other.json")[0] == 1
    assert cli("verify", "i.json")[0] == cli("verify", "star.cnf")[0] == 2


def test_without_a_proof_the_result_is_still_given(cli):
    cli("generate", "slr-biconnected", "--set", "nodes=12", "--output", "i.json")
    code, out, errors = cli("solve", "i.json", "--certificate", "c", "--time-limit", 0.3, "--json")
    assert (code, json.loads(out)["status"], Path("c").exists()) == (1, "feasible", False)
    assert "no certificate was written" in errors


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pysat", None)
    with pytest.raises(wb.InputError, match="'proofs' extra"):
        wb.certify(wb.MinFiber(**tiny.STAR, capacity=2), proof="drat")


def test_the_unpacked_size_is_limited(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "CERTIFICATE_BYTES", 1 << 20)
    (tmp_path / "c.gz").write_bytes(gzip.compress(b" " * (2 << 20)))
    with pytest.raises(wb.InputError, match="limit of 1 MiB"):
        wb.verify(tmp_path / "c.gz")


def test_certify_takes_whatever_check_takes():
    square = wb.generate("pls-random", order=5)
    result = wb.solve(square)
    for claim in (
        result,
        result.to_dict(),
        result.solution,
        {"grid": np.array(result.solution.grid)},
    ):
        assert wb.verify(wb.certify(square, claim).to_dict()).objective == wb.check(square, claim)
    with pytest.raises(wb.InvalidSolution, match="claims the objective"):
        wb.certify(square, result.to_dict() | {"objective": 99})


@pytest.mark.parametrize("problem", ["pls", "slr", "path-coloring", "fiber-conversion", "rwa"])
def test_a_refutation_without_hints_gets_them_from_propagation(problem):
    """Format 1 held the solver's whole trace, deletions and all."""
    for seed in range(25):
        instance = wb.from_dict(data := tiny.instance(problem, seed))
        certificate = wb.certify(instance).to_dict()
        system = encodings.one_better(instance, brute.optimum(data), {}, lambda: None)
        if [] not in (formula := clausal.clauses(system)):
            with Cadical195(bootstrap_with=formula, with_proof=True) as solver:
                solver.solve()
                steps = "".join(f"{line.strip()}\n" for line in [*solver.get_proof(), "0"])
            old = certificate | {"format": 1, "proof": {"kind": "drat", "steps": steps}}
            assert wb.verify(old).objective == brute.optimum(data)


@pytest.mark.parametrize("seed", range(3))
def test_a_tree_grows_from_a_root_that_the_interior_point_method_solved(monkeypatch, seed):
    monkeypatch.setattr("wavebound.provers.branching._MOST_FOR_SIMPLEX", 0)
    square = wb.generate("pls-random", order=14, density=0.65, seed=seed)
    certificate = wb.certify(square, proof="lp")
    assert (certificate.kind, certificate.objective) == ("lp", wb.optimum(square))


def test_a_kind_that_the_problem_lacks_is_not_blamed_on_the_time():
    instance = wb.generate("rwa-relation", problem="rounds")
    with pytest.raises(wb.NotProved, match="of a kind that this problem has"):
        wb.certify(instance, wb.solve(instance, "by-wavelength"), proof="lp", time_limit=0)
