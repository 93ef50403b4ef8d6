"""Whatever is done to a certificate, it is refused, or what it then says is true."""

import copy
import functools
import gzip
import json
import random
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import wavebound as wb
from tests.support import brute, tiny
from tests.support.forging import places

FOLDER = Path(__file__).parent / "format-1"
KINDS = sorted(path.name.split(".")[0] for path in FOLDER.glob("*.json.gz"))
PROOFS = [("pls", "lp"), *((p, "auto") for p in tiny.MAKERS)]
PROOFS += [(p, "drat") for p, _ in PROOFS[1:]]
seeds = st.integers(0, 10**6)


def stored(kind):
    return json.loads(gzip.decompress((FOLDER / f"{kind}.json.gz").read_bytes()))


@functools.cache
def honest(problem, proof, seed):
    return wb.certify(wb.from_dict(tiny.instance(problem, seed)), proof=proof)


def refused(certificate):
    try:
        wb.verify(certificate)
    except wb.InvalidProof:
        return True
    return False


def with_solution(certificate, result):
    data = {"instance": result.instance.to_dict(), "solution": result.solution.to_dict()}
    return {**certificate, **data, "objective": result.objective}


@pytest.mark.parametrize("kind", KINDS)
def test_a_worse_solution_with_the_true_proof(kind):
    certificate = stored(kind)
    instance = wb.from_dict(certificate["instance"])
    for solution in (wb.solve(instance, time_limit=0).solution.to_dict(), *worsened(certificate)):
        try:
            objective = instance.check(solution)
        except wb.InvalidSolution:
            objective = None
        if objective != certificate["objective"]:
            assert refused({**certificate, "solution": solution})
            assert refused({**certificate, "solution": solution, "objective": objective})


def worsened(certificate):
    for seed in range(25):
        solution, rng = copy.deepcopy(certificate["solution"]), random.Random(seed)
        solution.pop("lightpaths", None)
        container, key = rng.choice([(c, k) for c, k in places(solution) if type(c[k]) is int])
        container[key] = rng.choice([0, 1, 99])
        yield solution


@settings(max_examples=120)
@given(st.sampled_from(PROOFS), st.integers(0, 1), seeds)
def test_a_changed_instance_never_proves_a_false_optimum(proof, seed, change):
    certificate, rng = honest(*proof, seed).to_dict(), random.Random(change)
    data = certificate["instance"]
    if "grid" in data:
        rng.choice(data["grid"])[rng.randrange(len(data["grid"]))] = 0
    elif "paths" in data:
        data["paths"].pop(rng.randrange(len(data["paths"])))
    else:
        assume(data["requests"] != "all")
        changed = rng.randrange(len(data["requests"]))
        data["requests"][changed] = rng.choice(data["links"])
        if "widths" in data:  # its new ends may be beyond its old reach
            data["widths"][changed] = 1
    forged = with_solution(certificate, wb.solve(wb.from_dict(data), time_limit=0))
    assert refused(forged) or forged["objective"] == brute.optimum(data)
    with pytest.raises(wb.InvalidProof, match="another instance"):
        wb.verify(honest(*proof, seed), wb.PLS([[1]]))


@given(st.sampled_from(["lp", "weights"]), seeds, st.sampled_from([-1, 0.5, "1", 10**17]))
def test_a_changed_multiplier(kind, seed, value):
    certificate, rng = stored(kind), random.Random(seed)
    leaf = rng.choice([node for node in certificate["proof"]["tree"] if isinstance(node, list)])
    leaf[rng.randrange(len(leaf))] = value
    assert refused(certificate)


@given(seeds)
def test_a_missing_branch(seed):
    certificate, rng = stored("lp"), random.Random(seed)
    tree = certificate["proof"]["tree"]
    assert len(tree) >= 3
    at = rng.randrange(len(tree))
    # A node alone, or a split together with its first case, which leaves a well-formed tree.
    del tree[at : at + rng.choice([1, 2])]
    assert refused(certificate)


@given(st.floats(0, 0.5), st.booleans())
def test_a_shortened_refutation(share, claim_empty_clause):
    certificate = stored("drat")
    lines = certificate["proof"]["steps"].splitlines(keepends=True)
    kept = lines[: int(share * len(lines))]
    if claim_empty_clause:
        kept.append("0\n")
    certificate["proof"]["steps"] = "".join(kept)
    assert refused(certificate)


@settings(max_examples=400)
@given(
    st.sampled_from(KINDS),
    seeds,
    st.sampled_from([None, True, -1, 0, 1, 10**30, 1.5, "x", "load", [], [[]], [None] * 3, {}]),
)
def test_damage_gives_a_reason_and_never_a_traceback(kind, seed, value):
    certificate, rng = stored(kind), random.Random(seed)
    part = certificate[rng.choice(["proof", "proof", "solution"])]
    container, key = rng.choice(list(places(part))[:300])
    container[key] = value
    assert refused(certificate) or wb.verify(certificate).objective == stored(kind)["objective"]


def test_a_false_clique_fixes_no_colors():
    """Fixing paths that need not differ would refute a coloring that exists."""
    line = wb.PathColoring([[0, 1], [1, 2]], [[0, 1], [1, 2]])
    proof = {"kind": "drat", "clique": [0, 1], "steps": "0\n"}
    forged = {"format": 1, "instance": line.to_dict(), "solution": {"wavelengths": [0, 1]}}
    with pytest.raises(wb.InvalidProof, match="share no link"):
        wb.verify({**forged, "objective": 2, "proof": proof})


def test_a_star_counts_once():
    star = wb.MinConversion(**tiny.STAR, capacity=2)
    solution = {"wavelengths": [[0, 1], [1, 0], [0, 1]]}
    proof = {"kind": "stars", "stars": [list("OABC")] * star.check(solution)}
    with pytest.raises(wb.InvalidProof, match="overlaps"):
        wb.verify(
            {
                "format": 1,
                "instance": star.to_dict(),
                "solution": solution,
                "objective": 3,
                "proof": proof,
            }
        )


def test_a_float_in_the_proof_does_not_round_the_bound_up():
    line, heavy = wb.PathColoring([[0, 1], [1, 2]], [[0, 1]] * 3 + [[1, 2]]), 2**53 - 3
    proof = {
        "kind": "weights",
        "links": [[0, 1]],
        "weights": [[0, heavy]],
        "heaviest": float(heavy),
    }
    forged = {"format": 1, "instance": line.to_dict(), "solution": {"wavelengths": [0, 1, 2, 3]}}
    with pytest.raises(wb.InvalidProof, match="gives the bound 3"):
        wb.verify({**forged, "objective": 4, "proof": {**proof, "cuts": [], "tree": [[0, 1]]}})
