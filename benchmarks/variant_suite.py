"""The variant suite: twenty instances with one more rule than the papers' problems.

The networks are SNDlib's, undirected, and the requests are random pairs. Each instance is given as
its JSON form, since the examples declare most of the problems.
"""

from collections.abc import Iterator
from functools import cache
from itertools import islice
from pathlib import Path

import networkx as nx
import numpy as np

import wavebound as wb
from benchmarks.measure import JsonObject

_EXAMPLES = ("hop_limit", "forbidden", "weighted_pls", "multi_core", "scheduled")
_RATES = (100, 200, 400)  # in Gb/s
_FORBIDDEN_SHARE = 0.1
_OCCUPIED_SHARE = 0.2
_GIVEN_ROUTES = 3
_FIBER_WAVELENGTHS = 40
_HIGHEST_WEIGHT = 9
_LATEST_START = 19
_LONGEST_DURATION = 8


def load_examples() -> None:
    for name in _EXAMPLES:
        wb.load_plugin(Path(__file__).parents[1] / "examples" / f"{name}.py")


@cache
def backbone(name: str) -> wb.RWA:
    """Load one of SNDlib's networks."""
    network = wb.load(f"topohub:sndlib/{name}", problem="rwa")
    assert isinstance(network, wb.RWA)
    return network


def draw(seed: int, scale: int = 1) -> Iterator[JsonObject]:
    """Draw the suite. ``scale`` multiplies the requests, and leaves the two squares out."""
    suite = _Draws(np.random.default_rng(seed), scale)
    yield suite.forbidden("germany50", 2000)
    yield suite.forbidden("germany50", 500)
    yield suite.forbidden("nobel-us", 500)
    yield suite.hops("cost266", 2000)
    yield suite.hops("nobel-us", 100)
    yield suite.hops("nobel-us", 500)
    yield suite.rates("multi-core", "nobel-us", 600, 160) | {"problem": "multi-core", "cores": 4}
    yield suite.protected("germany50", 500)
    yield suite.protected("nobel-us", 100)
    yield suite.protected("nobel-us", 500)
    yield suite.routes("germany50", 500)
    yield suite.scheduled("nobel-us", 500, 8)
    yield suite.throughput("cost266", 1000, 40)
    yield suite.throughput("germany50", 2000, 80)
    yield suite.throughput("nobel-us", 500, 32)
    yield suite.occupied("cost266", 1000, 40)
    yield suite.rates("throughput-rates", "germany50", 1000, 320)
    yield suite.rates("throughput-rates", "nobel-us", 200, 320)
    if scale == 1:
        yield suite.weighted_pls(20, 60)
        yield suite.weighted_pls(30, 75)


class _Draws:
    """Each method draws one instance of a family."""

    def __init__(self, rng: np.random.Generator, scale: int) -> None:
        self.rng = rng
        self.scale = scale

    def _requests(self, family: str, network: str, count: int) -> JsonObject:
        count *= self.scale
        links = backbone(network).links
        nodes = sorted({node for link in links for node in link})
        pairs = (self.rng.choice(len(nodes), 2, replace=False) for _ in range(count))
        requests = [[nodes[source], nodes[target]] for source, target in pairs]
        return {"name": f"{family}-{network}-{count}", "links": links, "requests": requests}

    def _slots(self, data: JsonObject, slots: int, share: float) -> list[list[object]]:
        cells = ([u, v, slot] for u, v in data["links"] for slot in range(slots))
        return [cell for cell in cells if self.rng.random() < share]

    def forbidden(self, network: str, count: int) -> JsonObject:
        data = self._requests("forbidden", network, count)
        graph = nx.Graph(data["links"])
        paths = [nx.shortest_path(graph, *pair) for pair in data.pop("requests")]
        forbidden = self._slots(data, _FIBER_WAVELENGTHS, _FORBIDDEN_SHARE)
        fields = {"paths": paths, "capacity": _FIBER_WAVELENGTHS, "forbidden": forbidden}
        return data | fields | {"problem": "forbidden"}

    def hops(self, network: str, count: int) -> JsonObject:
        data = self._requests("hops", network, count)
        return data | {"problem": "hop-limited", "max_hops": nx.diameter(nx.Graph(data["links"]))}

    def protected(self, network: str, count: int) -> JsonObject:
        data = self._requests("protected", network, count)
        return data | {"problem": "rsa", "widths": 1, "protected": True}

    def routes(self, network: str, count: int) -> JsonObject:
        data = self._requests("routes", network, count)
        graph = nx.Graph(data["links"])
        routes = [
            list(islice(nx.shortest_simple_paths(graph, *pair), _GIVEN_ROUTES))
            for pair in data["requests"]
        ]
        return data | {"problem": "rsa", "widths": 1, "routes": routes}

    def throughput(self, network: str, count: int, capacity: int) -> JsonObject:
        data = self._requests("throughput", network, count)
        return data | {"problem": "max-throughput", "capacity": capacity}

    def occupied(self, network: str, count: int, capacity: int) -> JsonObject:
        data = self._requests("throughput-occupied", network, count)
        occupied = self._slots(data, capacity, _OCCUPIED_SHARE)
        return data | {"problem": "max-throughput", "capacity": capacity, "occupied": occupied}

    def scheduled(self, network: str, count: int, capacity: int) -> JsonObject:
        data = self._requests("scheduled", network, count)
        starts = self.rng.integers(0, _LATEST_START + 1, len(data["requests"]))
        ends = starts + self.rng.integers(1, _LONGEST_DURATION + 1, len(starts))
        times = np.column_stack([starts, ends]).tolist()
        return data | {"problem": "scheduled", "capacity": capacity, "times": times}

    def rates(self, family: str, network: str, count: int, capacity: int) -> JsonObject:
        data = self._requests(family, network, count)
        lengths = backbone(network).lengths
        rates = self.rng.choice(_RATES, len(data["requests"])).tolist()
        widths = wb.RSA.from_demands([{"rate": rate} for rate in rates], guard=1)["widths"]
        fields = {"lengths": lengths, "widths": widths, "values": rates, "capacity": capacity}
        return data | fields | {"problem": "max-throughput"}

    def weighted_pls(self, order: int, percent: int) -> JsonObject:
        seed = int(self.rng.integers(2**31))
        square = wb.generate("pls-random", order=order, density=percent / 100, seed=seed)
        weights = self.rng.integers(1, _HIGHEST_WEIGHT + 1, (order, order)).tolist()
        name = f"weighted-pls-{order}-{percent}"
        return square.to_dict() | {"problem": "weighted-pls", "name": name, "weights": weights}
