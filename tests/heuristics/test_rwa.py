import hashlib
import json
import random
from collections import Counter
from itertools import combinations, pairwise, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wavebound as wb
from tests.support import brute
from wavebound.heuristics.rwa import walks
from wavebound.heuristics.rwa.mesh import Mesh
from wavebound.runtime.jit import random_state

seeds = st.integers(0, 10**6)


@given(st.integers(3, 7), st.integers(1, 8), st.booleans(), seeds)
def test_ring_cut_is_within_two(nodes, requests, directed, seed):
    ring = wb.generate(
        "rwa-random", network=f"ring:{nodes}", requests=requests, directed=directed, seed=seed
    )
    assert wb.solve(ring, "ring-cut").objective <= 2 * brute.optimum(ring.to_dict())


def test_ring_cut_can_need_twice_the_optimum():
    ring = wb.RWA([[0, 1], [1, 2], [2, 0]], [[0, 1], [2, 0]])
    assert (wb.solve(ring, "ring-cut").objective, wb.optimum(ring)) == (2, 1)


@given(st.integers(1, 3), st.integers(3, 4), st.integers(1, 7), seeds)
def test_tree_of_rings_is_within_three(rings, size, requests, seed):
    instance = wb.generate(
        "rwa-random", network=f"rings:{rings}x{size}", requests=requests, seed=seed
    )
    assert wb.solve(instance, "tree-of-rings").objective <= 3 * brute.optimum(instance.to_dict())


@pytest.mark.parametrize(
    ("network", "method", "message"),
    [
        ("star:3", "ring-cut", "not a ring: node 0 has degree 3"),
        ("ladder:3", "tree-of-rings", "not a tree of rings"),
        ("ring:6", "mesh", "not a mesh"),
        ("petersen", "mesh", "not a mesh"),
    ],
)
def test_the_wrong_network_is_named(network, method, message):
    with pytest.raises(wb.NotApplicable, match=message):
        wb.solve(wb.generate("rwa-random", network=network), method)


def test_a_disconnected_request_is_named():
    with pytest.raises(wb.InputError, match=r"requests\[0\]: there is no route from 0 to 3"):
        wb.RWA([[0, 1], [2, 3]], [[0, 3]])


@given(st.lists(st.integers(2, 4), min_size=1, max_size=4), seeds)
def test_a_mesh_is_recognized_under_any_labels(sides, seed):
    graph, rng = nx.grid_graph(sides), random.Random(seed)
    name = dict(zip(graph, rng.sample(range(999), len(graph))))
    links = rng.sample([(name[u], name[v]) for u, v in graph.edges], graph.number_of_edges())
    instance = wb.RWA(links, [rng.sample(list(name.values()), 2) for _ in range(9)])
    assert Mesh(instance.network).sides == sorted(sides)
    assert wb.solve(instance, "mesh").objective <= 9


@given(
    st.integers(2, 7), st.integers(2, 7), st.integers(1, 4), st.sampled_from([1, 3, 24, 200]), seeds
)
def test_rounds_on_meshes(width, height, k, capacity, seed):
    instance = wb.generate(
        "rwa-relation",
        network=f"mesh:{width}x{height}",
        k=k,
        problem="rounds",
        capacity=capacity,
        switches="elementary",
        seed=seed,
    )
    for method, more in (("mesh-rounds", {}), ("random-rounds", {"probability": 0.3})):
        result = wb.solve(instance, method, seed=seed, **more)
        assert result.bound <= result.objective == max(result.solution.rounds) + 1


def test_walks_follow_the_conditioned_distribution():
    """All lazy walks of three steps, against the sampler."""
    graph = nx.Graph([(0, 1), (0, 2), (1, 2), (2, 3)])
    walker = walks.Walker(wb.RWA(graph, []).network, 1)
    exact = Counter()
    for middle in product(graph, repeat=2):
        steps = list(pairwise((0, *middle, 1)))
        chance = np.prod([1 if u == v else graph.has_edge(u, v) / len(graph[u]) for u, v in steps])
        exact[tuple(walks.without_loops((0, *middle, 1)))] += chance
    random_bits = random_state(np.random.default_rng(0))
    chances = walks._arrival_chances(walker.graph, 1, 3)
    drawn = Counter(
        tuple(walks._conditioned_walk(walker.graph, chances, 0, random_bits)) for _ in range(8000)
    )
    for walk, chance in exact.items():
        assert drawn[walk] / 8000 == pytest.approx(chance / exact.total(), abs=0.015)


def test_every_two_routes_cross_in_the_family_of_theorem_one():
    data = wb.generate("rwa-crossing", side=3).to_dict()
    for one, other in combinations(brute.all_routes(data), 2):
        assert all(a & b for a, b in product(one, other))


def test_elementary_switches_separate_whole_components():
    line = {"links": list(pairwise(range(5))), "requests": [[0, 2], [1, 3], [2, 4]], "capacity": 2}
    solution = {
        "paths": [[0, 1, 2], [1, 2, 3], [2, 3, 4]],
        "wavelengths": [0, 1, 0],
        "rounds": [0] * 3,
    }
    assert wb.Rounds(**line).check(solution) == 1
    with pytest.raises(wb.InvalidSolution, match="paths 0 and 2 have one wavelength"):
        wb.Rounds(**line, switches="elementary").check(solution)


def test_fewest_conflicts_counts_routes_and_not_shared_links():
    # From 0 to 3, the upper way meets one route on all three links, and the lower way two routes.
    links = [[0, 1], [1, 2], [2, 3], [0, 4], [4, 5], [5, 6], [6, 3]]
    instance = wb.RWA(links, [[0, 3], [4, 5], [5, 6], [0, 3]])
    assert wb.solve(instance, "fewest-conflicts").solution.paths[3] == [0, 1, 2, 3]
    twice = wb.RWA(links, [[0, 3], [0, 3]])
    assert [wb.solve(twice, "fewest-conflicts", k=k).objective for k in (1, 2)] == [2, 1]


@pytest.mark.parametrize(
    ("method", "network", "factor"),
    [("ring-rounds", "ring:7", 2), ("tree-rounds", "tree:8", 2), ("tree-rounds", "rings:2x4", 3)],
)
def test_rounds_on_trees_and_rings(method, network, factor):
    for seed in range(8):
        settings = {"network": network, "problem": "rounds", "capacity": 2, "requests": 14}
        instance = wb.generate("rwa-random", seed=seed, **settings)
        assert wb.solve(instance, method).objective <= factor * wb.optimum(instance)


def test_local_search_gives_the_solution_of_the_first_release():
    instance = wb.generate("rwa-random", network="mesh:4x4", requests=30)
    found = wb.solve(instance, "local-search", seed=3, steps=3000).solution.to_dict()
    digest = hashlib.md5(json.dumps(found, sort_keys=True).encode()).hexdigest()
    assert digest == "e3e9225f587e6cae482174deb75a28bd"
