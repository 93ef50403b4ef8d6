"""The two relaxations of shift Latin routers: arbitrary Latin routers, and switches.

Neither has a wiring to choose. A solution lists its lightpaths, and the checker counts how often
they use each *resource*, such as one wavelength on one fiber.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from wavebound.problems import fields
from wavebound.problems.base import Solution
from wavebound.problems.coloring import labels
from wavebound.problems.errors import InvalidSolution
from wavebound.problems.fields import JsonObject
from wavebound.problems.slr import (
    LightpathEntry,
    RouterProblem,
    connectivity,
    read_lightpath,
    terminals,
    write_lightpath,
)

Resource = tuple[str | int, ...]  # its kind in words, and then the numbers that say which one
Need = tuple[Resource, int]  # a resource, and how many lightpaths may use it

# The two sides of a router's access ports: where lightpaths start, and where they end.
_START = 0
_END = 1


@dataclass(frozen=True)
class Lightpaths(Solution):
    """A solution of ``ALR`` or ``WRS``.

    Attributes:
        lightpaths: For each satisfied request, its ``source``, ``target``, ``wavelength`` and
            ``nodes``, and in ``fibers`` which of its link's fibers each hop takes.
    """

    lightpaths: list[LightpathEntry]


@dataclass(frozen=True, eq=False, repr=False)
class SwitchedProblem(RouterProblem[Lightpaths]):
    """A network of routers whose tables may be chosen to suit the lightpaths."""

    solution_type = Lightpaths

    def score(self, solution: Lightpaths) -> int:
        """Check that the lightpaths overuse no fiber, router or request, and count them."""
        requested = Counter(self.endpoints)
        used: Counter[Resource] = Counter()
        entries = fields.items(solution.lightpaths, "lightpaths")
        for i, entry in enumerate(entries):
            place = f"lightpaths[{i}]"
            wavelength, walk = read_lightpath(self, entry, place, more_fields=["fibers"])
            fibers = _read_fibers(self, walk, entry["fibers"], f"{place}.fibers")
            pair = (walk[0], walk[-1])
            request: Need = (("a request", *pair), requested[pair])
            for resource, limit in (request, *needs_of(self, wavelength, fibers)):
                used[resource] += 1
                if used[resource] > limit:
                    raise InvalidSolution(f"{place} needs {resource[0]}, and none is left")
        return len(entries)

    def details(self, solution: Lightpaths) -> JsonObject:
        """Report ``single_hop_pairs`` and ``two_hop_share``."""
        walks = [self.network.walk(entry["nodes"], "") for entry in solution.lightpaths]
        return connectivity(self, walks)


def _read_fibers(
    instance: SwitchedProblem, walk: Sequence[int], choices: object, place: str
) -> list[int]:
    """Read which of its link's fibers each hop takes, and return the numbers of those fibers."""
    arcs = instance.network.arcs_of(walk)
    on_link = labels(choices, place, len(arcs), instance.multiplicity - 1)
    return [arc * instance.multiplicity + choice for arc, choice in zip(arcs, on_link)]


@dataclass(frozen=True, eq=False, repr=False)
class WRS(SwitchedProblem):
    """Satisfy the most requests with wavelength routing switches.

    The only rule is that a fiber carries each wavelength once, so the optimum is at least that of
    ``ALR``. A solution has ``lightpaths``. The keywords ``name``, ``nodes``, ``positions`` and
    ``lengths`` are those of ``PathColoring``.

    Args:
        links: Each link as a pair of nodes; or a networkx graph, its edges, or a data frame.
        requests: A list of ``[source, target]``, or ``"all"`` for every ordered pair of nodes.
        router_size: K, the number of wavelengths.
        multiplicity: m, the number of fibers in each direction of a link.

    Raises:
        InputError: A field is invalid, or K is not above m times the highest degree.
    """

    problem = "wrs"
    _latin = False


@dataclass(frozen=True, eq=False, repr=False)
class ALR(SwitchedProblem):
    """Satisfy the most requests with arbitrary Latin routers.

    The entries in use of each router's table must form a partial Latin square, so the optimum lies
    between those of ``SLR`` and ``WRS``. A solution has ``lightpaths``. The keywords ``name``,
    ``nodes``, ``positions`` and ``lengths`` are those of ``PathColoring``.

    Args:
        links: Each link as a pair of nodes; or a networkx graph, its edges, or a data frame.
        requests: A list of ``[source, target]``, or ``"all"`` for every ordered pair of nodes.
        router_size: K, the number of inputs, of outputs and of wavelengths of every router.
        multiplicity: m, the number of fibers in each direction of a link.

    Raises:
        InputError: A field is invalid, or K is not above m times the highest degree.
    """

    problem = "alr"


def needs_of(instance: SwitchedProblem, wavelength: int, fibers: Sequence[int]) -> Iterator[Need]:
    """Yield all that a lightpath on these fibers needs, from one access port to the other."""
    for entering, leaving in pairwise([None, *fibers, None]):
        yield from turn_needs(instance, entering, leaving, wavelength)


def turn_needs(
    instance: SwitchedProblem, entering: int | None, leaving: int | None, wavelength: int
) -> Iterator[Need]:
    """Yield what light needs to pass from one fiber to the next. None is an access port."""
    if leaving is not None:
        yield ("its wavelength on a fiber", leaving, wavelength), 1
    if not instance._latin:
        return
    if entering is not None and leaving is not None:
        yield ("the table entry between two fibers", entering, leaving), 1
    elif leaving is not None:
        yield from _access_needs(instance, _START, leaving, wavelength)
    elif entering is not None:
        yield from _access_needs(instance, _END, entering, wavelength)


def _access_needs(
    instance: SwitchedProblem, side: int, fiber: int, wavelength: int
) -> Iterator[Need]:
    """Yield what a lightpath needs to start, or to end, at a Latin router.

    The lightpaths that start there are the edges of a bipartite graph between the router's fibers
    and the wavelengths. Giving them access ports is coloring these edges, and by König's theorem
    s ports suffice exactly if no fiber and no wavelength has more than s. The same holds for the
    lightpaths that end there.
    """
    tail, head = instance.fibers[fiber]
    node = tail if side == _START else head
    access_ports = terminals(instance, node)
    yield ("an access port for its fiber", side, fiber), access_ports
    yield ("an access port for its wavelength", side, node, wavelength), access_ports


def lightpaths_of(
    instance: SwitchedProblem, found: Iterable[tuple[int, Sequence[int]]]
) -> Lightpaths:
    """Build the solution with these (wavelength, fibers) lightpaths, in request order."""
    unused: dict[tuple[int, int], list[LightpathEntry]] = {}
    for wavelength, fibers in found:
        hops = [instance.fibers[fiber] for fiber in fibers]
        source, _ = hops[0]
        walk = [source, *(head for _, head in hops)]
        entry = write_lightpath(instance, wavelength, walk)
        entry["fibers"] = [fiber % instance.multiplicity for fiber in fibers]
        unused.setdefault((source, walk[-1]), []).append(entry)
    lightpaths = []
    for pair in instance.endpoints:
        if unused.get(pair):
            lightpaths.append(unused[pair].pop())
    return Lightpaths(lightpaths)
