"""Variants against brute force, and what they must not inherit."""

import random
from itertools import pairwise, product

import pytest

import wavebound as wb
from tests.support import brute, tiny

pytestmark = pytest.mark.usefixtures("own_problems")
RING = {
    "links": [[v, (v + 1) % 5] for v in range(5)],
    "paths": [[v, (v + 1) % 5, (v + 2) % 5] for v in range(5)],
}


def forbidding(parent=wb.PathColoring, modelled=True):
    class Forbidding(parent):
        problem = "forbidding"
        forbidden: tuple = (0,)

        def rules(self, solution):
            if set(solution.wavelengths) & set(self.forbidden):
                raise wb.InvalidSolution("a forbidden wavelength is used")

    def cpsat(instance, built):
        for key, x in built.variables["color" if hasattr(instance, "paths") else "arrive"].items():
            if key[-1] in instance.forbidden and modelled:
                built.model.add(x == 0)

    def milp(instance, built):
        for key, x in built.variables["color" if hasattr(instance, "paths") else "sent"].items():
            if key[-1] in instance.forbidden and modelled:
                built.model.addConstraint(x <= 0)

    wb.declare_variant(Forbidding, cpsat=cpsat, milp=milp)
    return Forbidding


@pytest.mark.parametrize("method", ["auto", "cpsat", "milp"])
def test_neither_the_palette_nor_a_symmetry_break_cuts_off_a_variant(method):
    kind = forbidding()
    for forbidden in ([0], [0, 1, 2, 3, 4, 5]):
        result = wb.solve(kind(**RING, forbidden=forbidden), method)
        assert (result.status, result.objective) == ("optimal", 3)
    result = wb.solve(kind(**RING, forbidden=list(range(2, 99))), method)
    assert (result.status, result.objective, result.bound) == ("infeasible", None, None)
    requests = [[0, 2], [1, 3], [2, 4]]
    plain = wb.optimum(wb.RWA(RING["links"], requests))
    assert wb.solve(forbidding(wb.RWA)(RING["links"], requests), method).objective == plain


def test_a_native_model_has_wavelengths_to_spare():
    model = wb.build_model(wb.PathColoring(**RING))
    model.native.add(model.variables["used"][0] == 0)
    assert model.solve().objective == 3


def test_more_rules_keep_the_bounds_and_lose_the_guarantees():
    kind = forbidding()
    tree = wb.generate("tree-full", depth=5, load=16, problem="forbidding", forbidden=[500])
    result = wb.solve(tree)
    assert isinstance(tree, kind) and result.objective == result.bound > tree.load
    assert result.details["proved_by"] == "bound"
    assert not any(method["guarantee"] for method in wb.methods("forbidding"))
    with pytest.raises(wb.NotApplicable, match="breaks a rule"):
        wb.solve(kind(**RING), "dsatur")
    assert wb.certify(tree, result).kind == "parent"


@pytest.mark.parametrize("method", ["auto", "cpsat", "milp"])
def test_a_model_that_disagrees_with_its_checker(method):
    with pytest.raises(wb.SoundnessError, match="model and the checker .* disagree.*forbidden"):
        wb.solve(forbidding(modelled=False)(**RING, forbidden=list(range(16))), method)


def test_a_model_that_is_too_strict_or_counts_wrongly():
    class Strict(wb.PathColoring):
        problem = "strict"

        def objective(self, solution):
            return 1 + max(solution.wavelengths)

    wb.declare_variant(Strict, cpsat=lambda instance, built: built.objective + 5)
    with pytest.raises(wb.SoundnessError, match="disagrees with the checker"):
        wb.solve(Strict(**RING))
    wb.declare_variant(Strict, cpsat=lambda instance, built: built.objective - 2)
    with pytest.raises(wb.SoundnessError, match="in the model, and .* by the checker"):
        wb.solve(Strict(**RING), "cpsat")
    wb.declare_variant(Strict, cpsat=lambda instance, built: None)
    with pytest.raises(wb.InputError, match="must return the new objective"):
        wb.solve(Strict(**RING), "cpsat")


def test_what_is_not_declared_or_no_variant_is_refused():
    class Loose(wb.PathColoring):
        def score(self, solution):
            return 0

    class Helpful(wb.PathColoring):
        def longest(self):
            return max(map(len, self.paths))

    assert wb.optimum(Helpful(**RING)) == 3
    with pytest.raises(wb.InputError, match="not declared"):
        wb.solve(Loose(**RING))
    with pytest.raises(wb.InputError, match="name of its own"):
        wb.declare_variant(Loose)
    Loose.problem = "rwa"
    with pytest.raises(wb.InputError, match="redefines score"):
        wb.declare_variant(Loose)
    with pytest.raises(wb.InputError, match="'rwa' is taken"):
        wb.declare(Loose)


def test_infeasible_goes_through_tables_and_processes(tmp_path):
    kind = forbidding()
    none = kind(**RING, forbidden=list(range(2, 99)), name="none")
    with pytest.raises(wb.Infeasible):
        wb.optimum(none)
    table = wb.compare([none, kind(**RING, forbidden=[9])], ["dsatur"], out=tmp_path, jobs=2)
    for shown in (table, wb.load_runs(tmp_path)):
        assert "1 of 2 optima proved, and 1 proved infeasible" in str(shown)
        assert [run["ratio"] for run in shown] == [None, 1]
    assert "proved infeasible" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("switches", ["generalized", "elementary"])
def test_a_variant_of_rounds(switches):
    class Late(wb.Rounds):
        problem = "late"

        def rules(self, solution):
            if solution.rounds[0] != 5:
                raise wb.InvalidSolution("the first request goes in round 5")

    wb.declare_variant(
        Late, cpsat=lambda _, built: built.model.add(built.variables["round"][0] == 5)
    )
    for seed in range(6):
        data = tiny.instance("rounds", seed) | {"switches": switches}
        assert wb.optimum(wb.from_dict(data | {"problem": "late"})) == brute.optimum(data)


def priced(seed, problem):
    data, rng = tiny.instance(problem, seed), random.Random(seed)
    nodes = sorted({v for link in data["links"] for v in link})
    if problem != "min-fiber":
        data["converters"] = rng.sample(nodes, rng.randrange(len(nodes)))
    if problem != "min-conversion":
        data["link_costs"] = [rng.randrange(5) for _ in data["links"]]
    return data


def by_enumeration(data):
    """The optimum with link costs and converters, or None."""
    mu, problem = data["capacity"], data["problem"]
    price = dict(zip(map(frozenset, data["links"]), data.get("link_costs", [0] * 99)))
    routes, states = [brute.steps(path, data) for path in data["paths"]], {(): 0}
    for path, route in zip(data["paths"], routes):
        following = {}
        for (state, changes), row in product(states.items(), product(range(mu), repeat=len(route))):
            at = [v for v, (a, b) in zip(path[1:], pairwise(row)) if a != b]
            if set(at) <= set(data.get("converters", ())):
                key = tuple(
                    sorted((*state, *zip(route, row)), key=lambda u: (sorted(u[0]), str(u)))
                )
                following[key] = min(changes + len(at), following.get(key, 99))
        states = following
    costs = []
    for state, changes in states.items():
        fibers = {link: max(state.count((link, w)) for w in range(mu)) for link, _ in state}
        least = {link: -(-sum(link in route for route in routes) // mu) for link in fibers}
        paid = sum(
            price[frozenset(k)] * (n - least[k] * (problem != "min-fiber"))
            for k, n in fibers.items()
        )
        if problem != "min-conversion" or fibers == least:
            costs.append(paid + data.get("conversion_cost", 1) * changes)
    return min(costs, default=None)


@pytest.mark.parametrize("problem", ["min-fiber", "min-conversion", "fiber-conversion"])
def test_link_costs_and_converters(problem):
    differing = 0
    for seed in range(70):
        instance, best = wb.from_dict(data := priced(seed, problem)), by_enumeration(data)
        differing += best != brute.optimum(tiny.instance(problem, seed))
        for method in ("auto", "cpsat", "milp"):
            result = wb.solve(instance, method, workers=1)
            assert (result.objective, result.bound) == (best, best), (method, data)
            assert result.status == ("infeasible" if best is None else "optimal")
        assert wb.solve(instance, "local-search", steps=20_000).objective == best, data
        if best is not None:
            assert wb.verify(wb.certify(instance).to_dict()).objective == best
    assert differing >= 4


def test_the_papers_heuristics_cannot_honor_converters():
    (run,) = wb.compare(
        wb.MinConversion(**tiny.STAR, capacity=2, converters=["O"]), ["greedy-load"]
    )
    assert run["status"] == "skipped" and "converters" in run["reason"]
