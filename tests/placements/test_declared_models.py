"""What the models of declared placements offer to users: variables, extensions and files."""

from itertools import pairwise

import highspy
import networkx as nx
import pytest

import wavebound as wb
from tests.placements.cases import FAMILIES, case, draws, expected, instance_of, verdict
from wavebound.problems import placeable

pytestmark = pytest.mark.usefixtures("own_problems")

MODELS = ["cpsat", "milp"]
TRIANGLE = [(0, 1), (1, 2), (0, 2)]


def _obeys(rules, request, lightpaths):
    """Request 0 keeps off slot 0, and request 1 keeps off the first link."""
    if request == 0:
        return all(first > 0 for _, first in lightpaths)
    steps = {frozenset(step) for path, _ in lightpaths for step in pairwise(path)}
    return request != 1 or frozenset(rules.data["links"][0]) not in steps


def _with_rules(rules, parent):
    """Declare a subclass with the rules of ``_obeys``, written in the variables of both models."""

    class Ruled(parent):
        problem = "ruled"

        def rules(self, solution):
            names = placeable.packing_of(self).network.names
            for request, held in enumerate(placeable.plan_of(self, solution)):
                if not _obeys(rules, request, [(names(o.walk), first) for o, first in held]):
                    raise wb.InvalidSolution(f"request {request} breaks its rule")

    def constraints(instance, built):
        link = set(placeable.packing_of(instance).network.links[0])
        variables = built.variables
        for prefix in ("", "backup_"):
            if 0 in variables.get(f"{prefix}first", ()):
                served = variables["served"][0] if "served" in variables else 1
                yield variables[f"{prefix}first"][0] >= served
            for index, taken in variables.get(f"{prefix}takes", {}).items():
                if index[0] == 1 and set(index[-2:]) == link:
                    yield taken <= 0

    def cpsat(instance, built):
        for constraint in constraints(instance, built):
            built.model.add(constraint)

    def milp(instance, built):
        for constraint in constraints(instance, built):
            built.model.addConstraint(constraint)

    wb.declare_variant(Ruled, cpsat=cpsat, milp=milp)
    return Ruled


@pytest.mark.parametrize("family", FAMILIES)
def test_a_subclass_with_rules_agrees_with_brute_force(family):
    for seed, (rules, _, _), parent in draws(family, 6):

        def accepts(request, way, rules=rules):
            # Where wavelengths are counted, renaming them moves request 0 off the lowest for free.
            is_free = request == 0 and rules.problem in ("rwa", "path-coloring")
            return is_free or _obeys(rules, request, way.lightpaths)

        best = rules.best(accepts)
        optimum = None if best is None else rules.score(best)
        instance = instance_of(rules, _with_rules(rules, type(parent)))
        for method in ["auto", *MODELS]:
            result = wb.solve(instance, method, workers=1)
            assert verdict(result) == expected(optimum), (seed, method)


@pytest.mark.parametrize("method", MODELS)
@pytest.mark.parametrize("family", FAMILIES)
def test_the_native_model_has_the_optimum(family, method):
    for seed, drawn, instance in draws(family, 6):
        result = wb.build_model(instance, method).solve(workers=1)
        assert verdict(result) == expected(drawn.optimum), seed


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("family", FAMILIES)
def test_the_exported_model_has_the_optimum(family, suffix, tmp_path):
    for seed, drawn, instance in draws(family, 4):
        wb.export(instance, tmp_path / f"model{suffix}")
        highs = highspy.Highs()
        highs.silent()
        assert highs.readModel(str(tmp_path / f"model{suffix}")) != highspy.HighsStatus.kError
        highs.run()
        if drawn.optimum is None:
            assert highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible, seed
        else:
            assert highs.getObjectiveValue() == pytest.approx(drawn.optimum, abs=1e-4), seed


@pytest.mark.parametrize("method", MODELS)
def test_rsa_keeps_the_keys_of_its_variables_under_its_optional_fields(method):
    for seed in range(0, 80, 8):  # these draws have none of the fields
        data = case("planned rsa", seed).rules.data
        plain = wb.build_model(wb.from_dict(data), method).variables
        lit = wb.from_dict({**data, "occupied": [[*data["links"][0], 1]]})
        planned = wb.build_model(lit, method).variables
        for name, family in plain.items():
            assert family.keys() == planned[name].keys(), (seed, name)


@pytest.mark.parametrize("method", MODELS)
@pytest.mark.parametrize(("reach", "served"), [(0.30000000000000004, 2), (0.3, 1)])
def test_lengths_and_limits_are_compared_to_their_last_digit(method, reach, served):
    lengths = [0.1, 0.20000000000000004, 0.1]
    fields = {"links": TRIANGLE, "requests": [(0, 2)] * 2, "capacity": 1, "lengths": lengths}

    class Limited(wb.MaxThroughput):
        problem = "limited"

    wb.declare_variant(
        Limited, placements=lambda _: wb.Placements(limits=[wb.Limit(lengths, reach)])
    )
    for instance in (wb.MaxThroughput(**fields, widths=[[[1, reach]]] * 2), Limited(**fields)):
        assert verdict(wb.solve(instance, method, workers=1)) == expected(served)


@pytest.mark.parametrize("method", MODELS)
def test_only_functions_make_a_model_list_its_routes(method, monkeypatch):
    monkeypatch.setattr("wavebound.models.placements._MOST_PARTIAL_ROUTES", 1000)

    class Avoiding(wb.RWA):
        problem = "avoiding"
        by_function: bool = False

    def placements(instance):
        if instance.by_function:
            return wb.Placements(allows=lambda placement: placement.hops <= 12)
        return wb.Placements(max_hops=12)

    wb.declare_variant(Avoiding, placements=placements)
    links = list(nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 6)).edges)
    assert verdict(wb.solve(Avoiding(links, [(0, 35)] * 2), method, workers=1)) == expected(1)
    with pytest.raises(wb.NotApplicable, match="must list every route"):
        wb.solve(Avoiding(links, [(0, 35)] * 2, by_function=True), method)


def test_a_model_on_which_presolve_fails_is_solved_without_it():
    class Narrow(wb.RSA):
        problem = "narrow"

    bands = [range(1, 3), range(1, 1)]
    wb.declare_variant(Narrow, placements=lambda _: wb.Placements(bands=bands))
    instance = Narrow(
        [(0, 1), (0, 2), (1, 2)],
        [(1, 0), (0, 2), (0, 2), (0, 1)],
        widths=[2, 2, [[2, 0.8], [1, 0.35]], 1],
        lengths=[0.7, 0.7, 0.1],
    )
    assert wb.solve(instance, "cpsat", workers=1).status == "infeasible"
