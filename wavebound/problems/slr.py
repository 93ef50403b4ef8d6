"""Lightpaths through shift Latin routers (SLR).

Every node is a router with K input ports and K output ports, on which wavelength k passes from
input i to output (i + k) mod K. Each fiber is plugged into one output of its tail and one input of
its head, and a port without a fiber is an *access port*, where lightpaths start and end. So the
wiring alone decides where the light goes.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, NotRequired, TypedDict

from wavebound.problems import fields, limits
from wavebound.problems.base import S, Solution
from wavebound.problems.errors import InputError, InvalidSolution
from wavebound.problems.fields import JsonObject, Node, show
from wavebound.problems.networked import Lit, Requested, unconverted
from wavebound.problems.readonly import derived

Lightpath = tuple[int, tuple[int, ...]]  # a wavelength, and the numbers of the nodes that it passes
Port = tuple[int, int]  # the number of a node, and that of one of its ports

# Past this many fibers times wavelengths, tracing all lightpaths for the details of a result
# would overrun a time limit.
_MOST_TRACED_FOR_DETAILS = 300_000

FiberEntry = TypedDict("FiberEntry", {"from": Node, "to": Node, "out_port": int, "in_port": int})


class LightpathEntry(TypedDict):
    """A lightpath in a solution. Only those of ``ALR`` and ``WRS`` name their ``fibers``."""

    source: Node
    target: Node
    wavelength: int
    nodes: list[Node]
    fibers: NotRequired[list[int]]  # for each hop, which of its link's fibers it takes


@dataclass(frozen=True, eq=False, repr=False)
class RouterProblem(Requested[S]):
    """Satisfy the most requests in a network of routers: ``SLR``, or one of its relaxations.

    Attributes:
        router_size: K, the number of inputs, of outputs and of wavelengths of every router.
        multiplicity: m, the number of fibers in each direction of a link.
    """

    maximize = True
    unit = "requests satisfied"
    _latin: ClassVar[bool] = True  # whether just one wavelength joins an input to an output

    router_size: int
    multiplicity: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        size = fields.integer(self.router_size, "router_size", 1, limits.ROUTER_SIZE)
        multiplicity = fields.integer(self.multiplicity, "multiplicity", 1, limits.ROUTER_SIZE)
        self.normalize(router_size=size, multiplicity=multiplicity)
        limits.within(2 * multiplicity * len(self.links), 2 * limits.LINKS, "fibers")
        degrees = [len(neighbors) for neighbors in self.network.neighbors]
        degree = max(degrees, default=0)
        least_size = multiplicity * degree + 1  # a port for each fiber, and one for access
        if size < least_size:
            node = self.nodes[degrees.index(degree)]
            raise InputError(
                f"router_size: {size} is too small: node {show(node)} has degree {degree} "
                f"at multiplicity {multiplicity}, so it must be at least {least_size}"
            )

    def _directed(self) -> bool:
        return True

    @derived
    def fibers(self) -> list[tuple[int, int]]:
        """The tail and the head of each fiber. Fiber f lies on arc f // ``multiplicity``."""
        return [ends for ends in self.network.ends for _ in range(self.multiplicity)]

    @derived
    def ports(self) -> list[tuple[list[int], list[int]]]:
        """For each node, the fibers that enter it and the fibers that leave it."""
        entering: list[list[int]] = [[] for _ in self.nodes]
        leaving: list[list[int]] = [[] for _ in self.nodes]
        for fiber, (tail, head) in enumerate(self.fibers):
            entering[head].append(fiber)
            leaving[tail].append(fiber)
        return list(zip(entering, leaving))

    @property
    def always_solvable(self) -> bool:
        """True, since a solution need not satisfy any request."""
        return True

    def lit(self, solution: S) -> list[Lit]:
        """List the solution's ``lightpaths`` for pictures."""
        entries: Iterable[LightpathEntry] = getattr(solution, "lightpaths", ())
        return [
            unconverted(self.network.walk(entry["nodes"], ""), entry["wavelength"])
            for entry in entries
        ]

    def summary(self) -> str:
        """Give the size of the network, the requests, K and m in words."""
        return f"{super().summary()}, K = {self.router_size}, m = {self.multiplicity}"


def terminals(instance: RouterProblem, node: int) -> int:
    """Count the lightpaths that may start, or end, at a node on one fiber.

    A Latin router has one for each access port. A switch has one for each wavelength.
    """
    if not instance._latin:
        return instance.router_size
    entering, _ = instance.ports[node]
    return instance.router_size - len(entering)


def per_turn(instance: RouterProblem) -> int:
    """Count the lightpaths that may pass from one given fiber to another."""
    return 1 if instance._latin else instance.router_size


def read_lightpath(
    instance: RouterProblem, value: object, place: str, more_fields: Sequence[str] = ()
) -> Lightpath:
    """Read an entry of a solution's ``lightpaths``, whose nodes must join its two ends."""
    network = instance.network
    entry = fields.record(value, place, ("source", "target", "wavelength", "nodes", *more_fields))
    walk = network.walk(entry["nodes"], f"{place}.nodes")
    source = network.find(entry["source"], place)
    target = network.find(entry["target"], place)
    if (source, target) != (walk[0], walk[-1]):
        raise InvalidSolution(f"{place}: its nodes do not run from its source to its target")
    highest = instance.router_size - 1
    return fields.integer(entry["wavelength"], f"{place}.wavelength", 0, highest), walk


def write_lightpath(
    instance: RouterProblem, wavelength: int, walk: Sequence[int]
) -> LightpathEntry:
    """Make an entry of a solution's ``lightpaths``."""
    nodes = instance.network.names(walk)
    return {"source": nodes[0], "target": nodes[-1], "wavelength": wavelength, "nodes": nodes}


def connectivity(instance: RouterProblem, walks: Iterable[Sequence[int]]) -> JsonObject:
    """Count the pairs of nodes that one lightpath joins, and the share that at most two join."""
    node_count = len(instance.nodes)
    in_one_hop: list[set[int]] = [set() for _ in range(node_count)]
    for walk in walks:
        in_one_hop[walk[0]].add(walk[-1])
    single_hop_pairs = 0
    two_hop_pairs = 0
    for source, targets in enumerate(in_one_hop):
        in_two_hops = targets.union(*(in_one_hop[relay] for relay in targets))
        single_hop_pairs += len(targets - {source})
        two_hop_pairs += len(in_two_hops - {source})
    all_pairs = node_count * (node_count - 1)
    two_hop_share = two_hop_pairs / all_pairs if all_pairs else 1.0
    return {"single_hop_pairs": single_hop_pairs, "two_hop_share": two_hop_share}


@dataclass(frozen=True)
class Wiring(Solution):
    """A solution of ``SLR``.

    Attributes:
        fibers: The ``from``, ``to``, ``out_port`` and ``in_port`` of every fiber. They alone
            decide the objective.
        lightpaths: The ``source``, ``target``, ``wavelength`` and ``nodes`` of lightpaths that
            satisfy requests. They may be left out, but those that are listed must be real.
    """

    fibers: list[FiberEntry]
    lightpaths: Sequence[LightpathEntry] = ()


@dataclass(frozen=True, eq=False, repr=False)
class SLR(RouterProblem[Wiring]):
    """Plug the fibers into shift Latin routers so that most requests get a lightpath.

    In such a router, wavelength k on input i leaves by output (i + k) mod K. A lightpath runs from
    an input without a fiber to an output without one, and satisfies at most one request. A solution
    has the ports of all ``fibers``, and may list the ``lightpaths``. The keywords ``name``,
    ``nodes``, ``positions`` and ``lengths`` are those of ``PathColoring``.

    Args:
        links: Each link as a pair of nodes; or a networkx graph, its edges, or a data frame.
        requests: A list of ``[source, target]``, or ``"all"`` for every ordered pair of nodes.
        router_size: K, the number of inputs, of outputs and of wavelengths of every router.
        multiplicity: m, the number of fibers in each direction of a link.

    Raises:
        InputError: A field is invalid, or K is not above m times the highest degree.

    Example:
        >>> import wavebound as wb
        >>> wb.SLR([(0, 1), (1, 2)], "all", router_size=3)
        <slr: 3 nodes, 2 links, 6 requests, K = 3, m = 1>
    """

    problem = "slr"
    solution_type = Wiring

    def score(self, solution: Wiring) -> int:
        """Trace the light through the wiring, and count the requests that it satisfies."""
        traced = Counter(_trace_requested(self, solution))
        requested = Counter(self.endpoints)
        joined = Counter((walk[0], walk[-1]) for _, walk in traced.elements())
        satisfied = (joined & requested).total()
        # Each listed lightpath uses up one that was traced, and one request.
        for i, entry in enumerate(fields.items(solution.lightpaths, "lightpaths")):
            place = f"lightpaths[{i}]"
            wavelength, walk = read_lightpath(self, entry, place)
            traced[wavelength, walk] -= 1
            requested[walk[0], walk[-1]] -= 1
            if traced[wavelength, walk] < 0:
                raise InvalidSolution(f"{place}: the fibers do not make this lightpath")
            if requested[walk[0], walk[-1]] < 0:
                raise InvalidSolution(f"{place}: no request is left for it")
        return satisfied

    def lit(self, solution: Wiring) -> list[Lit]:
        """List the solution's ``lightpaths`` for pictures, or else all that its wiring makes."""
        if listed := super().lit(solution):
            return listed
        traced = _trace(self, solution, sources=set(range(len(self.nodes))))
        return [unconverted(walk, wavelength) for wavelength, walk in traced]

    def details(self, solution: Wiring) -> JsonObject:
        """Report ``single_hop_pairs`` and ``two_hop_share``, unless the network is very large."""
        if len(self.fibers) * self.router_size > _MOST_TRACED_FOR_DETAILS:
            return {}
        traced = _trace(self, solution, sources=set(range(len(self.nodes))))
        return connectivity(self, (walk for _, walk in traced))


def _trace_requested(instance: SLR, solution: Wiring) -> Iterator[Lightpath]:
    return _trace(instance, solution, sources={source for source, _ in instance.endpoints})


def _trace(instance: SLR, solution: Wiring, sources: set[int]) -> Iterator[Lightpath]:
    """Yield every lightpath that starts at one of these nodes and takes at least one fiber."""
    size = instance.router_size
    plugs = plugs_of(instance, solution)
    inputs_with_fiber = set(plugs.values())
    for source, first_output in plugs:
        if source not in sources:
            continue
        for wavelength in range(size):
            if (source, (first_output - wavelength) % size) in inputs_with_fiber:
                continue  # this light came in on a fiber, not on an access port
            # Each wavelength permutes the ports, so light from an access port cannot loop.
            walk = [source]
            output = (source, first_output)
            while output in plugs:
                node, input_port = plugs[output]
                walk.append(node)
                output = (node, (input_port + wavelength) % size)
            yield wavelength, tuple(walk)


def plugs_of(instance: SLR, solution: Wiring) -> dict[Port, Port]:
    """Check the solution's fibers, and map the output port of each to its input port."""
    plugs: dict[Port, Port] = {}
    inputs_with_fiber: set[Port] = set()
    unplugged = Counter(instance.fibers)
    highest = instance.router_size - 1
    for i, fiber in enumerate(fields.items(solution.fibers, "fibers", len(instance.fibers))):
        place = f"fibers[{i}]"
        fields.record(fiber, place, ("from", "to", "out_port", "in_port"))
        tail, head = instance.network.walk([fiber["from"], fiber["to"]], place)
        start = (tail, fields.integer(fiber["out_port"], f"{place}.out_port", 0, highest))
        end = (head, fields.integer(fiber["in_port"], f"{place}.in_port", 0, highest))
        unplugged[tail, head] -= 1
        if unplugged[tail, head] < 0:
            raise InvalidSolution(f"{place}: its link has no further fiber in this direction")
        if start in plugs or end in inputs_with_fiber:
            raise InvalidSolution(f"{place}: one of its ports already holds a fiber")
        plugs[start] = end
        inputs_with_fiber.add(end)
    return plugs


def wire(instance: SLR, out_ports: Sequence[int], in_ports: Sequence[int]) -> Wiring:
    """Build the solution that gives each fiber these ports, with lightpaths in request order."""
    names = instance.nodes
    fibers: list[FiberEntry] = [
        {"from": names[tail], "to": names[head], "out_port": int(start), "in_port": int(end)}
        for (tail, head), start, end in zip(instance.fibers, out_ports, in_ports, strict=True)
    ]
    unused: dict[tuple[int, int], list[Lightpath]] = {}
    for wavelength, walk in _trace_requested(instance, Wiring(fibers)):
        unused.setdefault((walk[0], walk[-1]), []).append((wavelength, walk))
    lightpaths = []
    for pair in instance.endpoints:
        if unused.get(pair):
            wavelength, walk = unused[pair].pop()
            lightpaths.append(write_lightpath(instance, wavelength, walk))
    return Wiring(fibers, lightpaths)
