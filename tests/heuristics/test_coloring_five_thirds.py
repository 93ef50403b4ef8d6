"""The 5L/3 coloring of bidirected trees, and the invariants of its proof."""

import math
import random
from collections import defaultdict
from itertools import pairwise

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wavebound as wb
from wavebound.heuristics.coloring import five_thirds


def crowded_tree(seed, nodes, degree, load):
    """Random paths, the long ones first, for as long as they fit under the load."""
    rng = random.Random(seed)
    tree = nx.Graph()
    tree.add_edges_from((v, (v - 1) // degree) for v in range(1, nodes))
    drawn = [nx.shortest_path(tree, *rng.sample(range(nodes), 2)) for _ in range(6 * nodes * load)]
    loads = defaultdict(int)
    paths = []
    for path in sorted(drawn, key=lambda path: len(path) < 3):
        if all(loads[arc] < load for arc in pairwise(path)):
            paths.append(path)
            loads.update({arc: loads[arc] + 1 for arc in pairwise(path)})
    return wb.PathColoring(list(tree.edges), paths, directed=True)


def holds_the_invariants(tree):
    result = wb.solve(tree, "tree-five-thirds")
    third = math.ceil(tree.load / 3)
    colors_on_link = defaultdict(set)
    for path, color in zip(tree.paths, result.solution.wavelengths):
        for hop in pairwise(path):
            colors_on_link[frozenset(hop)].add(color)
    return result.objective <= 5 * third and max(map(len, colors_on_link.values())) <= 4 * third


@given(st.integers(0, 999), st.integers(2, 40), st.integers(1, 6), st.integers(1, 12))
def test_the_guarantee_and_the_limit_on_each_link(seed, nodes, degree, load):
    assert holds_the_invariants(crowded_tree(seed, nodes, degree, load))


@pytest.mark.parametrize("degree", [2, 3, 5])
def test_the_exact_model_takes_every_step(monkeypatch, degree):
    monkeypatch.setattr(five_thirds, "by_matchings", lambda step, run: None)
    for seed in range(6):
        assert holds_the_invariants(crowded_tree(seed, 31, degree, 3 + 3 * (seed % 2)))


def test_it_needs_a_bidirected_tree():
    with pytest.raises(wb.NotApplicable, match="bidirected"):
        wb.solve(wb.PathColoring([[0, 1]], [[0, 1]]), "tree-five-thirds")
