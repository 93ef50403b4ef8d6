"""Every bound against brute force. Each must also beat the cheap bound somewhere."""

import math
import random
from itertools import combinations, product

import numpy as np
import pytest

import wavebound as wb
from tests.support import brute, tiny
from tests.support.declared import cheap_bound
from wavebound.bounds import pls
from wavebound.bounds.coloring import Windows
from wavebound.bounds.fibers import stars
from wavebound.bounds.rwa import flow
from wavebound.bounds.slr.turns import PRICE_SCALE, TurnBound
from wavebound.problems.pls import legal_triples
from wavebound.runtime.run import Run
from wavebound.verifier.kinds import bound_of
from wavebound.verifier.proof import never_give_up


def lp(square):
    lines, count = pls.lines_of(np.argwhere(legal_triples(square.grid)), square.order)
    return math.floor(pls.bound_from_prices(lines, pls.relax(lines, count, Run(square))[1])[0])


def windows(instance):
    found = Windows(instance)
    found.tighten(Run(instance), largest=4)
    return found.best.bound if found.best else 0


def turns(instance):
    run = Run(instance)
    run.offer(wb.solve(instance, "lonca" if instance.problem == "slr" else "k-shortest").solution)
    TurnBound(instance).tighten(run, 150)
    return run.bound if run.bound is not None else instance.size


def lengths(instance):
    return flow.price_bound(instance, flow.best_prices(instance, Run(instance)))


BOUNDS = [
    ("pls", lp),
    ("path-coloring", windows),
    *((problem, turns) for problem in ("slr", "alr", "wrs")),
    ("rwa", lengths),
    *(
        (p, stars.star_bound)
        for p in ("min-fiber", "min-conversion", "min-per-link", "fiber-conversion")
    ),
]


@pytest.mark.parametrize(("problem", "bound"), BOUNDS)
def test_valid_and_useful(problem, bound):
    sharper = 0
    for seed in range(50 if problem in ("slr", "alr", "wrs") else 200):
        data = tiny.instance(problem, seed)
        instance = wb.from_dict(data)
        sign, value = -1 if instance.maximize else 1, bound(instance)
        assert sign * value <= sign * brute.optimum(data), data
        sharper += sign * value > sign * cheap_bound(instance)
    assert sharper


@pytest.mark.parametrize("seed", range(40))
def test_any_prices_give_a_bound(seed):
    rng = np.random.default_rng(seed)
    data = tiny.instance("alr", seed)
    bound = TurnBound(wb.from_dict(data))
    prices = rng.integers(0, PRICE_SCALE // 2, len(bound.capacity)) * (
        rng.random(len(bound.capacity)) < 0.3
    )
    assert bound.evaluate(prices)[0] // PRICE_SCALE >= brute.optimum(data)
    data = tiny.instance("rwa", seed)
    instance = wb.from_dict(data)
    lengths = rng.integers(1, 9, len(instance.network.ends))
    half_transits = rng.choice([0, 3, 40], len(instance.network.nodes))
    assert flow.length_bound(instance, lengths) <= brute.optimum(data)
    prices = flow.FlowPrices(lengths, half_transits)
    assert flow.price_bound(instance, prices) <= brute.optimum(data)


@pytest.mark.parametrize(("directed", "optimum"), [(False, 3), (True, 1)])
def test_three_links_have_room_for_one_transit_unless_they_are_directed(directed, optimum):
    star = wb.RWA(
        [["O", leaf] for leaf in "ABC"], [["A", "B"], ["B", "C"], ["C", "A"]], directed=directed
    )
    assert lengths(star) == brute.optimum(star.to_dict()) == optimum
    only_the_center = {"kind": "transits", "lengths": [], "transits": [["O", 1]]}
    assert bound_of(star, only_the_center, optimum, never_give_up)[0] == optimum
    certificate = wb.certify(star)
    expected = ("lengths", 1) if directed else ("transits", 3)
    assert (certificate.kind, certificate.to_dict()["format"]) == expected


@pytest.mark.parametrize("seed", range(25))
def test_star_cuts_hold_for_every_assignment(seed):
    rng = random.Random(seed)
    pairs = list(combinations(range(1, rng.choice([4, 4, 6])), 2))
    paths = [[u, 0, v] for u, v in rng.choices(pairs, k=rng.randint(3, 5))]
    instance = wb.FiberConversion([[0, v] for v in range(1, 6)], paths, 2)
    cuts, least = list(stars.obstructions(instance, instance.least_fibers)), instance.least_fibers
    for rows in product(product(range(2), repeat=2), repeat=len(paths)):
        fibers, _ = instance.usage(instance.solution_from({"wavelengths": rows}))
        for excess, arcs, joints, _ in cuts:
            converted = sum(rows[p][0] != rows[p][1] for p, _ in joints)
            assert converted + 2 * sum(fibers[a] - least[a] for a in arcs) >= excess


def test_flow_bounds_agree_with_the_published_ones(data):
    for name, network, expected in (("NSF.1", "NSF", 22), ("EON", "EON", 22), ("ATT", "ATT", 20)):
        instance = wb.load(data / f"rwa/{network}.net", demands=data / f"rwa/{name}.trf")
        assert lengths(instance) == expected
