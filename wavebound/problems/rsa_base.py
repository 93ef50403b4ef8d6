"""What ``rsa`` and ``max-throughput`` share: requests for blocks of adjacent slots.


A request may have a choice of modulation formats, each with a number of slots and a *reach*, which
is the longest route that the format can serve. Lengths and reaches are compared as integers on a
common scale, so that no rounding decides whether a route is within reach.
"""

import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from wavebound.problems import fields, limits, rsa_modulation, user_fields, yielding
from wavebound.problems.base import Solution
from wavebound.problems.errors import InputError, InvalidSolution
from wavebound.problems.fields import JsonObject, Node
from wavebound.problems.metaclass import InstanceType
from wavebound.problems.networked import Lit, Requested, unconverted
from wavebound.problems.placements import checker, entries, posing
from wavebound.problems.placements.checker import Claim
from wavebound.problems.placements.declaration import Placements
from wavebound.problems.placements.packing import Demand, Format, Goal, Packing, Plan
from wavebound.problems.readonly import derived

# An entry of ``widths``: a number of slots, or the (slots, reach in km) of each format.
Width = int | tuple[tuple[int, float], ...]
# The (slots, reach) of each useful format, with the reach on the integer scale. Both rise.
Choices = tuple[tuple[int, int], ...]


# The optional fields that say where a request may go, and what is lit already. A user's subclass
# may take these names for itself, so our code reads the fields only through ``planning``.
PLANNING_FIELDS = ("routes", "occupied", "protected")
# A user's class that defines one of these anew has a checker of its own.
_CHECKER_MEMBERS = ("score", "solution_type", "width", "choices")


@dataclass(frozen=True)
class Spectrum(Solution):
    """A solution of ``RSA`` or ``MaxThroughput``. Its lists follow the order of the requests.

    Attributes:
        paths: The nodes that each request passes, from its source to its target. In
            ``MaxThroughput``, a rejected request has None.
        first_slots: The lowest slot of each request's block, counted from 0, or None likewise.
    """

    paths: list[list[Node]]
    first_slots: list[int]


@dataclass(frozen=True)
class ProtectedSpectrum(Spectrum):
    """A solution of an instance that has the field ``protected``.

    Attributes:
        backup_paths: The route of each request's backup, or None if it has none.
        backup_first_slots: The lowest slot of each backup's block, or None likewise.
    """

    backup_paths: list[list[Node] | None]
    backup_first_slots: list[int | None]


class _SpectrumType(InstanceType):
    """The metaclass that keeps a planning field out of each data class that takes its name."""

    def __setattr__(cls, name: str, value: Any) -> None:
        # ``dataclass`` stores the fields first, and then writes the constructor from them.
        if name == yielding.FIELDS and not user_fields.is_ours(cls):
            yielding.arrange(cls, value)
        super().__setattr__(name, value)


@dataclass(frozen=True, eq=False, repr=False)
class SpectrumProblem(Requested[Spectrum], metaclass=_SpectrumType):
    """A problem whose requests have ``widths``, and may have routes, backups and lit slots."""

    solution_type = Spectrum
    unhashed = ("name", "positions")
    _goal: ClassVar[Goal]

    widths: Any
    directed: bool = field(default=False, kw_only=True)
    routes: Any = field(default=None, kw_only=True, metadata=yielding.MARK)
    occupied: Any = field(default=None, kw_only=True, metadata=yielding.MARK)
    protected: Any = field(default=None, kw_only=True, metadata=yielding.MARK)

    def __init_subclass__(cls, **keywords: object) -> None:
        super().__init_subclass__(**keywords)
        yielding.give_way(cls)

    def __post_init__(self) -> None:
        super().__post_init__()
        widths = _read_widths(self.widths, self.size)
        self.normalize(widths=widths)
        if not all(isinstance(width, int) for width in widths):
            self._require_lengths()
        self.normalize(lengths=self.lengths or (1,) * len(self.links))
        checked = _read_planning(self)
        self.normalize(**checked, **{yielding.STATE: checked})

    def _require_lengths(self) -> None:
        """Refuse doubtful lengths, and warn of missing ones, since a reach is held to them."""
        if self._doubt_about_lengths:
            raise InputError(
                f"widths have a reach, but {self._doubt_about_lengths}; "
                "give each link's km as lengths=[...]"
            )
        if self.lengths is None:
            logging.getLogger("wavebound").warning(
                "the links have no lengths, so each reach counts links; lengths=[...] gives km"
            )

    @classmethod
    def from_demands(cls, demands: Sequence[Mapping[str, float]], **options: Any) -> JsonObject:
        """Derive ``widths`` from the slots, reaches or bit rates that a file gives."""
        return {"widths": rsa_modulation.widths(demands, **options)}

    @derived
    def _scale(self) -> int:
        """The least factor that makes every length an integer."""
        return math.lcm(*(rsa_modulation.exact(km).denominator for km in self.lengths))

    @derived
    def units(self) -> list[int]:
        """The length of each arc as an integer, on the scale of the reaches in ``choices``."""
        return self.network.by_arc(_scaled(km, self._scale) for km in self.lengths)

    def _spectrum(self) -> range:
        """The slots that exist."""
        raise NotImplementedError

    def _values(self) -> Sequence[int]:
        """What each request is worth."""
        return [1] * self.size

    @derived
    def _packing(self) -> Packing:
        """The instance as placements. A variant that declares its own replaces this member."""
        return own_packing(self)

    @classmethod
    def solution_from(cls, solution: object) -> Spectrum:
        """Turn a JSON form, with backups or without, into a solution object.

        Args:
            solution: The JSON form. A solution object is returned as it is.

        Raises:
            InvalidSolution: It is no JSON object, or a field is missing or unknown.
        """
        has_backups = isinstance(solution, Mapping) and "backup_paths" in solution
        if not has_backups or cls.solution_type is not Spectrum:
            return super().solution_from(solution)
        try:
            return fields.construct(ProtectedSpectrum, solution, "solution")
        except InputError as error:
            raise InvalidSolution(str(error)) from None

    def to_dict(self) -> JsonObject:
        """Return the JSON form, which has the planning fields only as they were given."""
        data = super().to_dict()
        for name in yielding.names(type(self)):
            data.pop(name, None)  # a user's ``__post_init__`` may keep anything under this name
        return data | fields.plain(planning(self))

    def lit(self, solution: Spectrum) -> list[Lit]:
        """List each working route and backup with its first slot and its width, for pictures."""
        plan = checker.plan_of(self._packing, claims(self, solution))
        return [
            unconverted(option.walk, first, option.width)
            for lightpaths in plan
            for option, first in lightpaths
        ]


# A default that stayed on the class would become that of a user's required field of the same name.
for _name in PLANNING_FIELDS:
    delattr(SpectrumProblem, _name)


def planning(instance: SpectrumProblem) -> dict[str, Any]:
    """Return those of the ``PLANNING_FIELDS`` that an instance was given, by name.

    A name that the instance's class has taken for itself is never among them.
    """
    return dict(yielding.given(instance))


def has_own_checker(kind: type[SpectrumProblem]) -> bool:
    """Tell whether a user's class decides by its own code which routes and blocks are valid."""
    for base in kind.__mro__:
        if user_fields.is_ours(base):
            continue
        members = [vars(base)[name] for name in _CHECKER_MEMBERS if name in vars(base)]
        if not all(map(user_fields.is_ours, members)):
            return True
    return False


def _unchecked_planning(instance: SpectrumProblem) -> dict[str, Any]:
    """Collect the planning fields that the constructor got, if the checker will honor them."""
    kind = type(instance)
    inherited = yielding.names(kind)
    given = {}
    for name in PLANNING_FIELDS:
        if name not in inherited:
            yielding.clear(instance, name)
        elif vars(instance).get(name) is not None:
            given[name] = vars(instance)[name]
    if given and has_own_checker(kind):
        name = min(given)
        raise InputError(
            f"{name}: {kind.__name__} has a checker of its own, which may not honor this field; "
            f"if it does, annotate {name} as a field of {kind.__name__}"
        )
    return given


def _read_planning(instance: SpectrumProblem) -> dict[str, object]:
    """Check the planning fields, and bring them into the one form that the digest hashes."""
    network = instance.network
    given = _unchecked_planning(instance)
    checked: dict[str, object] = {}
    if "routes" in given:
        listed = entries.routes(given["routes"], "routes", network, instance.endpoints)
        checked["routes"] = tuple(
            None if walks is None else tuple(map(tuple, network.paths(walks))) for walks in listed
        )
    if "occupied" in given:
        by_arc = entries.slots_by_arc(given["occupied"], "occupied", network)
        checked["occupied"] = tuple(
            (*network.names(network.ends[arc]), slot)
            for arc in sorted(by_arc)
            for slot in sorted(by_arc[arc])
        )
    if "protected" in given:
        flags = entries.for_each(given["protected"], "protected", instance.size, entries.flag)
        checked["protected"] = tuple(flags)
    return checked


def own_packing(instance: SpectrumProblem) -> Packing:
    """Pose an instance as placements. Its planning fields are a declaration like any user's."""
    widths, all_arcs = instance.widths, sum(instance.units)
    formats = {}
    for width in set(widths):
        formats[width] = tuple(map(Format._make, useful_choices(width, instance._scale, all_arcs)))
    demands = (
        Demand(source, target, formats[width], value=value)
        for (source, target), width, value in zip(instance.endpoints, widths, instance._values())
    )
    network = instance.network
    packing = Packing(
        network,
        instance._goal,
        tuple(demands),
        bands=(instance._spectrum(),),
        units=instance.units,
        lengths=network.by_arc(instance.lengths),
    )
    given = planning(instance)
    declared = Placements(
        routes=given.get("routes"),
        blocked=given.get("occupied", ()),
        protected=given.get("protected"),
    )
    return posing.restricted(packing, declared)


def claims(instance: SpectrumProblem, solution: Spectrum) -> list[list[Claim]]:
    """Read the working route and the backup of each request, as far as the solution has them."""
    lists = [("paths", "first_slots")]
    if isinstance(solution, ProtectedSpectrum):
        lists.append(("backup_paths", "backup_first_slots"))
    found: list[list[Claim]] = [[] for _ in range(instance.size)]
    for leg, (paths_name, firsts_name) in enumerate(lists):
        paths = fields.items(getattr(solution, paths_name), paths_name, instance.size)
        firsts = fields.items(getattr(solution, firsts_name), firsts_name, instance.size)
        for request, (path, first) in enumerate(zip(paths, firsts)):
            place = f"{paths_name}[{request}]"
            if path is None and first is None:
                continue
            if path is None or first is None:
                raise InvalidSolution(f"{place} and {firsts_name}[{request}]: only one is null")
            if len(found[request]) < leg:
                raise InvalidSolution(f"{place} is the backup of a request that is not served")
            walk = checker.walk_of(instance.network, path, place, instance.endpoints[request])
            first = fields.integer(first, f"{firsts_name}[{request}]")
            found[request].append(Claim(place, walk, first))
    return found


def solution_of(instance: SpectrumProblem, plan: Plan) -> Spectrum:
    """Write a plan as a solution, which has backups only if the instance can have them."""

    def lists(leg: int) -> tuple[list[Any], list[Any]]:
        lightpaths = [own[leg] if leg < len(own) else None for own in plan]
        paths = [held and instance.network.names(held.option.walk) for held in lightpaths]
        return paths, [held and held.first for held in lightpaths]

    has_backups = any(demand.legs > 1 for demand in instance._packing.demands)
    if has_backups or "protected" in planning(instance):
        return ProtectedSpectrum(*lists(0), *lists(1))
    return Spectrum(*lists(0))


def score(instance: SpectrumProblem, solution: Spectrum) -> int:
    """Check a solution by the instance's placements, and return its objective."""
    packing = instance._packing
    return checker.score(packing, checker.plan_of(packing, claims(instance, solution)))


def _read_widths(widths: object, request_count: int) -> tuple[Width, ...]:
    if isinstance(widths, int | np.integer):
        widths = [widths] * request_count
    listed = fields.items(widths, "widths", request_count)
    return tuple(_read_width(width, f"widths[{i}]") for i, width in enumerate(listed))


def _read_width(value: object, place: str) -> Width:
    if not isinstance(value, list | tuple | np.ndarray):
        return fields.integer(value, place, 1, limits.CAPACITY)
    formats = []
    for choice in fields.items(value, place):
        slots, reach = fields.items(choice, f"{place}: a choice of [slots, reach]", 2)
        slots = fields.integer(slots, place, 1, limits.CAPACITY)
        formats.append((slots, fields.length(reach, f"{place}: reach")))
    if not formats:
        raise InputError(f"{place}: expected at least one choice of [slots, reach]")
    return tuple(formats)


def _scaled(km: float, scale: int) -> int:
    """Put a length or a reach on the integer scale. Only a reach is ever rounded, and down."""
    return int(rsa_modulation.exact(km) * scale)


def useful_choices(width: Width, scale: int, all_arcs: int) -> Choices:
    """Scale the formats of a width, and keep those that reach farther than every narrower one.

    No route takes an arc twice, so the length of all arcs serves as an unlimited reach.
    """
    if isinstance(width, int):
        return ((width, all_arcs),)
    scaled = [(slots, min(all_arcs, _scaled(reach, scale))) for slots, reach in width]
    scaled.sort(key=lambda choice: (choice[0], -choice[1]))  # narrowest first, then farthest
    useful = []
    farthest = -1
    for slots, reach in scaled:
        if reach > farthest:
            useful.append((slots, reach))
            farthest = reach
    return tuple(useful)
