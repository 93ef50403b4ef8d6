"""The heuristics for path coloring, against their guarantees and on their bad cases."""

import random
from collections import Counter
from itertools import combinations, pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import wavebound as wb
from tests.support import tiny
from wavebound.heuristics.coloring.shannon import edge_coloring

seeds = st.integers(0, 10**6)


@given(st.integers(1, 5), st.integers(1, 11), seeds)
def test_bins_stays_within_three_halves(depth, load, seed):
    tree = wb.generate("tree-full", depth=depth, load=load, seed=seed)
    assert load <= wb.solve(tree, "bins").objective <= 3 * load // 2


@pytest.mark.parametrize("load", [4, 5])
def test_bins_reaches_its_guarantee(load):
    trees = [wb.generate("tree-full", depth=5, load=load, seed=seed) for seed in range(20)]
    assert max(wb.solve(tree, "bins").objective for tree in trees) == 3 * load // 2


def test_bins_on_a_tree_without_a_node_of_degree_two():
    paths = [[a, "O", b] for a in "ABC" for b in "ABC" if a != b]
    star = wb.PathColoring(tiny.STAR["links"], paths, directed=True)
    assert wb.solve(star, "bins").objective <= 3


@pytest.mark.parametrize(
    ("links", "paths", "directed", "message"),
    [
        ([[0, 1], [1, 2], [2, 0]], [], True, "not a tree: it has a cycle"),
        ([[0, 1], [2, 3]], [], True, "2 separate parts"),
        ([[0, 1]], [], False, "not bidirected"),
        ([[0, v] for v in range(1, 5)], [], True, "not binary"),
        ([[0, 1], [1, 2]], [[0, 1]], True, "leaf to leaf"),
        ([[0, 1], [1, 2]], [[0, 1, 2]], True, "not fully loaded"),
    ],
)
def test_bins_says_what_is_missing(links, paths, directed, message):
    with pytest.raises(wb.NotApplicable, match=message):
        wb.solve(wb.PathColoring(links, paths, directed=directed), "bins")


@given(st.integers(2, 30), st.integers(1, 80), st.integers(2, 6), st.booleans(), seeds)
def test_tree_greedy_stays_below_twice_the_load(nodes, paths, degree, directed, seed):
    tree = wb.generate(
        "tree-random", nodes=nodes, paths=paths, max_degree=degree, directed=directed, seed=seed
    )
    assert wb.solve(tree, "tree-greedy").objective <= 2 * tree.load - 1


def test_first_fit_is_misled_where_dsatur_is_not():
    line = wb.PathColoring(list(pairwise(range(4))), [[0, 1], [2, 3], [0, 1, 2], [1, 2, 3]])
    assert (wb.solve(line, "first-fit").objective, wb.solve(line, "dsatur").objective) == (3, 2)


@given(seeds)
def test_each_round_of_repeated_medp_is_a_maximum(seed):
    tree = wb.generate("tree-random", nodes=8, paths=11, seed=seed)
    colors = wb.solve(tree, "repeated-medp").solution.wavelengths
    for color, size in Counter(colors).items():
        left = [list(pairwise(path)) for path, c in zip(tree.paths, colors) if c >= color]
        for larger in combinations(left, size + 1):
            arcs = [arc for route in larger for arc in route]
            assert len(set(arcs)) < len(arcs)


@given(
    st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5), st.integers(1, 7)), max_size=9), seeds
)
def test_shannon_edge_coloring(bundles, seed):
    edges = [(u, v) for u, v, copies in bundles if u != v for _ in range(copies)]
    random.Random(seed).shuffle(edges)
    colors = edge_coloring(edges)
    ends = [(v, color) for edge, color in zip(edges, colors) for v in edge]
    assert len(set(ends)) == len(ends)
    assert all(color < 3 * max(Counter(v for v, _ in ends).values()) // 2 for color in colors)


@pytest.mark.parametrize("degree", [4, 5, 6, 9])
def test_shannon_recolors_where_first_fit_would_fail(degree):
    """In this order first fit needs 2D - 1 colors."""
    for seed in range(200):
        rng = random.Random(seed)
        edges = [(0, 2)] * (degree - 1) + [(3, 4)] * (degree - 1) + [(3, 5)]
        edges += [(u, u + 1) for u in range(10, 10 + 2 * degree, 2) for _ in range(degree - 1)]
        fillers = range(10, 8 + 2 * degree, 2)
        edges += [(1, u) for u in fillers] + [(0, 1)]
        if seed:  # dense random multigraphs reach the rarer branches
            stubs = rng.sample(list(range(5)) * degree, 5 * degree)
            edges = sorted((u, v) for u, v in zip(stubs[::2], stubs[1::2]) if u != v)
        colors = edge_coloring(edges)
        assert max(colors) < 3 * degree // 2
        assert len({(v, c) for edge, c in zip(edges, colors) for v in edge}) == 2 * len(edges)


@given(st.integers(1, 9), st.integers(1, 9), st.integers(1, 9))
def test_tree_shannon_on_heavy_triangles(a, b, c):
    paths = [path for path, copies in zip(tiny.STAR["paths"], (a, b, c)) for _ in range(copies)]
    star = wb.PathColoring(tiny.STAR["links"], paths)
    assert wb.solve(star, "tree-shannon").objective == a + b + c <= 3 * star.load // 2


@given(st.integers(2, 25), st.integers(1, 90), st.integers(2, 9), seeds)
def test_tree_shannon_stays_within_three_halves(nodes, paths, degree, seed):
    tree = wb.generate(
        "tree-random", nodes=nodes, paths=paths, max_degree=degree, directed=False, seed=seed
    )
    assert wb.solve(tree, "tree-shannon").objective <= 3 * tree.load // 2


@given(st.integers(1, 5), st.integers(1, 9), seeds)
def test_bins_general_stays_within_the_bounds_of_bins_and_first_fit(depth, load, seed):
    full = wb.generate("tree-full", depth=depth, load=load, seed=seed)
    assert wb.solve(full, "bins-general").objective <= 3 * load // 2
    tree = wb.generate("tree-random", nodes=4 * depth, paths=6 * load, seed=seed)
    assert wb.solve(tree, "bins-general").objective <= 2 * tree.load - 1
