"""Each stage of ``auto`` by itself, held against brute force. Often ``auto`` ends before them."""

import math
import random
from contextlib import suppress
from itertools import combinations, pairwise

import networkx as nx
import pytest
from ortools.sat.python import cp_model

import wavebound as wb
from tests.placements.cases import FAMILIES, draws, is_bound
from tests.support.brute import simple_paths
from wavebound.bounds.placements import fibers as fiber_bound
from wavebound.bounds.placements.quick import quick_bound
from wavebound.bounds.placements.relaxation import Dual, Relaxation, slots_to_beat
from wavebound.bounds.placements.shortlist import shortlist
from wavebound.heuristics.placements.pool import OptionPool
from wavebound.heuristics.placements.search import Search
from wavebound.oracle.placements.program import PlacementProgram
from wavebound.oracle.placements.provers import Provers
from wavebound.problems import placeable
from wavebound.problems.network import Network
from wavebound.runtime.run import Stop
from wavebound.solvers import cpsat
from wavebound.verifier.placements import bounds, fibers, routes
from wavebound.verifier.placements.pricing import Prices, Pricing, Routes

pytestmark = pytest.mark.usefixtures("own_problems")

ON_FIBERS = ["declared min-fiber", "declared min-per-link"]
PRICED = [family for family in FAMILIES if family not in ON_FIBERS]
SLOTS_WITHOUT_A_SOLUTION = 6
MOST_LISTED = 10**5


class RunWithIncumbent(wb.Run):
    """A run that claims to have a solution with this objective, which need not exist."""

    objective = None

    def __init__(self, instance, objective):
        super().__init__(instance)
        self.objective = objective
        self.prove(quick_bound(instance))


def _one_worse(packing, optimum):
    if optimum is None:
        return None if packing.adds_fibers else SLOTS_WITHOUT_A_SOLUTION
    if not packing.optional:
        return optimum + 1
    return optimum - bounds.value_step(packing) if optimum else None


def _tightened(known, by_slot, run):
    relaxation = Relaxation(known, by_slot=by_slot)
    with suppress(Stop):
        relaxation.tighten(run)
    return relaxation


def _random_dual(known, slots, by_slot, rng):
    """Draw prices, of which many are 0, and quote under them with any effort."""
    packing = known.packing
    amounts = rng.choice([[0, 0, 0, 1], [0, 1, 2, 7], [1], [3, 4]])
    on_nodes = rng.choice([[0], amounts])
    passages = packing.periods * len(packing.network.nodes)
    cells = [
        rng.choices(amounts, k=packing.lanes) + rng.choices(on_nodes, k=passages)
        for _ in bounds.price_groups(packing, slots, by_slot)
    ]
    stock = rng.choices(amounts, k=len(packing.supplies))
    prices = Prices(slots, by_slot, cells, stock, rng.choice([1, 3, 10]))
    effort = rng.choice([0, 1, 3, 10, 10**4])
    pricing = Pricing(known, prices, lambda: None)
    least = [
        pricing.quote(request, effort, bounds.enough(packing, prices, request)).least
        for request, *_ in packing.kinds
    ]
    return Dual(prices, least, effort)


def _price(packing, prices, request, lightpaths):
    """What a request pays for its cells, its passages, its stock and its penalties."""
    paid = 0
    nodes = len(packing.network.nodes)
    for option, first in lightpaths:
        periods = packing.demands[request].periods
        passed = [packing.lanes + p * nodes + v for p in periods for v in option.walk[1:-1]]
        for slot in range(first, first + option.width):
            row = prices.cells[slot if prices.by_slot else option.zone]
            paid += sum(row[lane] for lane in (*option.lanes, *passed))
        paid += sum(prices.stock[stock] * amount for stock, amount in option.uses)
        paid += prices.value * option.cost
    return paid


@pytest.mark.parametrize("by_slot", [False, True])
@pytest.mark.parametrize("family", PRICED)
def test_the_bound_of_the_relaxation_holds(family, by_slot):
    met = 0
    for seed, case, instance in draws(family, 16):
        packing = placeable.packing_of(instance)
        incumbent = _one_worse(packing, case.optimum)
        run = RunWithIncumbent(instance, incumbent if by_slot or seed % 2 else None)
        _tightened(Routes(packing), by_slot, run)
        assert is_bound(instance, run.bound, case.optimum), seed
        assert not run.standing.infeasible or case.optimum is None, seed
        met += run.bound == case.optimum
    assert met >= 4


@pytest.mark.parametrize("family", PRICED)
def test_any_prices_give_a_bound_with_any_effort(family):
    for seed, (rules, best, optimum), instance in draws(family, 32):
        if best is None:
            continue
        rng = random.Random(seed)
        packing = placeable.packing_of(instance)
        plan = placeable.plan_of(instance, instance.solution_from(rules.solution(best)))
        for by_slot in (False, True) * 4:
            slots = packing.end if packing.optional else optimum + rng.randrange(3)
            prices, least, _ = _random_dual(Routes(packing), slots, by_slot, rng)
            assert is_bound(instance, bounds.bound(packing, prices, least), optimum), seed
            # The bound is seldom tight, so each quote is also held to what the optimum pays.
            for kind, quote in zip(packing.kinds, least):
                for request in (request for request in kind if plan[request]):
                    assert quote <= _price(packing, prices, request, plan[request]), seed


def _dual(source, known, run, rng):
    if source == "none" or known.packing.adds_fibers:
        return None
    if source == "random":
        return _random_dual(known, slots_to_beat(known.packing, run), rng.random() < 0.5, rng)
    return _tightened(known, source == "slot", run).best


@pytest.mark.parametrize("family", FAMILIES)
def test_the_shortlist_and_its_program_keep_an_optimum(family):
    for seed, (_, _, optimum), instance in draws(family, 24):
        if optimum is None:
            continue
        packing = placeable.packing_of(instance)
        known = Routes(packing)
        run = RunWithIncumbent(instance, _one_worse(packing, optimum))
        source = ["zone", "slot", "random", "zone", "none"][seed % 5]
        listed = shortlist(known, _dual(source, known, run, random.Random(seed)), run, MOST_LISTED)
        for by_slot in [True] if packing.adds_fibers else [True, False]:
            built = PlacementProgram(packing, listed, by_slot, run, MOST_LISTED)
            verdict = cpsat.search(built.model, wb.Run(instance), {})
            assert verdict.status == "optimal", (seed, by_slot)
            if built.objective is not None:
                assert is_bound(instance, verdict.value(built.objective), optimum), seed
            if by_slot:
                solution = placeable.solution_of(instance, built.plan_of(verdict.value))
                assert instance.check(solution) == optimum, seed


@pytest.mark.parametrize("family", ON_FIBERS)
def test_the_bound_by_single_arcs_holds(family):
    met = 0
    for seed, case, instance in draws(family, 60):
        packing = placeable.packing_of(instance)
        by_lane, solvable = fibers.choices_by_lane(packing)
        if not solvable:
            assert case.optimum is None, seed
            continue
        crowded = fiber_bound.crowded_wavelengths(by_lane, lambda: None)
        bound = fibers.objective_of(packing, fiber_bound.least_fibers(packing, by_lane, crowded))
        assert is_bound(instance, bound, case.optimum), seed
        met += bound == case.optimum
    assert met >= 20


@pytest.mark.parametrize("directed", [False, True])
def test_the_cheapest_pair_is_the_cheapest_of_all_disjoint_pairs(directed):
    for seed in range(300):
        rng = random.Random(seed)
        links = list(nx.gnm_random_graph(6, rng.randint(6, 10), seed).edges)
        network = Network(links, directed, range(6))
        on_arcs = rng.choices([0, 0, 1, 1, 2, 9, 9, math.inf], k=len(network.ends))
        on_nodes = rng.choices(rng.choice([[0], [0, 1, 5]]), k=6)

        def price(pair, on_arcs=on_arcs, on_nodes=on_nodes, network=network):
            """The price of two routes, which is infinite if they share a link."""
            one, other = ({frozenset(step) for step in pairwise(walk)} for walk in pair)
            paid = sum(on_arcs[network.arc[step]] for walk in pair for step in pairwise(walk))
            paid += sum(on_nodes[node] for walk in pair for node in walk[1:-1])
            return math.inf if one & other else paid

        least = min(map(price, combinations(simple_paths(links, [0], 5), 2)), default=math.inf)
        found, walks = routes.cheapest_pair(routes.Weights(network, on_arcs, on_nodes), 0, 5)
        assert found == least, seed
        assert found == math.inf or price(walks) == least, seed


def test_a_stock_that_only_a_function_uses_leaves_the_parents_bound():
    class Transceivers(wb.MaxThroughput):
        problem = "transceivers"

    def placements(instance):
        return wb.Placements(
            stock=dict.fromkeys(instance.nodes, 5),
            uses=lambda placement: {placement.path[0]: 1, placement.path[-1]: 1},
        )

    wb.declare_variant(Transceivers, placements=placements)
    links = list(nx.grid_2d_graph(5, 5).edges)
    links = [[5 * u[0] + u[1], 5 * v[0] + v[1]] for u, v in links]
    requests = random.Random(0).sample(list(combinations(range(25), 2)), 120)
    bounds_found = []
    for kind in (wb.MaxThroughput, Transceivers):
        run = wb.Run(instance := kind(links, requests, capacity=6))
        pool = OptionPool(Routes(placeable.packing_of(instance)))
        Provers(instance, Search(instance, pool)).first_bound(run)
        bounds_found.append(run.bound)
    parent, variant = bounds_found
    assert variant <= parent < len(requests)


def test_a_bound_that_leaves_the_shortlist_no_solution_needs_the_solvers_last_word(monkeypatch):
    def cut_short(solver, model, callback=None):
        solver.best_bound_callback(0.0)  # as on the way to a wrong INFEASIBLE
        return cp_model.UNKNOWN

    monkeypatch.setattr(cp_model.CpSolver, "solve", cut_short)
    run = wb.Run(instance := wb.MaxThroughput([(0, 1)], [(0, 1)] * 2, capacity=2))
    run.offer({"paths": [[0, 1], None], "first_slots": [0, None]})
    run.prove(2)
    pool = OptionPool(Routes(placeable.packing_of(instance)))
    with pytest.raises(wb.NotApplicable):
        Provers(instance, Search(instance, pool))._exactly(run)
    assert run.bound == 2
