"""The MILPs and the encodings of rounds, alr and wrs, on instances that random draws seldom hit."""

import pytest
from pysat.solvers import Cadical195

import wavebound as wb
from wavebound.provers import refutations
from wavebound.runtime.run import Run
from wavebound.verifier import clausal, encodings

LINK = [[0, 1]]
LINE = [[0, 1], [1, 2], [2, 3], [3, 4]]
CHAIN = [[0, 2], [1, 3], [2, 4]]  # only the middle request shares links with both others
STAR = [[0, 1], [0, 2], [0, 3]]
# Each of these requests shares an arc of the tree with just the one before and the one after it.
TREE = [[0, 1], [0, 2], [0, 3], [1, 4], [1, 5]]
ODD_CYCLE = [[0, 4], [2, 1], [2, 3], [5, 3], [5, 4]]


def reaches(instance, goal):
    """Whether the encoding has a solution as good as the goal."""
    one_worse = goal - 1 if instance.maximize else goal + 1
    formula = clausal.clauses(encodings.one_better(instance, one_worse, {}, lambda: None))
    if [] in formula:
        return False
    with Cadical195(bootstrap_with=formula) as solver:
        return solver.solve()


def assert_optimum(instance, best):
    result = wb.solve(instance, "milp", workers=1)
    assert (result.status, result.objective) == ("optimal", best)
    assert reaches(instance, best)
    assert not reaches(instance, best + 1 if instance.maximize else best - 1)


@pytest.mark.parametrize("switches", ["generalized", "elementary"])
@pytest.mark.parametrize(
    ("links", "requests", "capacity", "best"),
    [
        pytest.param(LINK, LINK * 4, 1, 4, id="request i needs round i"),
        pytest.param(LINE, [[0, 1], [1, 2], [0, 2]], 1, 2, id="the first two share a round"),
        pytest.param(LINE, [[0, 1], [0, 2], [1, 2]], 1, 2, id="the last returns to round 0"),
        pytest.param(LINK, LINK * 3, 10_000, 1, id="each request needs its own wavelength"),
    ],
)
def test_no_symmetry_break_of_rounds_cuts_off_the_optimum(
    links, requests, capacity, best, switches
):
    assert_optimum(wb.Rounds(links, requests, capacity, switches), best)


@pytest.mark.parametrize("kind", [wb.ALR, wb.WRS])
@pytest.mark.parametrize(
    "requests", [LINK, [[0, 1], [1, 0]] * 2], ids=["unequal loads", "equal loads"]
)
def test_sorting_the_wavelengths_keeps_the_optimum(kind, requests):
    one_access_port = kind is wb.ALR
    best = min(len(requests), 2 if one_access_port else 4)
    assert_optimum(kind(LINK, requests, router_size=2), best)


def test_light_spreads_along_a_chain_only_on_elementary_switches():
    assert_optimum(wb.Rounds(LINE, CHAIN, 2, "generalized"), 1)
    assert_optimum(wb.Rounds(LINE, CHAIN, 2, "elementary"), 2)
    assert_optimum(wb.Rounds(LINE, CHAIN, 3, "elementary"), 1)


@pytest.mark.parametrize("switches", ["generalized", "elementary"])
def test_a_schedule_with_a_loop_has_its_match_in_the_encoding(switches):
    instance = wb.Rounds([*STAR, [2, 3], [0, 4]], [[1, 4]], 1, switches)
    looping = {"paths": [[1, 0, 2, 3, 0, 4]], "wavelengths": [0], "rounds": [7]}
    assert_optimum(instance, wb.check(instance, looping))


def test_a_lightpath_passes_a_latin_router_twice_to_get_around_a_taken_entry():
    instance = wb.ALR(STAR, [[1, 2]] * 2, router_size=4)
    assert_optimum(instance, 2)
    walks = [entry["nodes"] for entry in wb.solve(instance, "milp", workers=1).solution.lightpaths]
    assert any(len(set(walk)) < len(walk) for walk in walks)


@pytest.mark.parametrize("kind", [wb.ALR, wb.WRS])
def test_a_request_without_a_route_is_left_out(kind):
    assert_optimum(kind([[0, 1], [2, 3]], [[0, 3], [4, 0], [0, 1]], 2, nodes=range(5)), 1)


@pytest.mark.parametrize(
    ("instance", "best"),
    [(wb.WRS(TREE, ODD_CYCLE * 2, 4), 8), (wb.Rounds(LINE, CHAIN, 2, "elementary"), 2)],
    ids=["wrs", "rounds"],
)
def test_clauses_certify_what_no_witness_does(instance, best):
    certificate = wb.certify(instance, wb.solve(instance, "milp", workers=1))
    assert (certificate.kind, wb.verify(certificate, instance).objective) == ("drat", best)


@pytest.mark.parametrize("kind", [wb.ALR, wb.WRS])
def test_a_tree_of_duals_is_accepted_for_the_optimum_alone(kind):
    instance = kind(LINK, LINK * 3, router_size=2)
    result = wb.solve(instance, "milp", workers=1)
    run = Run(instance)
    run.offer(result.solution)
    [proof] = refutations.by_branching(instance, run)
    certificate = wb.certify(instance, result).to_dict() | {"proof": proof}
    assert wb.verify(certificate).kind == "lp"
    certificate["solution"]["lightpaths"].pop()
    certificate["objective"] -= 1
    with pytest.raises(wb.InvalidProof):
        wb.verify(certificate)
