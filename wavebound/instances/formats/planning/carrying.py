"""Keeping an instance's fields in step when options change its requests, direction or problem."""

from collections.abc import Mapping
from typing import Any

from wavebound.instances.formats.planning.applying import built_in_fields
from wavebound.problems.max_throughput import MaxThroughput
from wavebound.problems.rsa_base import PLANNING_FIELDS


def by_request(kind: type) -> set[str]:
    """Name the planning fields and values of a class that have an entry for each request."""
    names = built_in_fields(kind) - {"occupied"}
    if issubclass(kind, MaxThroughput):
        names.add("values")
    return names


def both_ways(kind: type, own: Mapping[str, Any]) -> dict[str, object]:
    """Return those fields for a list in which each request is followed by its reverse."""
    doubled: dict[str, object] = {}
    for name in by_request(kind) & own.keys():
        entries = []
        for entry in own[name]:
            if name == "routes" and entry is not None:
                entries += [entry, [path[::-1] for path in entry]]
            else:
                entries += [entry, entry]
        doubled[name] = entries
    return doubled


def redirected(
    kind: type, own: Mapping[str, Any], directed: bool, notes: list[str]
) -> dict[str, object]:
    """Return ``occupied`` for a network whose links have become two arcs, or one."""
    if "occupied" not in built_in_fields(kind) & own.keys() or own["directed"] == directed:
        return {}
    if not directed:
        notes.append("a slot that is occupied in one direction is occupied on the whole link")
        return {}
    notes.append("each occupied slot is lit in both directions")
    return {"occupied": [*own["occupied"], *([v, u, slot] for u, v, slot in own["occupied"])]}


def other_meanings(source: type, target: type) -> set[str]:
    """Name the fields that are built in for only one of two classes, and so cannot be passed on."""
    in_both = set(PLANNING_FIELDS)
    for kind in (source, target):
        in_both &= getattr(kind, "__dataclass_fields__", {}).keys()
    return in_both & (built_in_fields(source) ^ built_in_fields(target))
