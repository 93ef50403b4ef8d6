"""A subclass of a variant with placements gets verdicts that hold for its own checker."""

import heapq

import pytest

import wavebound as wb

pytestmark = pytest.mark.usefixtures("own_problems")
ONE_LINK = [(0, 1)]


def declared(name, *parents, **fields):
    kind = type(name, parents, {"problem": name})
    wb.declare_variant(kind, placements=lambda instance: wb.Placements(**fields))
    return kind


def with_empty_rules(*parents, **members):
    members |= {"problem": "ruled", "rules": lambda self, solution: None}
    kind = type("Ruled", parents, members)
    wb.declare_variant(kind, cpsat=lambda instance, built: None)
    return kind


def certified_optimum(instance):
    result = wb.solve(instance, workers=1)
    wb.verify(wb.certify(instance, result).to_dict())
    return result.objective


def hops_and_bands():
    hops = declared("hops", wb.MaxThroughput, max_hops=3)
    return hops, declared("bands", wb.MaxThroughput, bands=[range(1), range(1, 2)])


def test_a_variant_of_two_parents_follows_both():
    both = type("Both", hops_and_bands(), {"problem": "both"})
    wb.declare_variant(both)
    assert certified_optimum(both(ONE_LINK, ONE_LINK * 3, 1)) == 2


def test_a_second_parent_can_make_the_first_feasible():
    scarce = declared("scarce", wb.RWA, stock={"ports": 1}, uses=[{"ports": 1}] * 2)
    timed = declared("timed", wb.RWA, times=[(0, 1), (1, 2)])
    both = type("Both", (scarce, timed), {"problem": "both"})
    wb.declare_variant(both)
    assert certified_optimum(scarce(ONE_LINK, ONE_LINK * 2)) is None
    assert certified_optimum(both(ONE_LINK, ONE_LINK * 2)) == 1


def test_the_first_parents_values_count():
    parents = [declared(f"worth-{n}", wb.MaxThroughput, values=[n]) for n in (3, 5)]
    assert wb.optimum(declared("both", *parents)(ONE_LINK, ONE_LINK, 1)) == 3


def test_rules_cannot_join_two_parents():
    with pytest.raises(wb.InputError, match="declare those in a subclass"):
        with_empty_rules(*hops_and_bands())


def test_an_undeclared_class_of_two_parents_is_refused():
    both = type("Both", hops_and_bands(), {})
    with pytest.raises(wb.InputError, match="not declared, and derives from both"):
        wb.solve(both(ONE_LINK, ONE_LINK, 1))


def test_a_subclass_that_is_only_shown_differently_has_no_palette():
    shown = type("Shown", (declared("wide", wb.RSA, widths=12),), {"unit": "frequency slots"})
    result = wb.solve(shown(ONE_LINK, ONE_LINK, 1), workers=1)
    assert (result.status, result.objective) == ("optimal", 12)
    assert "palette" not in result.details


def test_further_rules_allow_no_loop_since_the_models_have_none():
    ruled = with_empty_rules(declared("hops", wb.MaxThroughput, max_hops=4))
    instance = ruled([("s", "a"), ("a", "t"), ("a", "m")], [("s", "t")], 1, directed=True)
    with pytest.raises(wb.InvalidSolution, match="visits a node twice"):
        instance.check({"paths": [list("samat")], "first_slots": [0]})


def test_a_childs_palette_does_not_change_what_its_parent_declares():
    guarded = type("Guarded", (wb.RSA,), {"problem": "guarded"})
    wb.declare_variant(
        guarded, placements=lambda rsa: wb.Placements(bands=[range(10, max(10, rsa.palette))])
    )
    instance = with_empty_rules(guarded, palette=20)(ONE_LINK, ONE_LINK, 1)
    assert wb.solve(instance, workers=1).status == "infeasible"
    with pytest.raises(wb.InvalidSolution, match="outside the spectrum"):
        instance.check({"paths": [[0, 1]], "first_slots": [10]})


@pytest.mark.parametrize(
    "fields",
    [
        {"widths": 12},
        {"widen": lambda placement: 12},
        {"bands": [range(20, 40)]},
        {"blocked": [[0, 1, slot] for slot in range(10)]},
    ],
)
def test_the_default_palette_covers_the_parents_placements(fields):
    parent = declared("parent", wb.RSA, **fields)
    given = ONE_LINK, ONE_LINK, 1
    assert wb.optimum(with_empty_rules(parent)(*given)) == wb.optimum(parent(*given))


def test_a_second_parent_with_another_checker_is_refused():
    class Direct(wb.RWA):
        problem = "direct"

        def score(self, solution):
            if any(len(path) > 2 for path in solution.paths):
                raise wb.InvalidSolution("only direct links may be taken")
            return super().score(solution)

    wb.declare(Direct)
    hops = declared("hops", wb.RWA, max_hops=2)
    for other in (Direct, wb.MaxThroughput):
        with pytest.raises(wb.InputError, match="different checkers"):
            wb.declare_variant(type("Both", (hops, other), {"problem": "both"}))


def test_a_parent_cannot_get_placements_after_its_child_was_declared():
    parent = type("Parent", (wb.PathColoring,), {"problem": "parent"})
    with_empty_rules(parent)
    with pytest.raises(wb.InputError, match="before its subclass Ruled"):
        wb.declare_variant(parent, placements=lambda instance: wb.Placements())


def test_placements_cannot_be_taken_back():
    with pytest.raises(wb.InputError, match="was declared by placements"):
        wb.declare_variant(declared("timed", wb.RWA, times=[(0, 1)]), cpsat=lambda *_: None)


def test_a_limit_gets_no_made_up_lengths():
    reach = type("Reach", (wb.RSA,), {"problem": "reach"})
    wb.declare_variant(
        reach, placements=lambda rsa: wb.Placements(limits=[wb.Limit(rsa.lengths, 500)])
    )
    assert wb.solve(reach(ONE_LINK, ONE_LINK, 1, lengths=[900])).status == "infeasible"
    with pytest.raises(wb.InputError, match="the links have no lengths"):
        reach(ONE_LINK, ONE_LINK, 1)


def test_rules_on_bands_beyond_the_capacity_are_solved():
    class High(declared("cores", wb.MaxThroughput, bands=[range(2), range(2, 4)])):
        problem = "high"

        def rules(self, solution):
            if solution.first_slots[0] not in (None, 3):
                raise wb.InvalidSolution("the first request must have the last slot")

    def cpsat(instance, built):
        built.model.add(built.variables["first"][0] == 3 * built.variables["served"][0])

    wb.declare_variant(High, cpsat=cpsat)
    assert wb.optimum(High(ONE_LINK, ONE_LINK * 4, 2)) == 4


def test_a_declaration_cannot_reorder_the_callers_field():
    class Valued(wb.MaxThroughput):
        problem = "valued"
        worth: list[int] = ()

    def placements(instance):
        values = list(instance.worth)
        heapq.heapify(instance.worth)
        return wb.Placements(values=values)

    wb.declare_variant(Valued, placements=placements)
    instance = Valued([(0, 1), (1, 2)], [(0, 1), (0, 1), (1, 2)], 1, worth=[5, 4, 1])
    assert (wb.optimum(instance), instance.worth) == (6, [5, 4, 1])


def test_the_hunt_draws_the_fields_of_a_second_parent():
    class Timed(wb.MaxThroughput):
        problem = "timed"
        times: list[tuple[int, int]] | None = None

        @staticmethod
        def random_fields(instance, rng):
            return {"times": [(t, t + 1) for t in rng.integers(3, size=instance.size).tolist()]}

    wb.declare_variant(Timed, placements=lambda instance: wb.Placements(times=instance.times))
    both = type(
        "Both", (declared("hops", wb.MaxThroughput, max_hops=3), Timed), {"problem": "both"}
    )
    wb.declare_variant(both)
    assert wb.hunt("both", "ksp-first-fit", 4, time_limit=1).instance.times
