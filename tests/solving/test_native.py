import pytest

import wavebound as wb
from tests.support import brute, tiny

MODELS = [(m["problem"], m["name"]) for m in wb.methods() if m["name"][:4] in ("cpsa", "milp")]


def require(model, constraint):
    (getattr(model.native, "addConstraint", None) or model.native.add)(constraint)


@pytest.mark.parametrize(("problem", "method"), MODELS)
def test_models_without_symmetry_breaking_have_the_same_optimum(problem, method):
    for seed in range(12):
        data = tiny.instance(problem, seed)
        result = wb.build_model(wb.from_dict(data), method).solve(workers=1)
        assert result.status == result.details["model_status"] == "optimal"
        assert result.objective == result.details["model_bound"] == brute.optimum(data)


@pytest.mark.parametrize("method", ["cpsat", "milp"])
def test_a_restricted_optimum_is_not_called_optimal(method):
    model = wb.build_model(wb.PLS([[0, 0], [0, 0]]), method)
    for key in ((0, 0, 1), (1, 1, 2)):
        require(model, model.variables["put"][key] == 1)
    result = model.solve()
    assert (result.status, result.objective, result.bound) == ("feasible", 2, 4)
    assert result.details["model_status"] == "optimal"
    assert result.solution.grid == [[1, 0], [0, 2]]
    require(model, model.variables["put"][0, 1, 1] == 1)
    result = model.solve()
    assert (result.status, result.details["model_status"]) == ("unknown", "infeasible")


@pytest.mark.parametrize("method", ["cpsat", "milp"])
def test_any_wavelength_can_be_asked_for(method):
    model = wb.build_model(wb.PathColoring(**tiny.STAR), method)
    require(model, model.variables["color"][0, 2] == 1)
    assert model.solve().solution.wavelengths[0] == 2
