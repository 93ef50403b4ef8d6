"""A user's problem on its way to another process, which may never have heard of it."""

import copyreg
import functools
import hashlib
import inspect
import types
from collections.abc import Iterator
from typing import Any

import cloudpickle
import msgspec

from wavebound.framework import sources
from wavebound.problems import declaration
from wavebound.problems.base import is_variant
from wavebound.problems.declaration import Problem
from wavebound.problems.errors import InputError

_FINGERPRINTS: dict[int, tuple[Problem, str]] = {}
# A variant's methods carry the limits on their parent's options, which pickle does not know.
copyreg.pickle(
    msgspec.Meta, lambda meta: (functools.partial(msgspec.Meta, **dict(meta.__rich_repr__())), ())
)


def fingerprint(problem: Problem) -> str:
    """Empty for our own problems. A user's changes with its code, and then so may its optima."""
    if problem.origin is None:
        return ""
    if id(problem) not in _FINGERPRINTS:
        origin, inherited = problem.origin, fingerprint(problem.parent) if problem.parent else ""
        code = origin.source or repr(list(_parts(list(vars(problem).values()), set()))).encode()
        found = sources.fingerprint(code + inherited.encode(), sources.python_file(origin.path))
        _FINGERPRINTS[id(problem)] = problem, found[:16]
    return _FINGERPRINTS[id(problem)][1]


def _parts(value: Any, seen: set[int]) -> Iterator[Any]:
    """What a script or a notebook defined, as far as it can be reached from here."""
    if isinstance(value, str | bytes | int | float | None):
        yield value
        return
    if id(value) in seen or isinstance(value, types.ModuleType | Problem):
        return
    seen.add(id(value))
    ours = str(getattr(value, "__module__", "")).startswith("wavebound.")
    members: list[Any] = []
    if isinstance(value, types.CodeType):
        members = [value.co_code, *value.co_names, *value.co_consts]
    elif isinstance(value, types.FunctionType):
        used = inspect.getclosurevars(value)
        members = [*used.nonlocals.values()]
        if not ours and value.__globals__.get("__package__") in (None, ""):
            named = (value.__globals__.get(name) for name in _names(value.__code__))
            members += [value.__code__, value.__defaults__, value.__kwdefaults__, *named]
    elif isinstance(value, type):
        own = [] if ours or value.__module__ == "builtins" else list(vars(value).items())
        members = [
            *(member for name, member in own if name[:2] != "__" or name == "__post_init__"),
            *value.__bases__,
        ]
    elif isinstance(value, dict):
        members = [*value, *value.values()]
    elif isinstance(value, set | frozenset):
        members = sorted(map(repr, value))
    elif isinstance(value, list | tuple):
        members = list(value)
    elif hasattr(value, "tobytes"):
        members = [hashlib.sha256(value.tobytes()).hexdigest()]
    else:  # a method of the declaration, a property, or a partial function
        members = [
            getattr(value, name, None) for name in ("function", "fget", "func", "args", "keywords")
        ]
    for member in members:
        yield from _parts(member, seen)


def _names(code: types.CodeType) -> list[str]:
    inner = (part for part in code.co_consts if isinstance(part, types.CodeType))
    return [*code.co_names, *(name for part in inner for name in _names(part))]


def parcel(problem: Problem) -> tuple:
    """What ``unpack`` needs: the text of a file, or what a script defined."""
    origin = problem.origin
    if origin is None:
        return ()
    if origin.source is not None:
        return problem.name, fingerprint(problem), (origin.path, origin.source, origin.package)
    try:
        parts = {name: part for name, part in vars(problem).items() if name != "parent"}
        return problem.name, fingerprint(problem), cloudpickle.dumps(parts)
    except Exception as error:
        raise InputError(
            f"{problem.name} cannot be sent to another process ({error}); declare it in a file"
        ) from None


@functools.cache
def unpack(name: str, code: str, content: Any) -> None:
    if any(p.name == name and fingerprint(p) == code for p in declaration.everything()):
        return
    if isinstance(content, tuple):
        sources.as_module(*content)
        return
    parts = cloudpickle.loads(content)
    kind = parts["kind"]
    parent = declaration.nearest(kind.__mro__[1]) if is_variant(kind) else None
    declaration.register(Problem(**parts, parent=parent))
