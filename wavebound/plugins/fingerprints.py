"""Hashes of users' code and of the values that it reads, for telling when stored runs are stale.

A hash that changes without need costs a repeated run. One that fails to change shows a run of
other code as this code's, so whatever can be reached counts, except installed libraries.
"""

import functools
import hashlib
import json
import sys
import types
from contextlib import suppress
from typing import Any

from wavebound.catalog import declarations
from wavebound.framework.problem import Problem
from wavebound.plugins import sources
from wavebound.problems import fields, user_fields
from wavebound.problems.base import Instance

_DIGITS = 16  # of a hash; they stand in every stored run


def of_class(kind: type[Instance]) -> str:
    """Hash a class of instances with its declaration. It is empty for our own classes alone."""
    problem = declarations.nearest(kind)
    if problem is None or (problem.kind is kind and problem.origin is None):
        return ""
    parts: list[Any] = [kind]
    while problem and problem.origin:
        origin = problem.origin
        parts.append(sources.fingerprint(origin.source or b"", sources.python_file(origin.path)))
        parts += [problem.kind, problem.bound, problem.methods]
        problem = problem.parent
    return of_code(parts)


def of_unhashed(instance: Instance) -> str:
    """Hash what the digest leaves out and users' code may read, such as the links' lengths.

    It is empty if the instance has nothing of the kind but its name.
    """
    values = {name: getattr(instance, name, None) for name in instance.unhashed if name != "name"}
    for name in user_fields.of(type(instance)):
        # The digest hashes a set or an array as the list of its entries.
        if (exact := user_fields.to_json(instance, name)) != user_fields.to_hash(instance, name):
            values[name] = exact
    if all(value is None for value in values.values()):
        return ""
    text = json.dumps(fields.plain(values), default=repr)
    return hashlib.sha256(text.encode()).hexdigest()[:_DIGITS]


def of_code(root: object) -> str:
    """Hash a value, and the functions, classes, modules and values that it refers to."""
    digest, waiting = hashlib.sha256(), [root]
    seen: dict[int, object] = {}  # holding the values keeps their ids from being used again
    while waiting:
        value = waiting.pop()
        if isinstance(value, str | bytes | int | float | None):
            digest.update(ascii(value).encode() + b"\0")
        elif id(value) not in seen:
            seen[id(value)] = value
            with suppress(Exception):  # a lock or an open file has no content to count
                members = _members(value)
                waiting += [*members, len(members)]
    return digest.hexdigest()[:_DIGITS]


def _members(value: Any) -> list[Any]:
    """List what a value is made of."""
    if isinstance(value, Problem):
        return [value.name]
    if isinstance(value, Instance):
        return [type(value), value.digest]
    if isinstance(value, types.ModuleType):
        if _is_library(value.__name__) or value.__name__ in sources.MAIN:
            return [value.__name__]
        return [sources.fingerprint(b"", sources.python_file(value.__file__))]
    if isinstance(value, types.CodeType):
        return [value.co_code, *value.co_names, *value.co_consts]
    if isinstance(value, types.FunctionType):
        return _of_function(value)
    if isinstance(value, type):
        return _of_type(value)
    if isinstance(value, dict | types.MappingProxyType):
        return [type(value), *value, *value.values()]
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    if isinstance(value, list | tuple):
        return [type(value), *value]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, functools.cached_property):
        return [value.func]
    if hasattr(value, "__wrapped__") and _is_library(type(value).__module__):
        return [value.__wrapped__]  # a class method, or a cached or compiled function
    if hasattr(value, "tobytes"):
        return [hashlib.sha256(value.tobytes()).hexdigest(), getattr(value, "shape", None)]
    reduced = value.__reduce_ex__(4)  # any other object is what pickle would store of it
    if isinstance(reduced, str):
        return [reduced]
    return [*reduced[:3], *(list(items or ()) for items in reduced[3:5])]


def _of_function(function: types.FunctionType) -> list[Any]:
    members: list[Any] = [function.__module__, function.__qualname__]
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # the variable has no value yet
            members.append(cell.cell_contents)
    if not _is_library(function.__globals__.get("__name__", "")):
        members += [function.__code__, function.__defaults__, function.__kwdefaults__]
        members.append(vars(function))
        members += [function.__globals__.get(name) for name in _names(function.__code__)]
    return members


def _of_type(kind: type) -> list[Any]:
    if _is_library(kind.__module__):
        return [kind.__module__, kind.__qualname__]
    members: list[Any] = [*kind.__bases__]
    for name, member in vars(kind).items():
        if not name.startswith("__") or isinstance(member, types.FunctionType):
            members += [name, member]
    return members


def _names(code: types.CodeType) -> list[str]:
    inner = (part for part in code.co_consts if isinstance(part, types.CodeType))
    return [*code.co_names, *(name for part in inner for name in _names(part))]


def _is_library(module: str) -> bool:
    package = module.partition(".")[0]
    if package == "wavebound" or package in sys.stdlib_module_names:
        return True
    file = getattr(sys.modules.get(module), "__file__", None) or ""
    return "site-packages" in file or "dist-packages" in file
