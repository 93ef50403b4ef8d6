"""The two relaxations of shift Latin routers: arbitrary Latin routers, and switches."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from wavebound.problems import fields
from wavebound.problems.base import Solution
from wavebound.problems.coloring import labels
from wavebound.problems.errors import InvalidSolution
from wavebound.problems.slr import RouterProblem, terminals

Need = tuple[tuple[Any, ...], int]  # something that lightpaths use, and how many may


@dataclass(frozen=True)
class Lightpaths(Solution):
    """Each has ``source``, ``target``, ``wavelength``, ``nodes`` and, for each hop, ``fibers``."""

    lightpaths: list[dict[str, Any]]


@dataclass(frozen=True, eq=False, repr=False)
class SwitchedProblem(RouterProblem[Lightpaths]):
    solution_type = Lightpaths

    def score(self, solution: Lightpaths) -> int:
        wanted, used, m = Counter(self.endpoints), Counter[Any](), self.multiplicity
        entries = fields.items(solution.lightpaths, "lightpaths")
        for i, entry in enumerate(entries):
            place = f"lightpaths[{i}]"
            wavelength, walk = self._read_lightpath(entry, place, "fibers")
            strands = labels(entry["fibers"], f"{place}.fibers", len(walk) - 1, m - 1)
            fibers = [arc * m + j for arc, j in zip(self.network.arcs_of(walk), strands)]
            request = ("a request", walk[0], walk[-1]), wanted[walk[0], walk[-1]]
            for thing, limit in (request, *needs_of(self, wavelength, fibers)):
                used[thing] += 1
                if used[thing] > limit:
                    raise InvalidSolution(f"{place} needs {thing[0]}, and none is left")
        return len(entries)

    def details(self, solution: Lightpaths) -> dict[str, Any]:
        return self._reach([self.network.walk(p["nodes"], "") for p in solution.lightpaths])


@dataclass(frozen=True, eq=False, repr=False)
class WRS(SwitchedProblem):
    """Wavelength routing switches: a fiber carries each of ``router_size`` wavelengths once."""

    problem = "wrs"
    _latin = False


@dataclass(frozen=True, eq=False, repr=False)
class ALR(SwitchedProblem):
    """Arbitrary Latin routers: the entries in use of each router form a partial Latin square."""

    problem = "alr"


def turn_needs(
    instance: SwitchedProblem, entering: int | None, leaving: int | None, wavelength: int
) -> Iterator[Need]:
    """What light needs to pass from one fiber to the next; None is an access port.

    The lightpaths that start at a Latin router are edges between its fibers and the wavelengths.
    Giving them access ports is coloring these edges, and by Konig's theorem s ports suffice
    exactly if no fiber and no wavelength has more than s. The same holds for the ends.
    """
    if leaving is not None:
        yield ("its wavelength on a fiber", leaving, wavelength), 1
    if not instance._latin:
        return
    if entering is not None and leaving is not None:
        yield ("the table entry between two fibers", entering, leaving), 1
        return
    for side, fiber in enumerate((leaving, entering)):
        if fiber is not None:
            node = instance.fibers[fiber][side]
            ports = terminals(instance, node)
            yield ("an access port for its fiber", side, fiber), ports
            yield ("an access port for its wavelength", side, node, wavelength), ports


def needs_of(instance: SwitchedProblem, wavelength: int, fibers: Sequence[int]) -> Iterator[Need]:
    for entering, leaving in pairwise([None, *fibers, None]):
        yield from turn_needs(instance, entering, leaving, wavelength)


def lightpaths_of(
    instance: SwitchedProblem, found: Iterable[tuple[int, Sequence[int]]]
) -> Lightpaths:
    """The solution with these (wavelength, fibers) lightpaths, in request order."""
    by_pair: dict[tuple[int, int], list[dict[str, Any]]] = {}
    for wavelength, fibers in found:
        walk = [instance.fibers[fibers[0]][0], *(instance.fibers[f][1] for f in fibers)]
        entry = instance._write_lightpath(wavelength, walk)
        entry["fibers"] = [f % instance.multiplicity for f in fibers]
        by_pair.setdefault((walk[0], walk[-1]), []).append(entry)
    return Lightpaths([by_pair[pair].pop() for pair in instance.endpoints if by_pair.get(pair)])
