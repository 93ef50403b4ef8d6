"""Windows, remedies and conflicts against brute force, and the proofs made of them."""

import random
from itertools import combinations

import numpy as np
import pytest

import wavebound as wb
from tests.support import brute, tiny
from wavebound.bounds.fibers.crowding import crowding, narrowed
from wavebound.bounds.fibers.patterns import Patterns
from wavebound.bounds.fibers.remedies import Remedies
from wavebound.bounds.fibers.stars import star_bound
from wavebound.bounds.rwa.conflicts import conflict_bound
from wavebound.bounds.slr.turns import PRICE_SCALE, TurnBound
from wavebound.bounds.slr.whole_turns import WholeFlow
from wavebound.heuristics.slr.fitting import fit
from wavebound.oracle.stages import attempt
from wavebound.provers.fibers import _window
from wavebound.runtime.run import Run
from wavebound.verifier import fibers_remedies as obstructions


@pytest.mark.parametrize("seed", range(20))
def test_the_heaviest_pattern(seed):
    rng = random.Random(seed)
    weight = {
        rng.randrange(1, 128) & rng.randrange(1, 128) or 1: rng.randrange(9) for _ in range(9)
    }
    sets = (s for size in range(8) for s in combinations(weight, size))
    best = max(
        sum(map(weight.get, s)) for s in sets if not any(a & b for a, b in combinations(s, 2))
    )
    found, patterns = Patterns(list(weight)).heaviest(np.array(list(weight.values())), 3)
    assert found == best == obstructions._heaviest(weight, 7, lambda: None)
    assert best == max(sum(list(weight.values())[i] for i in pattern) for pattern in patterns)


@pytest.mark.parametrize("problem", ["min-fiber", "min-conversion", "fiber-conversion"])
def test_windows_never_cut_off_the_optimum_and_see_more_than_stars(problem):
    sharper = 0
    for seed in range(200):
        instance = wb.from_dict(data := tiny.instance(problem, seed))
        remedies, run = Remedies(instance), Run(instance)
        single = [arc for arc, fibers in enumerate(instance.least_fibers) if fibers == 1]
        for arcs in (single, single[1:]):
            if arcs and (found := crowding(instance, arcs, run, 0)):
                if problem == "min-fiber":
                    found = narrowed(instance, found, run)._replace(conversions=1)
                remedies.windows.append(found)
                need = obstructions._window(instance, _window(instance, found), lambda: None)
                assert need.least == found.conversions
        remedies.prove(run)
        bound = run.bound
        assert star_bound(instance) <= bound <= brute.optimum(data), data
        sharper += bound > star_bound(instance)
    assert sharper


@pytest.mark.parametrize("seed", range(12))
def test_windows_with_cut_paths_agree_with_the_plain_model(seed):
    links = [[0, 1], [1, 2], [2, 3], [3, 4], [4, 0], [0, 5], [2, 6]]
    paths = [[5, 0, 1, 2], [1, 2, 3], [6, 2, 3, 4], [3, 4, 0], [4, 0, 1], [5, 0, 4], [6, 2, 1]]
    chosen = paths[:5] * 2 + random.Random(seed).choices(paths, k=seed % 3)
    instance = wb.MinConversion(links, chosen, wb.PathColoring(links, chosen).load)
    best = wb.solve(instance, "cpsat").objective
    assert crowding(instance, range(7), Run(instance), best) is None
    assert best < 2 or crowding(instance, range(7), Run(instance), 1).conversions == best


@pytest.mark.parametrize("problem", ["min-fiber", "min-conversion", "fiber-conversion"])
def test_an_odd_ring_is_certified_by_remedies(problem):
    links, paths = (
        [[v, (v + 1) % 7] for v in range(7)],
        [[v, (v + 1) % 7, (v + 2) % 7] for v in range(7)],
    )
    ring = wb.from_dict({"problem": problem, "links": links, "paths": paths * 9, "capacity": 18})
    certificate = wb.certify(ring, wb.solve(ring), proof="lp").to_dict()
    assert wb.verify(certificate).kind == "remedies"
    assert certificate["format"] == {"min-fiber": 3}.get(problem, 2)
    assert certificate["objective"] == {"min-fiber": 8}.get(problem, 9)


def test_footprints_ask_for_a_second_fiber_on_a_ring_and_never_for_too_many():
    needing_two = 0
    for seed in range(12):
        rng = random.Random(seed)
        # Five paths go twice around the ring, and overlap by three links where they meet.
        paths = [[(start + hop) % 15 for hop in range(7)] for start in range(0, 15, 3)]
        paths[0] = paths[0][rng.randrange(3) :]
        paths[2] = paths[2][: 7 - rng.randrange(3)]
        ring = wb.MinFiber([[v, (v + 1) % 15] for v in range(15)], paths, capacity=2)
        best, run = brute.optimum(ring.to_dict()), Run(ring)
        remedies = Remedies(ring)
        while window := crowding(
            ring, np.flatnonzero(remedies.prove(run).extra == 0).tolist(), run, 0
        ):
            remedies.windows.append(narrowed(ring, window, run))
        assert run.bound == best
        needing_two += best >= 17
    assert needing_two


def test_footprints_are_refused_where_they_say_nothing():
    ring = {"links": [[v, (v + 1) % 5] for v in range(5)], "capacity": 2}
    ring["paths"] = [[v, (v + 1) % 5, (v + 2) % 5] for v in range(5)]
    window = {"links": ring["links"], "footprints": [[path, 1] for path in range(5)]}
    assert obstructions._window(wb.MinFiber(**ring), window, lambda: None).least == 1
    with pytest.raises(wb.InvalidProof, match="may convert"):
        obstructions._window(wb.FiberConversion(**ring), window, lambda: None)
    with pytest.raises(wb.InvalidProof, match="misses its window"):
        obstructions._window(wb.MinFiber(**ring), window | {"links": [[0, 1]]}, lambda: None)


def test_conflicts():
    sharper = 0
    for seed in range(200):
        data = tiny.instance("rwa", seed)
        run = Run(instance := wb.from_dict(data))
        attempt(lambda part: conflict_bound(part.instance, part), run)
        assert (run.bound or 0) <= brute.optimum(data), data
        sharper += (run.bound or 0) > wb.solve(instance, "shortest-first-fit").bound
    assert sharper
    assert wb.optimum(wb.generate("rwa-crossing", side=3, k=2)) == 18


@pytest.mark.parametrize("problem", ["slr", "alr"])
def test_the_flow_through_turns_settled_and_in_whole_lightpaths(problem):
    for seed in range(25):
        instance = wb.from_dict(data := tiny.instance(problem, seed))
        run, settled = Run(instance), TurnBound(instance)
        settled.settle(Run(instance))
        WholeFlow(instance).bound(run)
        assert brute.optimum(data) <= run.bound <= settled.value // PRICE_SCALE <= run.bound + 1, (
            data
        )


def test_a_best_routing_is_wired():
    instance = wb.generate(
        "slr-network", network="topohub:sndlib/polska", requests=60, router_size=8
    )
    routes = WholeFlow(instance).routing(run := Run(instance))
    fit(instance, routes, run, 3_000_000)
    assert run.objective == len(routes) > wb.solve(instance, "lonca").objective
