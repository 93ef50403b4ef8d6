"""Exported proofs pass the checkers that others wrote, and tampered ones do not.

A test that needs such a program is skipped unless it is on the PATH. The tests of VIPR files also
run on ``tests.support.vipr``, which needs none.
"""

import functools
import random
import re
import shlex
import shutil
import subprocess
from contextlib import suppress
from itertools import combinations
from pathlib import Path

import pytest

import wavebound as wb
from tests.placements import cases
from tests.support import brute, tiny, vipr
from wavebound.provers import branching
from wavebound.verifier import duals
from wavebound.verifier.export import flows, placements, trees
from wavebound.verifier.kinds import bound_of
from wavebound.verifier.proof import never_give_up
from wavebound.verifier.system import System

HERE = Path(__file__).parent
PAGE = (HERE.parents[1] / "docs" / "outside-checkers.md").read_text(encoding="utf-8")
STORED = sorted(HERE.glob("format-*/*.json.gz"))
LINEAR_KINDS = ("lp", "weights", "remedies", "lengths", "prices", "turn-prices", "cell-prices")
LINEAR_KINDS += ("transits",)
PRICED_PROBLEMS = ["rwa", "rounds", "rsa", "slr", "alr", "wrs"]
FLOWS = {"lengths": flows.lengths, "prices": flows.slot_prices, "turn-prices": flows.turn_prices}
FLOWS["transits"] = flows.lengths


def stored(*kinds):
    paths = [path for path in STORED if path.name.split(".")[0] in kinds]
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parent.name}/{p.name}")


def need(program):
    if shutil.which(program) is None:
        pytest.skip(f"the outside checker {program} is not on the PATH")


def run_as_in_the_manual(program):
    """Run the manual's command, and tell whether it prints the line that the manual asks for."""
    [(command, verdict)] = re.findall(rf'^({program} .*?) +# must print "(.*)"$', PAGE, re.M)
    done = subprocess.run(shlex.split(command), capture_output=True, text=True)
    assert done.returncode >= 0, f"{program} crashed, which is no verdict"
    return verdict in done.stdout.splitlines()


@pytest.fixture(params=["specification", "viprchk"])
def accepts(request, tmp_path, monkeypatch):
    """A function that tells whether a checker accepts the text of a VIPR file."""
    if request.param == "specification":
        return vipr.accepts
    need("viprchk")
    monkeypatch.chdir(tmp_path)

    def by_viprchk(text):
        Path("square.vipr").write_text(text)
        return run_as_in_the_manual("viprchk")

    return by_viprchk


def exported(certificate, folder):
    [path] = wb.verify(certificate).export_proof(folder / "proof")
    assert path == folder / "proof.vipr"
    return path.read_text()


@stored(*LINEAR_KINDS)
def test_stored_certificates_pass(path, accepts, tmp_path):
    assert accepts(exported(path, tmp_path))


def test_the_command_names_the_file(cli):
    code, _, errors = cli("verify", HERE / "format-1" / "lengths.json.gz", "--export", "proof")
    assert (code, errors) == (0, "wrote proof.vipr\n")
    assert vipr.accepts(Path("proof.vipr").read_text())
    assert cli("verify", HERE / "format-1" / "lengths.json.gz", "--export", "no/folder")[0] == 2


def test_the_square_of_the_manual_passes(cli):
    need("viprchk")
    for line in re.findall(r"^wavebound (.*square.*)$", PAGE, re.M):
        assert cli(*shlex.split(line))[0] == 0
    assert run_as_in_the_manual("viprchk")


@functools.cache
def refuted_system(seed):
    """Draw a system that asks for one literal more than fits, and refute it by branch and cut."""
    rng = random.Random(seed)
    system = System(never_give_up)
    literals = [rng.choice([v, v, -v]) for v in system.new(12)]
    for pair in rng.sample(list(combinations(literals, 2)), 30):
        system.at_most(pair, 1)
    for _ in range(8):
        system.at_most(rng.sample(literals, 6), 2)
    for goal in range(1, len(literals) + 2):
        system.at_least(literals, goal)
        proof = branching.refutation(system, wb.Run(wb.PLS([[0]])))
        if proof is not None:
            duals.refute(system, proof)
            return system, proof
        system.rows.pop()
    raise AssertionError("not even all literals are too many")


def test_trees_with_cuts_pass(accepts):
    with_both = 0
    for seed in range(15):
        system, proof = refuted_system(seed)
        assert accepts(trees.translate(system, proof).text([])), seed
        if proof["cuts"] and len(proof["tree"]) > 1:
            with_both += 1
    assert with_both > 0


def small_tree():
    """Refute a system by a cut and a split. Each leaf needs its case, and the second the cut."""
    system = System(never_give_up)
    x1, x2, x3 = system.new(3)
    system.weighted([(1, x1), (1, x1), (2, x2), (2, x3)], 3)  # a variable may occur twice
    system.either(x1, x2)
    system.either(x1, x3)
    system.either(-x1, x2)
    proof = {"cuts": [[0]], "tree": [x1, [1, 2, 2], [0, 0, 0, 1, 1]]}
    duals.refute(system, proof)
    return trees.translate(system, proof).text([])


@pytest.mark.parametrize(
    ("honest", "tampered"),
    [
        pytest.param("lin 4 6 1 7 2 ", "lin 4 6 1 7 1 ", id="a multiplier"),
        pytest.param("row0 L 3 ", "row0 L 4 ", id="the right side of a row"),
        pytest.param("row1 L -1 2 0 -1", "row1 L -1 2 0 -2", id="a coefficient of a row"),
        pytest.param("cut0 L 1 ", "cut0 L 0 ", id="a cut"),
        pytest.param("INT 3\n0\n", "INT 2\n", id="a split on a continuous variable"),
        pytest.param("case13_x1 G 1 ", "case13_x1 G 2 ", id="a gap between two cases"),
        pytest.param("uns 12 11 14 13", "uns 12 11 12 13", id="one branch used for both"),
    ],
)
def test_a_tampered_tree_is_refused(honest, tampered, accepts):
    text = small_tree()
    assert accepts(text)
    assert honest in text
    assert not accepts(text.replace(honest, tampered))


def test_a_missing_branch_is_refused(accepts):
    head, derivations = small_tree().split("DER ")
    _, *kept, _case, _leaf, _join = derivations.splitlines()
    assert not accepts("\n".join([f"{head}DER {len(kept)}", *kept, ""]))


def random_prices(instance, rng):
    """Draw a proof by lengths or prices. Any numbers give a bound, if mostly a weak one."""
    network = instance.network
    prices = [[*network.names(ends), rng.choice([0, 1, 1, 3])] for ends in network.ends]
    if instance.problem in ("rwa", "rounds"):
        if rng.random() < 0.5:
            transits = [[node, rng.choice([0, 2, 7])] for node in network.nodes]
            return {"kind": "transits", "lengths": prices, "transits": transits}
        return {"kind": "lengths", "lengths": prices}
    if instance.problem == "rsa":
        return {"kind": "prices", "prices": prices}
    prices = rng.sample(prices, 1)
    for router, neighbors in enumerate(network.neighbors):
        sides = [None, *network.names(neighbors)]
        prices.append([rng.choice(sides), *network.names([router]), rng.choice(sides), 2])
    return {"kind": "turn-prices", "worth": rng.randint(1, 6), "prices": prices}


@pytest.mark.parametrize("problem", PRICED_PROBLEMS)
def test_flows_prove_the_bound_of_their_prices(problem, accepts):
    passed = 0
    for seed in range(10):
        instance = wb.from_dict(tiny.instance(problem, seed))
        proof = random_prices(instance, random.Random(seed))
        bound, _ = bound_of(instance, proof, 0, never_give_up)
        try:
            text = FLOWS[proof["kind"]](instance, proof, bound).text([])
        except wb.InputError:
            assert problem == "rsa"
            continue
        assert accepts(text), seed
        passed += 1
    assert passed >= 5


@pytest.mark.parametrize("problem", PRICED_PROBLEMS)
def test_the_flows_of_an_optimal_solution_exist(problem, monkeypatch):
    """No outside checker sees this: the constraints must hold for every solution that is better."""
    monkeypatch.setattr(flows, "_require_contradiction", lambda rows: None)
    for seed in range(8):
        data = tiny.instance(problem, seed)
        instance = wb.from_dict(data)
        proof = random_prices(instance, random.Random(seed))
        optimum = brute.optimum(data)
        worse = optimum - 1 if instance.maximize else optimum + 1
        text = FLOWS[proof["kind"]](instance, proof, worse).text([])
        assert vipr.relaxation_is_feasible(text), seed
        assert not vipr.accepts(text), seed


@pytest.mark.parametrize("family", ["planned rsa", "declared rwa", "declared max-throughput"])
def test_proofs_of_placements_pass(family, accepts, own_problems, tmp_path):
    exported_kinds = set()
    for seed, _, instance in cases.draws(family, 8):
        for proof in ("auto", "lp"):
            certificate = wb.certify(instance, proof=proof)
            with suppress(wb.InputError):
                if certificate.kind != "drat":
                    assert accepts(exported(certificate, tmp_path)), seed
                    exported_kinds.add(certificate.kind)
    assert exported_kinds >= {"lp", "cell-prices"}


@pytest.mark.parametrize("family", ["planned rsa", "declared rwa", "declared max-throughput"])
def test_the_flows_of_placements_hold_an_optimal_solution(family, own_problems, monkeypatch):
    monkeypatch.setattr(placements._Flows, "is_contradiction", lambda self: True)
    tried = 0
    for seed, drawn, instance in cases.draws(family, 12):
        proof = wb.certify(instance).to_dict()["proof"]
        if drawn.optimum is not None and proof["kind"] == "cell-prices":
            worse = drawn.optimum - 1 if instance.maximize else drawn.optimum + 1
            with suppress(wb.InputError):
                text = placements.cell_prices(instance, proof, worse).text([])
                assert vipr.relaxation_is_feasible(text), seed
                tried += 1
    assert tried > 1


@pytest.mark.parametrize("links", [[], [(0, 1)]])
def test_no_requests_need_no_wavelengths(links, accepts):
    assert accepts(flows.lengths(wb.RWA(links, []), {"lengths": []}, 0).text([]))


def test_prices_that_rest_on_the_reach_are_refused(tmp_path):
    triangle = [(0, 1), (1, 2), (0, 2)]
    instance = wb.RSA(triangle, [(0, 1)] * 2, widths=[[[1, 1]]] * 2, lengths=[1, 1, 1])
    certificate = wb.certify(instance).to_dict()
    certificate["proof"] = {"kind": "prices", "prices": [[0, 1, 1]]}
    with pytest.raises(wb.InputError, match="rests on the reach"):
        wb.verify(certificate).export_proof(tmp_path / "proof")


def test_no_text_of_the_instance_reaches_the_file(accepts, tmp_path):
    odd = "Bad Ems\nVER 1.0"
    certificate = wb.certify(wb.RWA([(odd, "%")], [(odd, "%")] * 2, name=odd))
    text = exported(certificate, tmp_path)
    assert "Ems" not in text
    assert accepts(text)


@stored("full", "lines", "ports", "load", "clique", "least-fibers", "stars", "widest", "loads")
def test_other_kinds_are_refused_with_advice(path, cli):
    code, _, errors = cli("verify", path, "--export", "proof")
    assert code == 2
    assert "--proof drat" in errors
    assert list(Path().iterdir()) == []


def test_a_clausal_proof_gives_the_files_of_export(tmp_path):
    verified = wb.verify(HERE / "format-2" / "drat.json.gz")
    verified.export(tmp_path / "formula", tmp_path / "steps")
    cnf, drat = verified.export_proof(tmp_path / "v1.2")
    assert (cnf.name, drat.name) == ("v1.2.cnf", "v1.2.drat")
    assert cnf.read_text() == (tmp_path / "formula").read_text()
    assert drat.read_text() == (tmp_path / "steps").read_text()


@stored("drat")
def test_drat_trim_accepts_a_proof_and_refuses_it_for_a_weaker_formula(path, cli):
    need("drat-trim")
    assert cli("verify", path, "--export", "small")[0] == 0
    assert run_as_in_the_manual("drat-trim")
    # Without its clauses of positive literals, all variables can be false.
    heading, *clauses = Path("small.cnf").read_text().splitlines()
    kept = [clause for clause in clauses if "-" in clause]
    Path("small.cnf").write_text("\n".join([f"p cnf {heading.split()[2]} {len(kept)}", *kept, ""]))
    assert not run_as_in_the_manual("drat-trim")


def test_the_clausal_proof_of_the_manual_passes_both_checkers(cli):
    need("drat-trim")
    need("cake_lpr")
    for line in re.findall(r"^wavebound (.*small.*)$", PAGE, re.M):
        assert cli(*shlex.split(line))[0] == 0
    assert run_as_in_the_manual("drat-trim")
    assert run_as_in_the_manual("cake_lpr")
    Path("small.lrat").write_text("")
    assert not run_as_in_the_manual("cake_lpr")
