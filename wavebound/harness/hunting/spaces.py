"""The spaces in which a problem is hunted, with the fields that a user's class adds to it.

Such a field comes from the caller or from the problem's own generator. Nothing says what it means,
so a move is made only where the field's shape shows that it stays meaningful.
"""

import dataclasses
import logging
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import MISSING
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from wavebound.catalog.generating import generate
from wavebound.framework.problem import Problem
from wavebound.instances import spaces
from wavebound.instances.spaces import Space
from wavebound.problems import fields
from wavebound.problems.base import Instance
from wavebound.problems.copying import recast
from wavebound.problems.errors import InputError, NotApplicable
from wavebound.problems.networked import Requested, Routed
from wavebound.problems.pls import PLS
from wavebound.runtime import options

Fields = Mapping[str, Any]
_SEARCHED = {"links", "nodes", "paths", "requests", "grid"}  # the fields that a hunt varies
_SAMPLES = 8  # draws that show a field's shape; with fewer, lengths may agree by chance
_ATTEMPTS = 300  # draws that may be refused in a row before the given fields count as unfit


def of_problem(problem: Problem, size: int, given: Fields | None = None) -> list[Space]:
    """Return spaces whose instances all have the given fields.

    Raises:
        InputError: A field is unknown, or nothing would switch a variant's rule on.
    """
    given = {} if given is None else given
    fields.record(given, problem.name, (), _names(problem.kind))
    if searched := _SEARCHED & given.keys():
        raise InputError(f"the field {min(searched)!r} is what the hunt searches for")
    found = _spaces(problem, size, given)
    _question_defaults(problem, found, given)
    return found


def _spaces(problem: Problem, size: int, given: Fields) -> list[Space]:
    """Take its spaces, or else its generators, its parent's spaces, or networks."""
    kind, parent, added = problem.kind, problem.parent, _added(problem)
    if problem.spaces:
        declared = problem.spaces(size)
        if not given:
            return declared
        return [_posed(space, kind, kind, given) for space in declared]
    needed = {name for name in added if _default(kind, name) is MISSING} - given.keys()
    on_network = issubclass(kind, Routed | Requested)
    if problem.generators and (parent or added or not on_network):
        return [_generated(problem, family, size, given) for family in problem.generators]
    if needed:
        raise NotApplicable(f"{problem.name} needs a value for {min(needed)!r}: {_advice(needed)}")
    if parent:
        own = {name: value for name, value in given.items() if name in added}
        inherited = {name: value for name, value in given.items() if name not in added}
        own |= _new_defaults(kind, parent.kind, given)
        return [_posed(s, parent.kind, kind, own) for s in _spaces(parent, size, inherited)]
    if not on_network:
        raise NotApplicable(f"{problem.name} declares neither spaces nor generators to hunt in")
    return [_guarded(space, given) for space in spaces.of_networks(kind, size, given)]


def _names(kind: type[Instance]) -> list[str]:
    return [field.name for field in dataclasses.fields(kind)]


def _added(problem: Problem) -> list[str]:
    """List the fields that neither the parent's spaces nor those of networks fill."""
    if problem.origin is None:
        return []
    if problem.parent:
        filled = set(_names(problem.parent.kind))
    else:
        filled = {*_names(Routed), *spaces.DRAWN}  # type: ignore[type-abstract]
    return [name for name in _names(problem.kind) if name not in filled]


def _default(kind: type[Instance], name: str) -> Any:
    field = kind.__dataclass_fields__[name]
    return field.default if field.default_factory is MISSING else field.default_factory()


def _new_defaults(kind: type[Instance], parent: type[Instance], given: Fields) -> dict[str, Any]:
    """Return the parent's fields that have another default in the variant and no value."""
    defaults = {name: _default(kind, name) for name in _names(parent) if name not in given}
    return {
        name: default
        for name, default in defaults.items()
        if default is not MISSING and fields.plain(default) != fields.plain(_default(parent, name))
    }


def _advice(names: Collection[str]) -> str:
    return f"give --field {min(names)}=VALUE (in Python, fields), or set it in a generator"


def _samples(space: Space) -> list[Any]:
    rng = np.random.default_rng(0)
    return [space.fresh(rng) for _ in range(_SAMPLES)]


def _question_defaults(problem: Problem, found: list[Space], given: Fields) -> None:
    """Name the added fields that stay at their defaults, and refuse if these say "no rule"."""
    if problem.parent:
        _question_defaults(problem.parent, found, given)
    added = _added(problem)
    defaults = {name: _default(problem.kind, name) for name in added if name not in given}
    if not defaults:
        return
    samples = [instance for space in found for instance in _samples(space)]
    idle = {
        name: default
        for name, default in defaults.items()
        if all(_says_the_same(getattr(instance, name), default) for instance in samples)
    }
    if not idle:
        return
    listed = ", ".join(f"{name}={fields.show(default)}" for name, default in idle.items())
    message = f"{problem.name} keeps the default {listed} on every instance"
    only_rules = problem.parent and problem.kind.objective is problem.parent.kind.objective
    if only_rules and len(idle) == len(added) and all(map(_is_blank, idle.values())):
        raise InputError(f"{message}, which leaves its rule nothing to act on: {_advice(idle)}")
    logging.getLogger("wavebound").warning("%s; to change that, %s", message, _advice(idle))


def _says_the_same(value: Any, default: Any) -> bool:
    return fields.plain(value) == fields.plain(default) or (_is_blank(value) and _is_blank(default))


def _is_blank(value: Any) -> bool:
    plain = fields.plain(value)
    return plain is None or plain is False or plain in ("", [], {})


def _is_single(value: Any) -> bool:
    return not isinstance(fields.plain(value), list | dict)


def _posed(space: Space, base: type[Instance], kind: type[Instance], own: Fields) -> Space:
    """Move as in a space of ``base``, and pose each instance as ``kind`` with these fields."""

    def pose(instance: Instance) -> Any:
        return recast(instance, kind, **own)

    def smaller(instance: Instance) -> Iterator[Any]:
        for less in space.smaller(recast(instance, base)):
            with suppress(InputError):
                yield pose(less)

    posed = Space(
        lambda rng: pose(space.fresh(rng)),
        lambda instance, rng: pose(space.neighbor(recast(instance, base), rng)),
        smaller,
    )
    return _guarded(posed, own)


def _guarded(space: Space, names: Collection[str]) -> Space:
    """Pass over what the class refuses, and never take away what these fields may refer to."""

    def fresh(rng: Generator) -> Any:
        for _ in range(_ATTEMPTS):
            try:
                return space.fresh(rng)
            except InputError as error:
                refusal = error
        raise InputError(f"none of {_ATTEMPTS} random instances is valid: {refusal}")

    def neighbor(instance: Instance, rng: Generator) -> Any:
        try:
            return space.neighbor(instance, rng)
        except InputError:
            return instance

    def smaller(instance: Instance) -> Iterator[Any]:
        values = [getattr(instance, name) for name in names]
        return (less for less in space.smaller(instance) if _spares(instance, less, values))

    return Space(fresh, neighbor, smaller)


def _spares(before: Any, after: Any, values: Sequence[Any]) -> bool:
    """Whether the network still has all that the values may name. A list may name any of it."""
    if not isinstance(before, Routed | Requested) or before.links == after.links:
        return True
    lost = set(before.nodes) - set(after.nodes)
    return all(_is_single(value) and value not in lost for value in values)


def _generated(problem: Problem, family: str, size: int, given: Fields) -> Space:
    """Start from a generator's draws, and move from there as far as their fields allow."""
    known = options.defaults(problem.generators[family])
    settings: dict[str, Any] = {name: size for name in ("nodes", "order") if name in known}
    settings |= {name: value for name, value in given.items() if name in known}
    others = {name: value for name, value in given.items() if name not in known}

    def draw(rng: Generator) -> Any:
        drawn = generate(family, seed=int(rng.integers(2**31)), **settings)
        if isinstance(drawn, problem.kind) and not others:
            return drawn
        return recast(drawn, problem.kind, **others)

    redrawn = _guarded(Space(draw, lambda _, rng: draw(rng), lambda _: iter(())), ())
    samples, own = _samples(redrawn), _all_added(problem)
    lists = [
        name
        for name in own
        if name not in given and not all(_is_single(getattr(s, name)) for s in samples)
    ]
    moving = None
    if issubclass(problem.kind, Routed | Requested):
        moving = _on_network(draw, size, samples, lists)
    elif issubclass(problem.kind, PLS) and not lists:
        moving = Space(draw, spaces.near_square, spaces.fuller_squares)
    return redrawn if moving is None else _guarded(moving, own)


def _all_added(problem: Problem) -> list[str]:
    inherited = _all_added(problem.parent) if problem.parent else []
    return [*inherited, *_added(problem)]


def _on_network(
    draw: Callable[[Generator], Any], size: int, samples: list[Any], lists: list[str]
) -> Space | None:
    """Move paths or requests on a drawn network. None if that could spoil one of the lists."""
    carried = ["widths"] if "widths" in _names(type(samples[0])) and "widths" not in lists else []
    keep_count = False
    for name in lists:
        shapes = set.intersection(*(_shapes(s, getattr(s, name)) for s in samples))
        if not shapes:
            return None
        if shapes == {"by item"}:
            carried.append(name)
        elif "by item" in shapes:  # it fits both readings only while the count stays
            keep_count = True
    near = partial(spaces.near_network, size, carried=carried)
    lighter = partial(spaces.lighter, carried=carried)
    if not keep_count:
        return Space(draw, near, lighter)

    def neighbor(instance: Any, rng: Generator) -> Any:
        moved = near(instance, rng)
        return moved if moved.size == instance.size else instance

    return Space(draw, neighbor, lambda i: (less for less in lighter(i) if less.size == i.size))


def _shapes(instance: Any, value: Any) -> set[str]:
    """Return the readings that fit a value: what its entries stand for, or are."""
    entries = fields.plain(value)
    if not isinstance(entries, list):
        return set()
    counts = {
        "by item": instance.size,
        "by link": len(instance.links),
        "by arc": len(instance.network.ends),
        "by node": len(instance.nodes),
    }
    shapes = {shape for shape, count in counts.items() if len(entries) == count}
    links = [list(ends) for link in instance.links for ends in (link, link[::-1])]
    if all(entry in links for entry in entries):
        shapes.add("some links")
    return shapes
