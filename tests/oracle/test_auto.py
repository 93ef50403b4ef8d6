from functools import partial

import pytest

import wavebound as wb
from tests.support import brute, tiny
from wavebound.oracle import rwa, stages
from wavebound.oracle.stages import attempt
from wavebound.runtime.run import Run

MID_SIZED = [
    ("pls-random", {"order": 9, "density": 0.45}),
    ("pls-random", {"order": 16, "density": 0.65}),
    ("slr-network", {"network": "ring:5", "requests": 16, "router_size": 3}),
    ("slr-network", {"network": "ladder:3", "requests": 20, "router_size": 4, "problem": "alr"}),
    ("tree-full", {"depth": 4, "load": 5}),
    ("fiber-saturated", {"network": "ring:14", "capacity": 5, "problem": "path-coloring"}),
    *(
        ("fiber-saturated", {"network": "topohub:sndlib/polska", "capacity": 3, "problem": problem})
        for problem in ("min-fiber", "min-conversion", "min-per-link", "fiber-conversion")
    ),
    ("rsa-backbone", {"network": "topohub:sndlib/polska", "requests": 6}),
    ("rwa-random", {"network": "rings:2x4", "requests": 12}),
    (
        "rwa-random",
        {"network": "ring:6", "requests": 9, "problem": "rounds", "switches": "elementary"},
    ),
]


@pytest.mark.parametrize(("family", "settings"), MID_SIZED, ids=str)
def test_auto_agrees_with_the_plain_model(family, settings):
    for seed in range(2):
        instance = wb.generate(family, seed=seed, **settings)
        plain = wb.solve(instance, "cpsat")
        assert plain.status == "optimal"
        assert wb.optimum(instance, seed=seed, workers=1 + seed % 2) == plain.objective


def test_a_failure_in_one_task_ends_the_others_and_is_raised():
    def endless(part):
        for _ in part.slices():
            pass

    with pytest.raises(ZeroDivisionError):
        stages.together(Run(wb.PLS([[0]]), workers=2), [endless, lambda part: 1 / 0], 1e9)


def test_progress_moves_toward_the_optimum():
    seen = []
    result = wb.solve(
        wb.generate("tree-full", depth=4, load=8), progress=lambda *now: seen.append(now)
    )
    assert seen[0] == (None, 8)
    assert seen[-1] == (result.objective, result.bound)
    assert len(seen) > 2


@pytest.mark.parametrize(
    ("family", "settings", "baseline"),
    [
        ("pls-random", {"order": 20, "density": 0.6}, "match+"),
        ("slr-biconnected", {"nodes": 20, "requests": 150}, "lonca"),
        ("tree-full", {"depth": 5, "load": 16}, "dsatur"),
        ("fiber-saturated", {"network": "ring:20", "capacity": 12, "fibers": 2}, "greedy-length"),
        (
            "fiber-saturated",
            {"network": "petersen", "capacity": 12, "problem": "min-conversion"},
            "greedy-length",
        ),
        ("rwa-relation", {"network": "mesh:5x5", "k": 4}, "k-shortest"),
    ],
)
def test_local_search_beats_the_papers_and_ignores_where_slices_end(
    family, settings, baseline, monkeypatch
):
    instance = wb.generate(family, **settings)
    first = wb.solve(instance, "local-search", steps=300_000)
    assert instance.better(first.objective, wb.solve(instance, baseline).objective)
    monkeypatch.setattr("wavebound.runtime.pacing._SLICE_SECONDS", 0.0003)
    assert wb.solve(instance, "local-search", steps=300_000).solution == first.solution


@pytest.mark.parametrize("seed", range(3))
def test_routes_find_their_way_around_a_jam(data, seed):
    instance = wb.load(data / "rwa/ATT.net", demands=data / "rwa/ATT.trf")
    assert wb.optimum(instance, seed=seed) == 20


def test_the_plan_for_placements_alone_settles_rwa():
    for seed in range(40):
        data = tiny.instance("rwa", seed)
        run = wb.Run(instance := wb.from_dict(data))
        spread = [7 * request for request in range(instance.size)]
        run.offer({"paths": instance.network.paths(instance.shortest), "wavelengths": spread})
        attempt(partial(rwa._solve_by_placements, instance), run)
        assert run.objective == run.bound == brute.optimum(data)
