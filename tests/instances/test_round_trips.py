"""Whatever is written reads back as the same instance or is refused, and is mostly read."""

import os
import random
from collections import Counter

import networkx as nx
import pytest

import wavebound as wb
from tests.support import layouts

DRAWS = int(os.environ.get("WAVEBOUND_DRAWS", 25))


def campaign(trial):
    refused = 0
    for seed in range(DRAWS):
        try:
            trial(random.Random(seed))
        except wb.InputError:
            refused += 1
    print(f"{refused} of {DRAWS} refused")
    assert refused < 0.5 * DRAWS


@pytest.mark.parametrize("name", layouts.NETWORKS)
def test_networks(tmp_path, name):
    def trial(rng):
        nodes, links = layouts.network(rng)
        (tmp_path / "n").write_bytes(layouts.saved(rng, layouts.NETWORKS[name](nodes, links)))
        found = wb.load(tmp_path / "n", demands="all")
        names = dict(zip(sorted(found.nodes), nodes)) if "bare" in name else {}
        kept = found.lengths if name.endswith("km") else [0] * len(found.links)
        assert {
            frozenset(str(names.get(v, v)) for v in link): km for link, km in zip(found.links, kept)
        } == {frozenset((str(u), str(v))): km * name.endswith("km") for u, v, km in links}, links
        assert (len(found.nodes), found.directed) == (len(nodes), "arcs" in name)

    campaign(trial)


@pytest.mark.parametrize("name", layouts.DEMANDS)
def test_demands(tmp_path, name):
    def trial(rng):
        nodes, links = layouts.network(rng)
        graph = nx.Graph([link[:2] for link in links])
        nx.write_gml(nx.compose(nx.empty_graph(nodes), graph), tmp_path / "n")
        pairs = dict.fromkeys(tuple(rng.sample(nodes, 2)) for _ in range(rng.choice([2, 3, 4, 9])))
        demands = [(s, t, rng.randint(1, 3), nx.shortest_path(graph, s, t)) for s, t in pairs]
        (tmp_path / "d").write_bytes(layouts.saved(rng, layouts.DEMANDS[name](nodes, demands)))
        unit = {"demand_unit": 100} if "100" in name else {}
        found = wb.load(tmp_path / "n", demands=tmp_path / "d", **unit)
        routed = hasattr(found, "paths")
        assert routed == ("paths" in name) or all(len(path) == 2 for *_, path in demands), demands
        assert Counter(found.paths if routed else found.pairs) == {
            tuple(map(str, path if routed else (s, t))): count for s, t, count, path in demands
        }

    campaign(trial)


@pytest.mark.parametrize("name", layouts.SQUARES)
def test_squares(tmp_path, name):
    def trial(rng):
        order, density = rng.choice([3, 3, 4, 4, 5, 8]), rng.choice([0.3, 0.6, 0.8])
        square = wb.generate("pls-random", order=order, density=density, seed=rng.randrange(999))
        grid = square.grid.tolist()
        (tmp_path / "s").write_bytes(layouts.saved(rng, layouts.SQUARES[name](grid)))
        assert wb.load(tmp_path / "s") == square, grid

    campaign(trial)
