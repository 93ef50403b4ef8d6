"""The options of ``load``."""

import os
from collections.abc import Mapping
from typing import Annotated, Any, Literal

import msgspec

from wavebound.instances.formats.tables.roles import Roles
from wavebound.instances.k_shortest import MOST_ROUTES
from wavebound.problems import fields
from wavebound.problems.errors import InputError
from wavebound.problems.max_throughput import MaxThroughput
from wavebound.problems.networked import Requested
from wavebound.problems.registry import problem_type

GREAT_CIRCLE = "great-circle"
# The field of the instance that each of these options gives.
_PLANNING = {
    "routes": "routes",
    "k_routes": "routes",
    "occupied": "occupied",
    "protected": "protected",
}


class Options(msgspec.Struct, forbid_unknown_fields=True, kw_only=True):
    """The keywords of ``load``."""

    problem: str | None = None
    format: str | None = None
    columns: Roles = None
    demand_columns: Roles = None
    both_ways: bool | None = None
    demands: str | None = None
    demands_as: Literal["pairs", "matrix", "paths"] | None = None
    demand_unit: Annotated[float, msgspec.Meta(gt=0, le=1e300)] | None = None
    capacity: int | None = None
    router_size: int | None = None
    multiplicity: int | None = None
    directed: bool | None = None
    switches: str | None = None
    zero: Literal["symbol", "empty"] | None = None
    encoding: str | None = None
    lengths: str | None = None
    route_by: Literal["hops", "length"] | None = None
    cost_by: Literal["length"] | None = None
    converters: list[str | int] | str | None = None
    modulations: str | list[list[float]] | None = None
    guard: int | None = None
    routes: str | None = None
    k_routes: Annotated[int, msgspec.Meta(ge=1, le=MOST_ROUTES)] | None = None
    occupied: str | None = None
    protected: bool | None = None
    fields: dict[str, Any] | None = None

    @property
    def demand_file(self) -> str | None:
        return None if self.demands == "all" else self.demands

    @property
    def length_name(self) -> str | None:
        """The column or attribute that the user named as the lengths."""
        return None if self.lengths == GREAT_CIRCLE else self.lengths

    def converter_names(self) -> list[str]:
        if isinstance(self.converters, str):
            return [word.strip() for word in self.converters.split(",") if word.strip()]
        return [str(name) for name in self.converters or ()]

    def instance_fields(self) -> dict[str, object]:
        """Return the options that are fields of the instance."""
        names = ("capacity", "router_size", "multiplicity", "directed", "switches")
        named = {name: getattr(self, name) for name in names if getattr(self, name) is not None}
        return named | (self.fields or {})

    def planning(self) -> dict[str, str]:
        """Map each given option for routes, lit slots or backups to the field that it sets."""
        return {key: name for key, name in _PLANNING.items() if getattr(self, key) is not None}

    def takes_values(self) -> bool:
        """Tell whether the problem's requests have values."""
        return self.problem is not None and issubclass(problem_type(self.problem), MaxThroughput)

    def leaves_problem_open(self) -> bool:
        """Tell whether the demands may choose the problem, since no option points to one."""
        routes_paths = self.route_by and not self.k_routes
        return not (
            self.problem or self.capacity or self.router_size or routes_paths or self.converters
        )

    def takes_requirements(self) -> bool:
        """Tell whether the problem makes fields of the demands' slots, reaches or bit rates."""
        if self.problem is None:
            return self.modulations is not None or self.guard is not None
        return takes_requirements(problem_type(self.problem))

    def asks_for_network(self) -> bool:
        """Tell whether some option makes sense only for a network."""
        return self.problem != "pls" and bool(
            self.problem
            or self.demands
            or self.instance_fields()
            or self.both_ways
            or self.lengths
            or self.route_by
            or self.cost_by
            or self.planning()
            or self.converters is not None
        )


def takes_requirements(kind: type) -> bool:
    """Tell whether a problem defines ``from_demands``."""
    return any("from_demands" in vars(base) for base in kind.__mro__ if base is not Requested)


def checked(given: Mapping[str, object]) -> Options:
    """Return the options, after checking their names and types."""
    fields.record(given, "load", (), Options.__struct_fields__)
    plain = {
        k: os.fspath(v) if isinstance(v, os.PathLike) else fields.plain(v) for k, v in given.items()
    }
    try:
        return msgspec.convert(plain, Options)
    except msgspec.ValidationError as error:
        raise InputError(f"option: {error}".replace("`$.", "`")) from None
