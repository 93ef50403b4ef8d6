"""Where a better solution exists, no proof passes, however it was made."""

import random
from collections import Counter
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wavebound as wb
from tests.placements import cases
from tests.support import forging, tiny
from wavebound.problems.registry import problem_type
from wavebound.verifier import duals, hinted, kinds, unit_propagation
from wavebound.verifier.placements import bounds, fibers


def everything(mutations=4):
    outcomes = [
        forging.campaign(problem, seed, mutations) for problem in tiny.MAKERS for seed in range(7)
    ]
    return [c for passed, _ in outcomes for c in passed], sum((t for _, t in outcomes), Counter())


@pytest.mark.usefixtures("own_problems")
def test_no_forgery_passes_for_placements_and_the_campaign_would_see_one(monkeypatch):
    def everything():
        outcomes = [
            forging.placements_campaign(family, seed, mutations=3)
            for family in cases.FAMILIES
            for seed in cases.seeds(4)
        ]
        passed = {forgery["proof"]["kind"] for forgeries, _ in outcomes for forgery in forgeries}
        return passed, {kind for _, tried in outcomes for kind in tried}

    recorded = []
    proofs_of = forging.proofs_of
    monkeypatch.setattr(
        forging, "proofs_of", lambda each: recorded.append(list(proofs_of(each))) or recorded[-1]
    )
    claims = []
    false_claims = forging.false_claims
    monkeypatch.setattr(
        forging,
        "false_claims",
        lambda *each: claims.append(list(false_claims(*each))) or claims[-1],
    )
    passed, tried = everything()
    assert passed == set() and tried >= {"cell-prices", "crowded", "lp", "drat"}
    supply, objective_of = bounds.supply, fibers.objective_of
    monkeypatch.setattr(forging, "proofs_of", lambda instance: recorded.pop(0))
    # The honest solver must not meet the faulty bounds.
    monkeypatch.setattr(forging, "false_claims", lambda *arguments: claims.pop(0))
    monkeypatch.setattr(bounds, "supply", lambda *arguments: supply(*arguments) // 2)
    monkeypatch.setattr(fibers, "objective_of", lambda *arguments: objective_of(*arguments) + 1)
    assert everything()[0] >= {"cell-prices", "crowded"}


def test_no_forgery_passes_and_the_campaign_would_see_one(monkeypatch):
    passed, tried = everything()
    assert passed == []
    assert set(tried) | {"crowded"} == {  # only variants have fibers and placements
        "lp",
        "drat",
        *(k for p in tiny.MAKERS for k in kinds.of_class(problem_type(p))),
    }

    def credulous(formula, lemmas, refute=hinted.refute):
        """Takes the first lemma for granted, as a RAT step on a new variable is."""
        return refute([*formula, next(lemmas, [[1]])[0] or [1]], lemmas)

    def inflated(rows, multipliers, combine=duals.combine):
        coefficients, most = combine(rows, multipliers)
        return coefficients, most - 1

    monkeypatch.setattr(hinted, "refute", credulous)
    monkeypatch.setattr(duals, "combine", inflated)
    assert {c["proof"]["kind"] for c in everything(mutations=1)[0]} >= {"drat", "lp", "remedies"}


@pytest.mark.parametrize("problem", tiny.MAKERS)
def test_a_deleted_reason_and_a_rat_step(problem):
    claim = next(claim for seed in range(9) if (claim := forging.material(problem, seed)[0]))
    proof = {"kind": "drat", "steps": forging.DELETE_THEN_RAT.format(a=9001, b=9002)}
    if problem == "max-throughput":
        proof["placements"] = {"by": "slot"}
    with pytest.raises(wb.InvalidProof, match="lemma 1 does not follow"):
        wb.verify(claim | {"format": 1, "proof": proof})


CLAUSES = st.lists(st.sampled_from([1, -1, 2, -2, 3, -3, 4, -4]), max_size=3)


@settings(max_examples=300)
@given(st.lists(CLAUSES.filter(bool), min_size=4, max_size=14), st.integers(0, 10**6))
def test_the_checker_against_truth_tables(formula, seed):
    """Every lemma that it lets through is true in every model, and propagation's hints pass."""
    rng, given = random.Random(seed), list(formula)
    rows = [{s * (v + 1) for v, s in enumerate(signs)} for signs in product((1, -1), repeat=4)]
    models = [row for row in rows if all(row.intersection(clause) for clause in formula)]
    for _ in range(30):
        lemma = [rng.choice([1, -1]) * rng.randint(1, 4) for _ in range(rng.randrange(4))]
        ((_, found),) = unit_propagation.hinted(given, [(False, lemma)])
        for hints in (rng.choices(range(-1, len(given) + 2), k=rng.randrange(5)), found):
            try:
                accepted = hinted.refute(given, [(lemma, hints)]) == 1
            except wb.InvalidProof as error:
                accepted = "does not reach" in str(error)
            assert not accepted or all(row.intersection(lemma) for row in models)
        assert accepted == bool(found) or any(-x in lemma for x in lemma)
        if accepted:
            given.append(lemma)
