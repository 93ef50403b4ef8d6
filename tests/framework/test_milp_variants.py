"""Variants that extend the MILPs of rwa, rounds, alr and wrs."""

import pytest

import wavebound as wb
from tests.support import brute, tiny

pytestmark = pytest.mark.usefixtures("own_problems")
LINK = [[0, 1]]


def unchanged(instance, built):
    """Add nothing to the parent's model."""


@pytest.mark.parametrize("switches", ["generalized", "elementary"])
def test_any_round_and_wavelength_can_be_asked_for(switches):
    class Late(wb.Rounds):
        problem = "late"
        palette = 6

        def rules(self, solution):
            if (solution.rounds[0], solution.wavelengths[0]) != (5, self.capacity - 1):
                raise wb.InvalidSolution("the first request takes the last round and wavelength")

    def milp(instance, built):
        built.model.addConstraint(built.variables["round"][0, 5] == 1)
        built.model.addConstraint(built.variables["wavelength"][0, instance.capacity - 1] == 1)

    wb.declare_variant(Late, milp=milp)
    drawn = [tiny.instance("rounds", seed) for seed in range(4)]
    for data in [*drawn, {"problem": "rounds", "links": LINK, "requests": LINK, "capacity": 4}]:
        data["switches"] = switches
        result = wb.solve(wb.from_dict(data | {"problem": "late"}), "milp", workers=1)
        assert (result.status, result.objective) == ("optimal", brute.optimum(data))


@pytest.mark.parametrize("parent", [wb.ALR, wb.WRS])
def test_the_first_wavelength_can_be_banned(parent):
    class Banned(parent):
        problem = "banned"

        def rules(self, solution):
            if any(entry["wavelength"] == 0 for entry in solution.lightpaths):
                raise wb.InvalidSolution("wavelength 0 is out of order")

    def milp(instance, built):
        built.model.addConstraint(built.variables["arrive"][0, 1, 0] == 0)

    wb.declare_variant(Banned, milp=milp)
    result = wb.solve(Banned(LINK, LINK * 3, router_size=3), "milp", workers=1)
    assert (result.status, result.objective) == ("optimal", 2)


@pytest.mark.parametrize(
    ("parent", "fields", "method"),
    [(wb.RWA, {}, "cpsat"), (wb.RWA, {}, "milp"), (wb.Rounds, {"capacity": 1}, "milp")],
)
@pytest.mark.parametrize(("size", "status"), [(0, "infeasible"), (2, "infeasible"), (3, "optimal")])
def test_a_model_has_exactly_the_palette_of_its_variant(parent, fields, method, size, status):
    class Narrow(parent):
        problem = "narrow"
        palette = size

    wb.declare_variant(Narrow, **{method: unchanged})
    instance = Narrow(LINK, LINK * 3, **fields)
    assert wb.solve(instance, method, workers=1).status == status
    assert wb.build_model(instance, method).solve(workers=1).status == status
    with pytest.raises(wb.InputError, match="unknown option 'spare'"):
        wb.build_model(instance, method, spare=1)
