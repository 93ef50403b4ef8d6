"""The bound by blocks, the encoding by pairs and the search for detours, against brute force."""

import random
import sys

import numpy as np
import pytest

import wavebound as wb
from tests.support import brute, tiny
from wavebound.bounds.counting import forced_slots
from wavebound.bounds.rsa.blocks import BlockBound
from wavebound.bounds.rsa.loads import LoadBound
from wavebound.heuristics.rsa import search
from wavebound.heuristics.rsa.first_fit import on_nearest
from wavebound.oracle import rsa_pairs as by_clauses
from wavebound.runtime.run import Run
from wavebound.solvers import clauses
from wavebound.verifier import clausal, encodings, rsa_pairs
from wavebound.verifier.kinds import bound_of
from wavebound.verifier.proof import never_give_up

STAR = [["O", leaf] for leaf in "ABC"]
AROUND_THE_STAR = [["A", "B"], ["B", "C"], ["C", "A"]]
TRIANGLE = [["a", "b"], ["b", "c"], ["a", "c"]]


def cases(count):
    for seed in range(count):
        data = tiny.instance("rsa", seed)
        yield wb.from_dict(data), brute.optimum(data)


def started(instance):
    run = Run(instance)
    run.offer(on_nearest(instance))
    run.prove(forced_slots(instance))
    return run


def test_blocks_never_cut_off_the_optimum_and_sometimes_beat_loads():
    sharper = 0
    for instance, best in cases(150):
        run = Run(instance)
        run.prove(forced_slots(instance))
        loads = LoadBound(instance)
        loads.tighten(run)
        by_loads = run.bound
        BlockBound(instance, loads.routes).tighten(run)
        assert by_loads <= run.bound <= best
        sharper += run.bound > by_loads
    assert sharper


def test_no_prices_of_blocks_refute_the_optimum():
    refuted = 0
    for seed, (instance, best) in enumerate(cases(150)):
        rng = random.Random(seed)
        places = [*instance.links, *([node] for node in instance.network.nodes)]
        for _ in range(10):
            chosen = rng.sample(places, rng.randint(1, 3))
            prices = [[*place, w, rng.choice([1, w])] for place in chosen for w in range(1, 5)]
            proof = {"kind": "blocks", "prices": prices}
            assert bound_of(instance, proof, best + 1, never_give_up).value <= best
            refuted += bound_of(instance, proof, best, never_give_up).value == best
    assert refuted


def test_three_wide_blocks_on_two_routes_are_certified_by_blocks():
    instance = wb.RSA(TRIANGLE, [["a", "c"]] * 3, 9)
    certificate = wb.certify(instance)
    assert (certificate.objective, certificate.kind) == (18, "blocks")
    assert certificate.to_dict()["format"] == 3


@pytest.mark.parametrize(("directed", "best"), [(False, 12), (True, 4)])
def test_loads_see_what_passes_a_node_with_three_links(directed, best):
    run = Run(instance := wb.RSA(STAR, AROUND_THE_STAR, 4, directed=directed))
    LoadBound(instance).tighten(run)
    assert run.bound == best


def better_exists(instance, objective):
    system = encodings.one_better(instance, objective, {"encoding": "pairs"}, never_give_up)
    return clauses._by_cpsat([*clausal.clauses(system), [1, -1]], Run(instance)).true is not None


@pytest.mark.parametrize("listed", [True, False])
def test_the_pairs_keep_the_optimum_and_are_exact_where_routes_are_listed(listed, monkeypatch):
    if not listed:
        monkeypatch.setattr(rsa_pairs, "_MOST_PARTIAL_ROUTES", 0)
    for instance, best in cases(200):
        assert better_exists(instance, best + 1)
        assert not (listed and better_exists(instance, best))


@pytest.mark.parametrize("solver", ["cadical", "cp-sat"])
def test_clauses_alone_find_and_prove_the_optimum(solver, monkeypatch):
    if solver == "cp-sat":
        monkeypatch.setitem(sys.modules, "pysat", None)
    bases = set()
    for instance, best in cases(40):
        run = started(instance)
        if not run.closed:
            by_clauses.settle(instance, search.Search(instance, run), run)
        assert run.objective == run.bound == best
        bases.add(run.standing.proved_by)
    assert bases == {"bound", solver}


def test_the_encoding_by_pairs_is_for_rsa_alone():
    certificate = wb.certify(wb.RSA(STAR, AROUND_THE_STAR, 2), proof="drat").to_dict()
    assert (certificate["proof"]["encoding"], certificate["format"]) == ("pairs", 3)
    with pytest.raises(wb.InvalidProof, match="can only be 'pairs'"):
        wb.verify(certificate | {"proof": certificate["proof"] | {"encoding": "slots"}})
    other = wb.certify(wb.RWA(STAR, AROUND_THE_STAR), proof="drat").to_dict()
    with pytest.raises(wb.InvalidProof, match="can only be 'pairs'"):
        wb.verify(other | {"proof": other["proof"] | {"encoding": "pairs"}})


@pytest.mark.parametrize("scale", [1, 10**14])
def test_the_search_finds_a_route_that_is_on_no_list(scale, monkeypatch):
    monkeypatch.setattr(search, "_ROUTES_BY_KM", 1)
    monkeypatch.setattr(search, "_ROUTES_BY_HOPS", 1)
    ring = [[v, (v + 1) % 6] for v in range(6)]
    for reach, best in ((6, 4), (4, 5)):  # the way round is 5 long
        widths = [[[4, reach * scale], [5, 6 * scale]]] * 2
        lengths = [scale] * 6 + [1e-9]  # the short link makes the others huge integers
        instance = wb.RSA([*ring, [3, 6]], [[0, 1]] * 2, widths, lengths=lengths)
        run = started(instance)
        search.Search(instance, run, prices=np.zeros(7)).improve(run, steps=3000)
        assert run.objective == best
