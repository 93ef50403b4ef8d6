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

from wavebound.catalog import declarations
from wavebound.framework.problem import Problem
from wavebound.plugins import sources
from wavebound.problems import fields, user_fields
from wavebound.problems.base import Instance

# The digits of a hash. They stand in every stored run, and this many do not collide by chance.
_DIGITS = 16
# Pickle's protocol is fixed, so that a new default in Python changes no hash.
_PICKLE_PROTOCOL = 4


def of_class(kind: type[Instance]) -> str:
    """Hash a class of instances with its declaration. It is empty for our own classes alone."""
    problem = declarations.nearest(kind)
    if problem is None:
        return ""
    is_built_in = problem.kind is kind and problem.origin is None
    if is_built_in:
        return ""
    parts: list[object] = [kind]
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
        exact = user_fields.to_json(instance, name)
        if exact != user_fields.to_hash(instance, name):
            values[name] = exact
    if all(value is None for value in values.values()):
        return ""
    text = json.dumps(fields.plain(values), default=repr)
    return hashlib.sha256(text.encode()).hexdigest()[:_DIGITS]


def of_code(root: object) -> str:
    """Hash a value, and the functions, classes, modules and values that it refers to."""
    digest = hashlib.sha256()
    waiting = [root]
    seen: dict[int, object] = {}  # holding the values keeps their ids from being used again
    while waiting:
        value = waiting.pop()
        if isinstance(value, str | bytes | int | float | None):
            digest.update(ascii(value).encode() + b"\0")
        elif id(value) not in seen:
            seen[id(value)] = value
            with suppress(Exception):  # a lock or an open file has no content to count
                members = _members(value)
                waiting += [*members, len(members)]  # the count tells [[a], b] from [[a, b]]
    return digest.hexdigest()[:_DIGITS]


def _members(value: object) -> list[object]:
    """List what a value is made of, as far as that can change what code does with it."""
    if isinstance(value, Problem):
        return [value.name]
    if isinstance(value, Instance):
        return [type(value), value.digest]
    if isinstance(value, types.ModuleType):
        return _of_module(value)
    if isinstance(value, types.CodeType):
        return [value.co_code, *value.co_names, *value.co_consts]
    if isinstance(value, types.FunctionType):
        return _of_function(value)
    if isinstance(value, type):
        return _of_type(value)
    if isinstance(value, dict | types.MappingProxyType):
        return [type(value), *value, *value.values()]
    if isinstance(value, set | frozenset):
        return [*sorted(map(repr, value))]  # a set's own order differs between processes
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
    return _as_pickled(value)


def _as_pickled(value: object) -> list[object]:
    """List what pickle would store of an object."""
    reduced = value.__reduce_ex__(_PICKLE_PROTOCOL)
    if isinstance(reduced, str):  # the name of a global
        return [reduced]
    # First come the constructor, its arguments and the state. Then, for a container, come
    # iterators over its entries as a list and as a dictionary.
    entries = [list(iterator or ()) for iterator in reduced[3:5]]
    return [*reduced[:3], *entries]


def _of_module(module: types.ModuleType) -> list[object]:
    if _is_library(module.__name__) or module.__name__ in sources.MAIN:
        return [module.__name__]
    return [sources.fingerprint(b"", sources.python_file(module.__file__))]


def _of_function(function: types.FunctionType) -> list[object]:
    """List a function's name and closure and, for a user's, its code and the globals it reads."""
    members: list[object] = [function.__module__, function.__qualname__]
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # the variable has no value yet
            members.append(cell.cell_contents)
    if not _is_library(function.__globals__.get("__name__", "")):
        members += [function.__code__, function.__defaults__, function.__kwdefaults__]
        members.append(vars(function))
        members += [function.__globals__.get(name) for name in _names_used(function.__code__)]
    return members


def _of_type(kind: type) -> list[object]:
    """List a library's class by name, and a user's by its bases, attributes and methods."""
    if _is_library(kind.__module__):
        return [kind.__module__, kind.__qualname__]
    members: list[object] = [*kind.__bases__]
    for name, member in vars(kind).items():
        if not name.startswith("__") or isinstance(member, types.FunctionType):
            members += [name, member]
    return members


def _names_used(code: types.CodeType) -> list[str]:
    """List the names that code looks up, with those of the functions nested in it."""
    names = list(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            names += _names_used(constant)
    return names


def _is_library(module: str) -> bool:
    """Tell whether a module is ours, Python's or an installed package's, and so not the user's."""
    package = module.partition(".")[0]
    if package == "wavebound" or package in sys.stdlib_module_names:
        return True
    file = getattr(sys.modules.get(module), "__file__", None) or ""
    return "site-packages" in file or "dist-packages" in file
