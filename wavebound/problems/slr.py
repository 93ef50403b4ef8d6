"""Lightpaths through shift Latin routers."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from wavebound.problems import fields, limits
from wavebound.problems.base import S, Solution
from wavebound.problems.errors import InputError, InvalidSolution
from wavebound.problems.fields import show
from wavebound.problems.networked import Lit, Requested
from wavebound.problems.readonly import derived

Lightpath = tuple[int, tuple[int, ...]]  # a wavelength, and the node numbers that it passes


@dataclass(frozen=True, eq=False, repr=False)
class RouterProblem(Requested[S]):
    """Each link is ``multiplicity`` fibers each way, between routers of ``router_size`` ports."""

    maximize = True
    unit = "requests satisfied"
    _latin: ClassVar[bool] = True  # a table entry switches one wavelength

    router_size: int
    multiplicity: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        size = fields.integer(self.router_size, "router_size", 1, limits.ROUTER_SIZE)
        m = fields.integer(self.multiplicity, "multiplicity", 1, limits.ROUTER_SIZE)
        self.normalize(router_size=size, multiplicity=m)
        limits.within(2 * m * len(self.links), 2 * limits.LINKS, "fibers")
        degrees = [len(adjacent) for adjacent in self.network.neighbors]
        if size <= m * (degree := max(degrees, default=0)):
            raise InputError(
                f"router_size: {size} is too small: node {show(self.nodes[degrees.index(degree)])} "
                f"has degree {degree} at multiplicity {m}, so it must be at least {m * degree + 1}"
            )

    def _directed(self) -> bool:
        return True

    @derived
    def fibers(self) -> list[tuple[int, int]]:
        """The tail and head of every fiber; fiber f lies on arc f // multiplicity."""
        return [ends for ends in self.network.ends for _ in range(self.multiplicity)]

    @derived
    def ports(self) -> list[tuple[list[int], list[int]]]:
        """For each node, the fibers that enter it and those that leave it."""
        ports: list[tuple[list[int], list[int]]] = [([], []) for _ in self.nodes]
        for f, (tail, head) in enumerate(self.fibers):
            ports[head][0].append(f)
            ports[tail][1].append(f)
        return ports

    @property
    def always_solvable(self) -> bool:
        return True

    def lit(self, solution: Any) -> list[Lit]:
        walks = [(self.network.walk(p["nodes"], ""), p["wavelength"]) for p in solution.lightpaths]
        return [Lit(walk, [int(w)] * (len(walk) - 1)) for walk, w in walks]

    def _read_lightpath(self, entry: Any, place: str, *more: str) -> Lightpath:
        fields.record(entry, place, ("source", "target", "wavelength", "nodes", *more))
        walk = self.network.walk(entry["nodes"], f"{place}.nodes")
        ends = tuple(self.network.find(entry[end], place) for end in ("source", "target"))
        if ends != (walk[0], walk[-1]):
            raise InvalidSolution(f"{place}: its nodes do not run from its source to its target")
        top = self.router_size - 1
        return fields.integer(entry["wavelength"], f"{place}.wavelength", 0, top), walk

    def _write_lightpath(self, wavelength: int, walk: Sequence[int]) -> dict[str, Any]:
        nodes = self.network.names(walk)
        return {"source": nodes[0], "target": nodes[-1], "wavelength": wavelength, "nodes": nodes}

    def _reach(self, walks: Sequence[Sequence[int]]) -> dict[str, Any]:
        """The pairs that one lightpath joins, and the share that at most two join."""
        direct: list[set[int]] = [set() for _ in self.nodes]
        for walk in walks:
            direct[walk[0]].add(walk[-1])
        single = sum(len(reached - {v}) for v, reached in enumerate(direct))
        double = sum(
            len(reached.union(*(direct[u] for u in reached)) - {v})
            for v, reached in enumerate(direct)
        )
        pairs = len(self.nodes) * (len(self.nodes) - 1)
        return {"single_hop_pairs": single, "two_hop_share": double / pairs if pairs else 1.0}

    def summary(self) -> str:
        return f"{super().summary()}, K = {self.router_size}, m = {self.multiplicity}"


def terminals(instance: RouterProblem, node: int) -> int:
    """The most lightpaths that start, or end, at the node on one fiber: its access ports."""
    return instance.router_size - len(instance.ports[node][0]) * instance._latin


def per_turn(instance: RouterProblem) -> int:
    """The most lightpaths that pass from one given fiber to another."""
    return 1 if instance._latin else instance.router_size


@dataclass(frozen=True)
class Wiring(Solution):
    """The ports of every fiber and, optionally, the lightpaths that satisfy requests."""

    fibers: list[dict[str, Any]]
    lightpaths: Sequence[dict[str, Any]] = ()


@dataclass(frozen=True, eq=False, repr=False)
class SLR(RouterProblem[Wiring]):
    """Plug the fibers into shift Latin routers so that most requests get a lightpath."""

    problem = "slr"
    solution_type = Wiring

    def _trace(self, solution: Wiring, everywhere: bool = False) -> Iterator[Lightpath]:
        """The lightpaths over at least one fiber, from the requests' sources or from everywhere."""
        plugs, size = plugs_of(self, solution), self.router_size
        inputs = set(plugs.values())
        sources = {source for source, _ in self.endpoints}
        for source, output in (start for start in plugs if everywhere or start[0] in sources):
            for wavelength in range(size):
                if (source, (output - wavelength) % size) in inputs:
                    continue  # this light came in on a fiber, not on an access port
                # Each wavelength permutes the ports, so light from an access port cannot loop.
                walk, at = [source], (source, output)
                while at in plugs:
                    node, port = plugs[at]
                    walk.append(node)
                    at = node, (port + wavelength) % size
                yield wavelength, tuple(walk)

    def score(self, solution: Wiring) -> int:
        lit, wanted = Counter(self._trace(solution)), Counter(self.endpoints)
        joined = Counter((walk[0], walk[-1]) for _, walk in lit.elements())
        satisfied = (joined & wanted).total()
        for i, entry in enumerate(fields.items(solution.lightpaths, "lightpaths")):
            wavelength, walk = self._read_lightpath(entry, f"lightpaths[{i}]")
            lit[wavelength, walk] -= 1
            wanted[walk[0], walk[-1]] -= 1
            if lit[wavelength, walk] < 0:
                raise InvalidSolution(f"lightpaths[{i}]: the fibers do not make this lightpath")
            if wanted[walk[0], walk[-1]] < 0:
                raise InvalidSolution(f"lightpaths[{i}]: no request is left for it")
        return satisfied

    def lit(self, solution: Wiring) -> list[Lit]:
        traced = self._trace(solution, everywhere=True)
        return super().lit(solution) or [Lit(walk, [w] * (len(walk) - 1)) for w, walk in traced]

    def details(self, solution: Wiring) -> dict[str, Any]:
        if len(self.fibers) * self.router_size > 300_000:
            return {}  # tracing them all would overrun a time limit
        return self._reach([walk for _, walk in self._trace(solution, everywhere=True)])


def plugs_of(instance: SLR, solution: Wiring) -> dict[tuple[int, int], tuple[int, int]]:
    """(tail, output port) -> (head, input port), for every fiber."""
    plugs: dict[tuple[int, int], tuple[int, int]] = {}
    inputs: set[tuple[int, int]] = set()
    unplugged, top = Counter(instance.fibers), instance.router_size - 1
    for i, fiber in enumerate(fields.items(solution.fibers, "fibers", len(instance.fibers))):
        place = f"fibers[{i}]"
        fields.record(fiber, place, ("from", "to", "out_port", "in_port"))
        tail, head = instance.network.walk([fiber["from"], fiber["to"]], place)
        start = tail, fields.integer(fiber["out_port"], f"{place}.out_port", 0, top)
        end = head, fields.integer(fiber["in_port"], f"{place}.in_port", 0, top)
        unplugged[tail, head] -= 1
        if unplugged[tail, head] < 0:
            raise InvalidSolution(f"{place}: its link has no further fiber in this direction")
        if start in plugs or end in inputs:
            raise InvalidSolution(f"{place}: one of its ports already holds a fiber")
        plugs[start] = end
        inputs.add(end)
    return plugs


def wire(instance: SLR, out_ports: Sequence[int], in_ports: Sequence[int]) -> Wiring:
    """The solution with these ports, one for each fiber, and its lightpaths in request order."""
    names = instance.nodes
    fibers = [
        {"from": names[tail], "to": names[head], "out_port": int(start), "in_port": int(end)}
        for (tail, head), start, end in zip(instance.fibers, out_ports, in_ports, strict=True)
    ]
    lit: dict[tuple[int, int], list[Lightpath]] = {}
    for wavelength, walk in instance._trace(Wiring(fibers)):
        lit.setdefault((walk[0], walk[-1]), []).append((wavelength, walk))
    served = [lit[pair].pop() for pair in instance.endpoints if lit.get(pair)]
    return Wiring(fibers, [instance._write_lightpath(*lightpath) for lightpath in served])
