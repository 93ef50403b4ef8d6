"""Sequences of arrivals and departures, as offline problems that know the whole future.

The online routers measure themselves against these. A *moment* is a largest set of requests that
are present together, so a solution that is valid at every moment is valid at all times.
"""

from dataclasses import dataclass

from wavebound.problems import fields
from wavebound.problems.base import Instance
from wavebound.problems.coloring import Assignment
from wavebound.problems.errors import InvalidSolution
from wavebound.problems.pls import PLS
from wavebound.problems.rwa import RoutingProblem, Schedule, check_switching, routes_of

_BLOCKED = 0  # the wavelength of a request that a Latin router does not accept


@dataclass(frozen=True, eq=False, repr=False)
class RouterSequence(Instance[Assignment[int]]):
    """Accept the most requests at a Latin router. Each keeps one wavelength while it is present.

    Attributes:
        square: The entries of the router's table that are fixed.
        requests: The input and the output of each request.
        moments: The numbers of the requests that are present at each moment.
    """

    problem = "router-sequence"
    maximize = True
    unit = "requests accepted"
    solution_type = Assignment

    square: PLS
    requests: list[tuple[int, int]]
    moments: list[list[int]]

    def score(self, solution: Assignment[int]) -> int:
        """Check that the table is a partial Latin square at each moment; count what is accepted."""
        for moment in self.moments:
            grid = self.square.grid.tolist()
            for request in moment:
                wavelength = solution.wavelengths[request]
                if wavelength == _BLOCKED:
                    continue
                row, column = self.requests[request]
                if grid[row][column]:
                    raise InvalidSolution(f"request {request} takes an entry that is in use")
                grid[row][column] = wavelength
            self.square.check({"grid": grid})
        return sum(1 for wavelength in solution.wavelengths if wavelength != _BLOCKED)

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
    """Use the fewest wavelengths at the peak. Each request keeps its route and its round.

    In a solution, ``wavelengths`` has a list for each moment, with an entry for each request that
    is present.

    Attributes:
        moments: The numbers of the requests that are present at each moment.
        switches: The kind of switch. Only elementary ones may change a request's wavelength.
        rounds: The number of rounds that the requests are spread over.
    """

    problem = "routing-sequence"
    unit = "wavelengths"
    solution_type = Schedule

    moments: list[list[int]]
    switches: str
    rounds: int

    def score(self, solution: Schedule) -> int:
        """Check the switching at each moment; count the wavelengths up to the highest used."""
        routes = routes_of(self, solution.paths)
        if not all(0 <= round_ < self.rounds for round_ in solution.rounds):
            raise InvalidSolution(f"there are only {self.rounds} rounds")
        first_wavelength: dict[int, int] = {}
        peak = 0
        by_moment = fields.items(solution.wavelengths, "wavelengths")
        for moment, wavelengths in zip(self.moments, by_moment, strict=True):
            rounds = [solution.rounds[request] for request in moment]
            channels = list(zip(rounds, wavelengths, strict=True))
            check_switching(self, self.switches, [routes[request] for request in moment], channels)
            for request, wavelength in zip(moment, wavelengths):
                first_wavelength.setdefault(request, wavelength)
                if wavelength != first_wavelength[request] and self.switches == "generalized":
                    raise InvalidSolution("a request changes its wavelength")
                peak = max(peak, wavelength + 1)
        return peak
