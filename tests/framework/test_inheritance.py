"""A subclass gets its parent's verdicts only where they hold for it."""

import heapq
import inspect
import typing

import pytest

import wavebound as wb

pytestmark = pytest.mark.usefixtures("own_problems")
TWO_PATHS = [("a", "b")], [["a", "b"], ["a", "b"]]
TRIANGLE = [("a", "b"), ("b", "c"), ("a", "c")]


def declare_banned():
    class Banned(wb.PathColoring):
        problem = "banned"
        palette = 2

        def rules(self, solution):
            if {0, self.palette - 1} & set(solution.wavelengths):
                raise wb.InvalidSolution("the first and the last wavelength are out of order")

    def cpsat(instance, built):
        for path in range(instance.size):
            for wavelength in (0, instance.palette - 1):
                built.model.add(built.variables["color"][path, wavelength] == 0)

    wb.declare_variant(Banned, cpsat=cpsat, bound=lambda instance: 99)  # there is no solution
    return Banned


@pytest.mark.parametrize("method", ["auto", "cpsat"])
@pytest.mark.parametrize(("wavelengths", "optimum"), [(2, None), (3, None), (4, 2), (8, 2)])
def test_a_variant_of_a_variant_on_another_palette(method, wavelengths, optimum):
    class Wide(declare_banned()):
        problem = "wide"
        palette = wavelengths

    wb.declare_variant(Wide, cpsat=lambda instance, built: None)
    result = wb.solve(Wide(*TWO_PATHS), method, workers=1)
    assert (result.status, result.objective) == ("optimal" if optimum else "infeasible", optimum)


def test_a_parents_fields_are_not_converted_twice():
    class Doubled(wb.PathColoring):
        problem = "doubled"
        least: int = 1

        def __post_init__(self):
            super().__post_init__()
            self.normalize(least=2 * self.least)

    class Child(Doubled):
        problem = "child"

    wb.declare_variant(Doubled, bound=lambda instance: instance.least)
    wb.declare_variant(Child)
    assert wb.optimum(Child(*TWO_PATHS)) == 2


def test_an_undeclared_subclass_with_another_width_gets_nothing():
    class Tight(wb.RSA):
        def width(self, request, arcs):
            return super().width(request, arcs) // len(arcs)

    given = TRIANGLE, [("a", "c")], [4]
    instance, certificate = Tight(*given), wb.certify(wb.RSA(*given))
    assert instance.check({"paths": [["a", "b", "c"]], "first_slots": [0]}) == 2
    for call in (wb.solve, wb.certify, wb.compare, lambda i: wb.verify(certificate, i)):
        with pytest.raises(wb.InputError, match="not declared, and redefines width"):
            call(instance)


@pytest.mark.parametrize("member", ["routes", "loads", "least_fibers", "usage", "tariff"])
def test_every_member_that_a_checker_reads_is_closed(member):
    kind = type(wb.MinFiber)("Changed", (wb.MinFiber,), {member: None, "__module__": __name__})
    with pytest.raises(wb.InputError, match=f"redefines {member}"):
        wb.solve(kind(*TWO_PATHS, 2))


def test_a_field_may_not_take_the_place_of_a_member():
    class OneWay(wb.Rounds):
        problem = "one-way"
        directed: bool = True

    with pytest.raises(wb.InputError, match="redefines directed"):
        wb.declare_variant(OneWay)


def test_a_subclass_may_change_how_it_is_shown():
    class Shown(wb.PathColoring):
        unit = "colors"

        def summary(self):
            return "mine"

    assert wb.optimum(Shown(*TWO_PATHS)) == 2


def test_a_bound_from_floating_point_is_rounded_to_the_safe_side():
    class Rounded(wb.PLS):
        problem = "rounded"

    wb.declare_variant(Rounded, bound=lambda instance: 3.9999999999)
    assert wb.solve(Rounded([[0, 0], [0, 0]]), "greedy").bound == 4


def test_an_objective_that_reorders_a_field_gives_no_verdict():
    class Weighted(wb.MaxThroughput):
        problem = "weighted"
        worth: list[int] = ()

        def objective(self, solution):
            value = sum(worth for worth, path in zip(self.worth, solution.paths) if path)
            heapq.heapify(self.worth)
            return value

    def cpsat(instance, built):
        return sum(worth * built.variables["served"][i] for i, worth in enumerate(instance.worth))

    wb.declare_variant(Weighted, cpsat=cpsat)
    with pytest.raises(wb.SoundnessError):
        wb.solve(Weighted([(0, 1), (1, 2)], [(0, 1), (0, 1), (1, 2)], 1, worth=[5, 4, 1]))


def test_a_field_named_capacity_is_the_users_own():
    class Fixed(wb.RSA):
        problem = "fixed"
        capacity: int = 4

        def rules(self, solution):
            if self.score(solution) > self.capacity:
                raise wb.InvalidSolution("beyond the spectrum")

    def cpsat(instance, built):
        built.model.add(built.variables["top"][0] <= instance.capacity)

    wb.declare_variant(Fixed, cpsat=cpsat)
    assert wb.solve(Fixed([(0, 1)], [(0, 1)] * 2, [2, 3])).status == "infeasible"


def test_no_palette_is_claimed_where_none_is_enforced():
    class Fibers(wb.MinFiber):
        problem = "fibers"
        palette = 1

    wb.declare_variant(Fibers)
    instance = Fibers(*TWO_PATHS, 2)
    assert "palette" not in wb.solve(instance).details
    assert wb.verify(wb.certify(instance)).palette is None


def test_a_class_may_have_a_protocol_and_shows_its_parameters():
    class Named(typing.Protocol):
        def title(self): ...

    class Mine(wb.PathColoring, Named):
        pass

    assert wb.optimum(Mine(*TWO_PATHS)) == 2
    assert not isinstance(wb.PathColoring(*TWO_PATHS), Mine)
    assert list(inspect.signature(Mine).parameters)[:2] == ["links", "paths"]
