"""Sequences of arrivals and departures, as offline problems that know the whole future."""

from dataclasses import dataclass
from typing import Any

from wavebound.problems.base import Instance
from wavebound.problems.coloring import Assignment
from wavebound.problems.errors import InvalidSolution
from wavebound.problems.pls import PLS
from wavebound.problems.rwa import RoutingProblem, Schedule, check_switching, routes_of


@dataclass(frozen=True, eq=False, repr=False)
class RouterSequence(Instance[Assignment]):
    """Accept most (input, output) requests; each keeps one wavelength, and 0 refuses it.

    ``moments`` lists the largest sets of requests that are present together.
    """

    problem = "router-sequence"
    maximize = True
    unit = "requests accepted"
    solution_type = Assignment

    square: PLS
    requests: list[tuple[int, int]]
    moments: list[list[int]]

    def score(self, solution: Assignment) -> int:
        for moment in self.moments:
            grid = self.square.grid.tolist()
            for i in filter(solution.wavelengths.__getitem__, moment):
                r, c = self.requests[i]
                if grid[r][c]:
                    raise InvalidSolution(f"request {i} takes an entry that is in use")
                grid[r][c] = solution.wavelengths[i]
            self.square.check({"grid": grid})
        return sum(map(bool, solution.wavelengths))

    @property
    def always_solvable(self) -> bool:
        return True

    @property
    def size(self) -> int:
        return len(self.requests)

    @property
    def density(self) -> float:
        return self.square.density

    def summary(self) -> str:
        return f"{self.size} requests"


@dataclass(frozen=True, eq=False, repr=False)
class RoutingSequence(RoutingProblem[Schedule]):
    """Fewest wavelengths at the peak, over ``rounds`` rounds; a request keeps its route and round.

    ``wavelengths`` has a list for each moment. Only elementary switches may recolor a request.
    """

    problem = "routing-sequence"
    unit = "wavelengths"
    solution_type = Schedule

    moments: list[list[int]]
    switches: str
    rounds: int

    def score(self, solution: Any) -> int:
        routes, kept = routes_of(self, solution.paths), dict[int, int]()
        if not all(0 <= r < self.rounds for r in solution.rounds):
            raise InvalidSolution(f"there are only {self.rounds} rounds")
        for moment, colors in zip(self.moments, solution.wavelengths, strict=True):
            slots = [(solution.rounds[i], w) for i, w in zip(moment, colors, strict=True)]
            check_switching(self, self.switches, [routes[i] for i in moment], slots)
            recolored = [kept.setdefault(i, w) != w for i, w in zip(moment, colors)]
            if any(recolored) and self.switches == "generalized":
                raise InvalidSolution("a request changes its wavelength")
        return max((w + 1 for colors in solution.wavelengths for w in colors), default=0)
