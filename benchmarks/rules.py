"""auto on variants with rules and model code of their own: python -m benchmarks.rules --seed N.

The baseline on each line is the variant's own CP-SAT model, `cpsat`, with the same time. None of
these variants uses placements, though the first could.
"""

import argparse
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

import networkx as nx
import numpy as np

import wavebound as wb
from benchmarks.measure import JsonObject, isolated
from benchmarks.variant_suite import backbone

_WAVELENGTHS = 40
_FORBIDDEN_SHARE = 0.1


class Forbidding(wb.MinFiber):
    """Some links cannot carry some wavelengths."""

    problem = "forbidding"
    forbidden: Sequence[tuple[int | str, int | str, int]] = ()

    def banned(self) -> Iterator[tuple[int, int]]:
        """Yield each path with each wavelength that it may not take."""
        on_link: dict[frozenset[object], list[int]] = {}
        for u, v, wavelength in self.forbidden:
            on_link.setdefault(frozenset((u, v)), []).append(wavelength)
        for number, path in enumerate(self.paths):
            for link in pairwise(path):
                for wavelength in on_link.get(frozenset(link), ()):
                    yield number, wavelength

    def rules(self, solution: wb.Solution) -> None:
        wavelengths = solution.to_dict()["wavelengths"]
        for path, wavelength in self.banned():
            if wavelengths[path] == wavelength:
                raise wb.InvalidSolution(f"path {path} has a forbidden wavelength")


def _forbid(instance: Forbidding, built: wb.Formulation) -> None:
    for key in set(instance.banned()):
        built.model.add(built.variables["color"][key] == 0)


class Balanced(wb.PathColoring):
    """No wavelength carries more than ``most`` paths."""

    problem = "balanced"
    most: int = 1

    def rules(self, solution: wb.Solution) -> None:
        if max(Counter(solution.to_dict()["wavelengths"]).values()) > self.most:
            raise wb.InvalidSolution("a wavelength has too many paths")


def _balance(instance: Balanced, built: wb.Formulation) -> None:
    by_wavelength: dict[int, list[object]] = {}
    for (_, wavelength), chosen in built.variables["color"].items():
        by_wavelength.setdefault(wavelength, []).append(chosen)
    for own in by_wavelength.values():
        built.model.add(sum(own) <= instance.most)  # type: ignore[arg-type]


class Paired(wb.MaxThroughput):
    """The requests 2i and 2i + 1 are served together, or not at all."""

    problem = "paired"

    def rules(self, solution: wb.Solution) -> None:
        paths = solution.to_dict()["paths"]
        for one, other in zip(paths[::2], paths[1::2]):
            if (one is None) != (other is None):
                raise wb.InvalidSolution("only one request of a pair is served")


def _pair(instance: Paired, built: wb.Formulation) -> None:
    served = built.variables["served"]
    for request in range(1, instance.size, 2):
        built.model.add(served[request - 1] == served[request])


def _declare() -> None:
    wb.declare_variant(Forbidding, cpsat=_forbid)
    wb.declare_variant(Balanced, cpsat=_balance)
    wb.declare_variant(Paired, cpsat=_pair)


def _routed(network: str, count: int, rng: np.random.Generator) -> JsonObject:
    links = backbone(network).links
    graph = nx.Graph(links)
    nodes = sorted(graph)
    pairs = (rng.choice(len(nodes), 2, replace=False) for _ in range(count))
    paths = [nx.shortest_path(graph, nodes[source], nodes[target]) for source, target in pairs]
    return {"links": links, "paths": paths}


def _draw(seed: int) -> Iterator[JsonObject]:
    rng = np.random.default_rng(seed)
    for count, label in ((2000, "one-pair"), (500, "a-tenth"), (2000, "a-tenth")):
        data = _routed("germany50", count, rng)
        pairs = [[u, v, w] for u, v in data["links"] for w in range(_WAVELENGTHS)]
        size = 1 if label == "one-pair" else int(_FORBIDDEN_SHARE * len(pairs))
        forbidden = [pairs[i] for i in rng.choice(len(pairs), size, replace=False)]
        fields = {"problem": "forbidding", "capacity": _WAVELENGTHS, "forbidden": forbidden}
        yield data | fields | {"name": f"forbidding-{label}-germany50-{count}"}
    data = _routed("germany50", 300, rng)
    yield data | {"problem": "balanced", "most": 8, "name": "balanced-germany50-300"}
    data = _routed("nobel-us", 200, rng)
    requests = [[path[0], path[-1]] for path in data.pop("paths")]
    fields = {"problem": "paired", "requests": requests, "capacity": 12}
    yield data | fields | {"name": "paired-nobel-us-200"}


def _measure(data: JsonObject, method: str, seconds: float) -> str:
    _declare()
    try:
        result = wb.solve(wb.from_dict(data), method, time_limit=seconds)
    except wb.NotApplicable:
        return f"{'too large':>24}"
    objective, bound = ("-" if n is None else n for n in (result.objective, result.bound))
    return f"{objective:>8}{bound:>8}{result.seconds:6.1f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="take the instances with this in their name")
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--no-baseline", action="store_true")
    arguments = parser.parse_args()
    methods = ["auto"] if arguments.no_baseline else ["auto", "cpsat"]
    print(f"{'':36}" + "".join(f"{method:>8}{'bound':>8}{'':17}" for method in methods))
    for data in _draw(arguments.seed):
        if arguments.only in data["name"]:
            measured = (isolated(_measure, data, name, arguments.time_limit) for name in methods)
            columns = "".join(f"{found}{peak:6} MB" for found, peak in measured)
            print(f"{data['name']:36}{columns}", flush=True)


if __name__ == "__main__":
    main()
