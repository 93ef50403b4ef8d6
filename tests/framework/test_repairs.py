"""A variant with rules and its own model starts from its parent's solution, and improves it."""

import random
from itertools import pairwise

import pytest

import wavebound as wb
from tests.support import tiny
from wavebound.catalog import declarations
from wavebound.oracle.stages import attempt
from wavebound.plugins.improving import Improver
from wavebound.plugins.neighborhoods.search import Search
from wavebound.plugins.renaming import rename

pytestmark = pytest.mark.usefixtures("own_problems")
BACKENDS = ["cpsat", "milp"]


def require(built, constraint):
    if hasattr(built.model, "add_variable"):
        built.model.addConstraint(constraint)
    else:
        built.model.add(constraint)


def forbidding(parent=wb.MinFiber):
    class Forbidding(parent):
        problem = "forbidding"
        forbidden: tuple = ()  # pairs of a path and a wavelength

        def rules(self, solution):
            if any(solution.wavelengths[path] == w for path, w in self.forbidden):
                raise wb.InvalidSolution("a forbidden wavelength is used")

    def model(instance, built):
        for key in instance.forbidden:
            if tuple(key) in built.variables["color"]:
                require(built, built.variables["color"][tuple(key)] <= 0)

    wb.declare_variant(Forbidding, cpsat=model, milp=model)
    return Forbidding


def improved(instance, backend, relaxed=None, start=None, seconds=20):
    """Run the search in parts alone, with the true optimum as the bound so that it stops there."""
    optimum = wb.solve(instance, "cpsat").objective
    run = wb.Run(instance, seconds)
    run.prove(optimum)
    if start is not None:
        run.offer(start)
    improver = Improver(declarations.of(instance).method(backend), relaxed)
    attempt(improver, run)
    attempt(improver.resume, run)
    return run.objective, optimum


def routed(paths=40, capacity=4):
    return wb.generate("fiber-routed", network="mesh:3x3", paths=paths, capacity=capacity, seed=3)


def test_other_names_for_the_wavelengths_keep_the_parents_optimum():
    parent = routed()
    best = wb.solve(parent)
    forbidden = [(0, best.solution.wavelengths[0])]
    instance = forbidding()(parent.links, parent.paths, parent.capacity, forbidden=forbidden)
    run = wb.Run(instance)
    rename(best.solution, run)
    assert run.objective == best.objective


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_solution_that_no_renaming_saves_is_repaired(backend):
    parent = routed()
    rng = random.Random(0)
    forbidden = [(path, w) for path in range(parent.size) for w in rng.sample(range(4), 2)]
    instance = forbidding()(parent.links, parent.paths, parent.capacity, forbidden=forbidden)
    relaxed = wb.solve(parent).solution
    run = wb.Run(instance)
    rename(relaxed, run)
    assert run.solution is None
    found, optimum = improved(instance, backend, relaxed)
    assert found == optimum


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_poor_start_is_improved(backend):
    parent = routed(paths=20)
    instance = forbidding(wb.PathColoring)(parent.links, parent.paths, forbidden=[(0, 0)])
    start = {"wavelengths": list(range(1, parent.size + 1))}
    found, optimum = improved(instance, backend, start=start)
    assert found == optimum < parent.size


def test_the_search_in_parts_proves_nothing():
    parent = routed()
    instance = forbidding()(parent.links, parent.paths, parent.capacity, forbidden=[(0, 0)])
    run = wb.Run(instance, 1)
    attempt(Improver(declarations.of(instance).method("cpsat"), None), run)
    assert run.solution is not None and run.bound is None


def test_no_solution_in_a_small_palette_is_no_verdict():
    parent = routed(paths=12)
    forbidden = [(0, w) for w in range(30)]  # the palette has 32
    instance = forbidding(wb.PathColoring)(parent.links, parent.paths, forbidden=forbidden)
    result = wb.solve(instance)
    plain = wb.PathColoring(parent.links, parent.paths)
    assert (result.status, result.objective) == ("optimal", wb.optimum(plain))


def declare_same(problem):
    """Declare the variant "same", whose rule changes nothing, and return its backends."""
    kind = type(wb.from_dict(tiny.instance(problem, 0)))
    same = type("Same", (kind,), {"problem": "same", "rules": lambda self, solution: None})
    backends = [name for name in BACKENDS if name in declarations.named(problem).methods]
    wb.declare_variant(same, **dict.fromkeys(backends, lambda instance, built: None))
    return backends


@pytest.mark.parametrize("problem", list(tiny.MAKERS))
def test_the_parts_of_every_built_in_model_hold_its_optimum(problem):
    backends = declare_same(problem)
    for seed, backend in enumerate(2 * backends):
        parent = wb.from_dict(tiny.instance(problem, seed))
        instance = wb.from_dict(tiny.instance(problem, seed) | {"problem": "same"})
        relaxed = wb.solve(parent).solution if seed >= len(backends) else None
        found, optimum = improved(instance, backend, relaxed)
        assert found == optimum


def test_a_hop_limit_on_flows_that_requests_share():
    """Two routes from 0 cross at the node 3. One split has 3 + 3 hops, and the other 2 + 4."""
    walks = [[0, 3, 4, 5], [0, 1, 3, 6]]
    links = [link for walk in walks for link in pairwise(walk)]

    class FewHops(wb.RWA):
        problem = "few-hops"

        def rules(self, solution):
            if max(map(len, solution.paths)) > 4:
                raise wb.InvalidSolution("a route has more than three hops")

    def model(instance, built):
        """On this network, any flow has a split that keeps the limit."""

    wb.declare_variant(FewHops, cpsat=model, milp=model)
    for order in (links, links[::-1]):
        for requests in ([(0, 5), (0, 6)], [(0, 6), (0, 5)], [(5, 0), (6, 0)], [(6, 0), (5, 0)]):
            backend = "cpsat" if requests[0][0] == 0 else "milp"
            assert wb.solve(FewHops(order, requests), backend).objective == 1


@pytest.mark.parametrize("problem", list(tiny.MAKERS))
def test_every_built_in_model_has_variables_for_a_solution_of_the_parent(problem):
    backends = declare_same(problem)
    for seed, backend in enumerate(2 * backends):
        solution = wb.solve(wb.from_dict(tiny.instance(problem, seed))).solution
        instance = wb.from_dict(tiny.instance(problem, seed) | {"problem": "same"})
        method = declarations.of(instance).method(backend)
        search = Search(method, getattr(instance, "palette", None), wb.Run(instance))
        _, unplaced = search.decisions.encode(instance, solution)
        assert not unplaced
