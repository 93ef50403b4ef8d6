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
from wavebound.problems.routers import RouterProblem

Need = tuple[tuple[Any, ...], int]  # something that lightpaths use, and how many may


@dataclass(frozen=True)
class Lightpaths(Solution):
    """Each has ``source``, ``target``, ``wavelength``, ``nodes`` and, for each hop, ``fibers``."""

    lightpaths: list[dict[str, Any]]


@dataclass(frozen=True, eq=False, repr=False)
class SwitchedProblem(RouterProblem[Lightpaths]):
    solution_type = Lightpaths

    def _turn(self, entering: int | None, leaving: int | None, wavelength: int) -> Iterator[Need]:
        """What light needs to pass from one fiber to the next; None is an access port."""
        if leaving is not None:
            yield ("its wavelength on a fiber", leaving, wavelength), 1

    def _needs(self, wavelength: int, fibers: Sequence[int]) -> Iterator[Need]:
        for entering, leaving in pairwise([None, *fibers, None]):
            yield from self._turn(entering, leaving, wavelength)

    def _score(self, solution: Lightpaths) -> int:
        wanted, used, m = Counter(self._pairs), Counter[Any](), self.multiplicity
        entries = fields.items(solution.lightpaths, "lightpaths")
        for i, entry in enumerate(entries):
            place = f"lightpaths[{i}]"
            wavelength, walk = self._read_lightpath(entry, place, "fibers")
            strands = labels(entry["fibers"], f"{place}.fibers", len(walk) - 1, m - 1)
            fibers = [arc * m + j for arc, j in zip(self._network.arcs_of(walk), strands)]
            request = ("a request", walk[0], walk[-1]), wanted[walk[0], walk[-1]]
            for thing, limit in (request, *self._needs(wavelength, fibers)):
                used[thing] += 1
                if used[thing] > limit:
                    raise InvalidSolution(f"{place} needs {thing[0]}, and none is left")
        return len(entries)

    def _details(self, solution: Lightpaths) -> dict[str, Any]:
        return self._reach([self._network.walk(p["nodes"], "") for p in solution.lightpaths])

    def _lit(self, found: Iterable[tuple[int, Sequence[int]]]) -> Lightpaths:
        """The solution with these (wavelength, fibers) lightpaths, in request order."""
        by_pair: dict[tuple[int, int], list[dict[str, Any]]] = {}
        for wavelength, fibers in found:
            walk = [self._fibers[fibers[0]][0], *(self._fibers[f][1] for f in fibers)]
            entry = self._write_lightpath(wavelength, walk)
            entry["fibers"] = [f % self.multiplicity for f in fibers]
            by_pair.setdefault((walk[0], walk[-1]), []).append(entry)
        return Lightpaths([by_pair[pair].pop() for pair in self._pairs if by_pair.get(pair)])


@dataclass(frozen=True, eq=False, repr=False)
class WRS(SwitchedProblem):
    """Wavelength routing switches: a fiber carries each of ``router_size`` wavelengths once."""

    problem = "wrs"

    def _terminals(self, node: int) -> int:
        return self.router_size

    @property
    def _per_turn(self) -> int:
        return self.router_size


@dataclass(frozen=True, eq=False, repr=False)
class ALR(SwitchedProblem):
    """Arbitrary Latin routers: the entries in use of each router form a partial Latin square."""

    problem = "alr"

    def _turn(self, entering: int | None, leaving: int | None, wavelength: int) -> Iterator[Need]:
        """The lightpaths that start at a node are edges between its fibers and the wavelengths.

        Giving them access ports is coloring these edges, and by Konig's theorem s ports suffice
        exactly if no fiber and no wavelength has more than s. The same holds for the ends.
        """
        yield from super()._turn(entering, leaving, wavelength)
        if entering is not None and leaving is not None:
            yield ("the table entry between two fibers", entering, leaving), 1
            return
        for side, fiber in enumerate((leaving, entering)):
            if fiber is not None:
                node = self._fibers[fiber][side]
                ports = self._access_ports(node)
                yield ("an access port for its fiber", side, fiber), ports
                yield ("an access port for its wavelength", side, node, wavelength), ports
