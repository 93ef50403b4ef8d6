"""The most throughput: serve the most value in a fixed spectrum."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from wavebound.problems import fields, limits, rsa_base
from wavebound.problems.fields import JsonObject
from wavebound.problems.placements import entries
from wavebound.problems.placements.packing import Goal
from wavebound.problems.rsa_base import Spectrum, SpectrumProblem
from wavebound.problems.rwa import require_simple


@dataclass(frozen=True, eq=False, repr=False)
class MaxThroughput(SpectrumProblem):
    """Choose the requests to serve, with their routes and blocks, for the most value in all.

    A request holds the same adjacent slots on its whole route, and no two overlap on an arc. A
    solution has ``paths`` and ``first_slots``, with None for each request that is rejected. A
    request that no route can serve is rejected too. The keywords ``name``, ``nodes`` and
    ``positions`` are those of ``PathColoring``.

    Args:
        links: Each link as a pair of nodes; or a networkx graph, its edges, or a data frame.
        requests: A list of ``[source, target]``, or ``"all"`` for every ordered pair of nodes.
        capacity: The number of slots on each arc.
        widths: The slots that each request needs, as in ``RSA``. With the default of 1, a slot is
            a wavelength of the fixed grid.
        values: What each request is worth, as an integer of 0 or more, such as its Gb/s. One
            number stands for all requests.
        directed: Whether each link is two opposite arcs that do not interfere.
        lengths: The length of each link in km, as in ``RSA``.
        routes: For each request, None or a list of the only paths that it may take.
        occupied: Entries ``[u, v, slot]`` for slots that are already lit, as in ``RSA``.
        protected: For each request, whether it also needs a backup, as in ``RSA``. Such a request
            is served with its backup, or not at all.

    Raises:
        InputError: A field is invalid.

    Example:
        >>> import wavebound as wb
        >>> line = wb.MaxThroughput([(0, 1), (1, 2)], [(0, 1), (1, 2), (0, 2)], 1, values=[2, 2, 3])
        >>> line.check({"paths": [None, None, [0, 1, 2]], "first_slots": [None, None, 0]})
        3
        >>> wb.optimum(line)
        4
    """

    problem = "max-throughput"
    maximize = True
    unit = "value served"
    _goal = Goal.VALUE

    capacity: int
    widths: Any = field(default=1, kw_only=True)
    values: Any = field(default=1, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.normalize(capacity=fields.integer(self.capacity, "capacity", 1, limits.CAPACITY))
        self.normalize(values=tuple(entries.for_each(self.values, "values", self.size, _value)))

    @classmethod
    def from_demands(cls, demands: Sequence[Mapping[str, float]], **options: Any) -> JsonObject:
        """Derive ``widths`` as ``RSA`` does, and ``values``, from what a file gives.

        Args:
            demands: For each request, whichever of ``slots``, ``reach``, ``rate`` and ``value``
                are known. Without a value, a request is worth its rate, rounded up, or else 1.
            **options: Those of ``modulations``, ``guard`` and ``demand_unit`` that ``load`` got.

        Returns:
            The fields by name. ``values`` is among them only if some demand has a value or a rate.
        """
        made = super().from_demands(demands, **options)
        if any("value" in demand or "rate" in demand for demand in demands):
            worth = (demand.get("value", demand.get("rate", 1)) for demand in demands)
            made["values"] = [math.ceil(value) for value in worth]
        return made

    def _spectrum(self) -> range:
        return range(self.capacity)

    def _values(self) -> Sequence[int]:
        return self.values

    @property
    def always_solvable(self) -> bool:
        """True, since every request may be rejected."""
        return True

    def score(self, solution: Spectrum) -> int:
        """Check the routes and that no blocks overlap; add up the values of the served requests."""
        return rsa_base.score(self, solution)

    def _confine(self, solution: Spectrum) -> None:
        paths = [*solution.paths, *getattr(solution, "backup_paths", ())]
        require_simple([path or () for path in paths])

    def details(self, solution: Spectrum) -> JsonObject:
        """Report the share of the requests that are ``blocked``, and the share of the value."""
        values = [demand.value for demand in self._packing.demands]
        lost = [value for value, path in zip(values, solution.paths) if path is None]
        return {
            "blocked": len(lost) / max(1, self.size),
            "blocked_value": sum(lost) / max(1, sum(values)),
        }

    def summary(self) -> str:
        """Describe the size of the instance in a few words."""
        return f"{super().summary()}, capacity {self.capacity}"


def _value(given: object, place: str) -> int:
    return fields.integer(given, place, 0, limits.VALUE)
