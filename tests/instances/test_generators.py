from collections import Counter
from itertools import pairwise

import networkx as nx
import pytest

import wavebound as wb
from wavebound.catalog.generating import families


@pytest.mark.parametrize("family", families())
def test_a_seed_fixes_the_instance(family):
    settings = {"nodes": 12, "requests": 40} if family == "slr-planted" else {}
    instance = wb.generate(family, seed=3, **settings)
    assert instance == wb.generate(family, seed=3, **settings) == wb.from_dict(instance.to_dict())


@pytest.mark.parametrize("seed", range(5))
def test_holes_can_be_filled_and_blocked_squares_cannot(seed):
    holed, blocked = (wb.generate(f, order=6, seed=seed) for f in ("pls-holes", "pls-blocked"))
    assert wb.optimum(holed) == (holed.grid == 0).sum()
    assert wb.optimum(blocked) < (blocked.grid == 0).sum() == 30
    assert wb.optimum(wb.generate("pls-blocked", order=6, density=1, seed=seed)) == 0


def test_biconnected_networks():
    graph = nx.Graph(wb.generate("slr-biconnected", nodes=200).links)
    assert nx.is_biconnected(graph)
    assert {degree for _, degree in graph.degree} == set(range(2, 8))


def test_full_trees_load_every_arc():
    tree = wb.generate("tree-full", depth=4, load=7)
    loads = Counter(arc for path in tree.paths for arc in pairwise(path))
    assert list(loads.values()) == [7] * 60


def test_saturated_rings_have_no_room_for_a_path():
    ring = wb.generate("fiber-saturated", network="ring:9", capacity=5)
    loads = Counter(frozenset(step) for path in ring.paths for step in pairwise(path))
    around = [loads[frozenset((v % 9, (v + 1) % 9))] for v in range(10)]
    assert all(max(pair) == 5 for pair in pairwise(around))
