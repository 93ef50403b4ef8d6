"""Checks on the entries of a declaration, and of the instance fields that feed one."""

import math
import numbers
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TypeVar

import numpy as np

from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError
from wavebound.problems.fields import show
from wavebound.problems.network import Network
from wavebound.problems.placements.packing import Amounts, Walk

T = TypeVar("T")


def for_each(given: object, place: str, count: int, check: Callable[[object, str], T]) -> list[T]:
    """Check a list with one entry for each request, or a single entry that stands for all."""
    if isinstance(given, numbers.Number | np.generic):
        return [check(given, place)] * count
    listed = fields.items(given, place, count)
    return [check(entry, f"{place}[{number}]") for number, entry in enumerate(listed)]


def flag(value: object, place: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{place}: expected true or false, got {show(value)}")
    return bool(value)


def moment(value: object, place: str) -> float:
    """Check a point in time. An integer stays one, so that it is compared exactly."""
    if isinstance(value, bool) or not isinstance(value, int | float | np.integer | np.floating):
        raise InputError(f"{place}: expected a time as a number, got {show(value)}")
    if isinstance(value, int | np.integer):
        return int(value)
    if math.isnan(value):
        raise InputError(f"{place}: expected a time as a number, got {show(value)}")
    return float(value)


def common_scale(amounts: Iterable[float]) -> int:
    """Find a factor that makes these whole. A float stands for the decimal that it prints as."""
    return math.lcm(*(Fraction(str(amount)).denominator for amount in amounts))


def scaled(amount: float, scale: int) -> int:
    """Multiply exactly, and round down."""
    return int(Fraction(str(amount)) * scale)


def arc(entry: object, place: str, network: Network) -> int:
    """Find the arc that leads from u to v, for an entry ``[u, v]``."""
    return network.arcs_of(network.walk(fields.items(entry, place, 2), place))[0]


def link(entry: object, place: str, network: Network) -> int:
    """Find the position in ``links`` of an entry ``[u, v]``, in either direction."""
    number = arc(entry, place, network)
    return number // 2 if network.directed else number


def slots_by_arc(given: object, place: str, network: Network) -> dict[int, frozenset[int]]:
    """Check entries ``[u, v, slot]``, and collect the slots of each arc."""
    slots = defaultdict(set)
    for number, entry in enumerate(fields.items(given, place)):
        where = f"{place}[{number}]"
        *ends, slot = fields.items(entry, f"{where}, which is [u, v, slot]", 3)
        slots[arc(ends, where, network)].add(fields.integer(slot, where, 0, limits.SLOTS - 1))
    return {number: frozenset(own) for number, own in slots.items()}


def routes(
    given: object, place: str, network: Network, ends: Sequence[tuple[int, int]]
) -> list[tuple[Walk, ...] | None]:
    """Check, for each request, None or a list of simple paths from its source to its target."""
    checked: list[tuple[Walk, ...] | None] = []
    for request, paths in enumerate(fields.items(given, place, len(ends))):
        if paths is None:
            checked.append(None)
            continue
        walks = []
        for number, path in enumerate(fields.items(paths, f"{place}[{request}]")):
            where = f"{place}[{request}][{number}]"
            walk = network.walk(path, where)
            if (walk[0], walk[-1]) != ends[request]:
                source, target = map(show, network.names(ends[request]))
                raise InputError(f"{where}: the path must run from {source} to {target}")
            if len(set(walk)) < len(walk):
                raise InputError(f"{where}: the path visits a node twice")
            walks.append(walk)
        checked.append(tuple(dict.fromkeys(walks)))
    return checked


def resources(given: object, place: str, network: Network) -> list[int]:
    """Number links ``(u, v)`` and nodes as resources."""
    numbered = []
    for entry in fields.items(given, place):
        if isinstance(entry, list | tuple):
            numbered.append(arc(entry, place, network))
        else:
            numbered.append(len(network.ends) + network.find(entry, place))
    return numbered


def counts(given: object, place: str) -> dict[Hashable, int]:
    """Check a mapping from names to integers of 0 or more."""
    if not isinstance(given, Mapping):
        raise InputError(f"{place}: expected a mapping from names to amounts, got {show(given)}")
    checked = {}
    for name, amount in given.items():
        checked[name] = fields.integer(amount, f"{place}[{show(name)}]", 0, limits.VALUE)
    return checked


def amounts(given: object, place: str, number_of: Mapping[Hashable, int]) -> Amounts:
    """Check what a placement uses of each stock, and number the stocks."""
    used = []
    for name, amount in counts(given, place).items():
        if name not in number_of:
            raise InputError(f"{place}: {fields.unknown('stock', name, map(str, number_of))}")
        if amount:
            used.append((number_of[name], amount))
    return tuple(used)
