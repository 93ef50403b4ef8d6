"""The classes of all known problems, by name: ours, and those that users have declared.

This is all that is needed to read an instance and to check a solution. The methods that solve a
problem are in ``wavebound.catalog``, and the proofs that it accepts are in ``wavebound.verifier``.
"""

import dataclasses
import functools
import logging
from collections.abc import Iterable, Mapping

from wavebound.problems import fields
from wavebound.problems.base import Instance, require_instance
from wavebound.problems.coloring import PathColoring
from wavebound.problems.errors import InputError
from wavebound.problems.fibers import FiberConversion, MinConversion, MinFiber, MinPerLink
from wavebound.problems.max_throughput import MaxThroughput
from wavebound.problems.pls import PLS
from wavebound.problems.rsa import RSA
from wavebound.problems.rwa import RWA, Rounds
from wavebound.problems.slr import SLR
from wavebound.problems.slr_relaxations import ALR, WRS

ENTRY_POINTS = "wavebound.problems"
BUILT_IN: tuple[type[Instance], ...] = (
    PLS,
    SLR,
    ALR,
    WRS,
    PathColoring,
    MinFiber,
    MinConversion,
    MinPerLink,
    FiberConversion,
    RWA,
    Rounds,
    RSA,
    MaxThroughput,
)
# No user's problem may have one of these names. Any other built-in problem gives up its name to a
# user's, which may be older than ours. So this set must never grow.
RESERVED_NAMES = frozenset(
    {"pls", "slr", "alr", "wrs", "path-coloring", "rwa", "rounds", "rsa"}
    | {"min-fiber", "min-conversion", "min-per-link", "fiber-conversion"}
)
# What a subclass may define anew and still be the same problem: no checker, model or bound of its
# parent depends on these.
_PRESENTATION = frozenset(
    {"unit", "details", "summary", "density", "lit", "html", "_repr_html_", "graph"}
    | {"to_dict", "from_dict", "from_demands", "unhashed", "always_solvable", "_abc_impl"}
)

_by_name: dict[str, type[Instance]] = {kind.problem: kind for kind in BUILT_IN}
# A class stays declared when a newer one takes its name, since its instances may still be in use.
_declared: set[type[Instance]] = set(BUILT_IN)


def add(kind: type[Instance]) -> None:
    """Make a user's class known under its name, in place of an earlier class of that name."""
    _by_name[kind.problem] = kind
    _declared.add(kind)


def everything() -> list[type[Instance]]:
    """List the classes of all problems, with those that installed packages declare."""
    _load_entry_points()
    return list(_by_name.values())


@functools.cache
def _load_entry_points() -> None:
    from importlib import metadata  # slow to import, and seldom needed

    for point in metadata.entry_points(group=ENTRY_POINTS):
        try:
            point.load()
        except Exception as error:  # one broken package must not stop the others
            logging.getLogger("wavebound").warning("the plugin %s fails: %r", point.name, error)


def problem_type(name: object) -> type[Instance]:
    """Find the class of the problem that has this name, or raise ``InputError``."""
    # An installed package may declare any name that is not reserved, but is slow to import.
    if not isinstance(name, str) or name not in _by_name or _may_be_taken(name):
        known = [kind.problem for kind in everything()]
        if name not in known:
            advice = "; a problem of your own needs --plugin FILE.py, or an import"
            raise InputError(fields.unknown("problem", name, known) + advice)
    return _by_name[str(name)]


def _may_be_taken(name: str) -> bool:
    """Tell whether a name stands for a built-in problem that would give it up to a user's."""
    return name not in RESERVED_NAMES and _by_name[name] in BUILT_IN


def from_dict(data: Mapping[str, object]) -> Instance:
    """Build an instance from its JSON form.

    Args:
        data: The instance JSON, as ``Instance.to_dict`` returns it. Its field ``problem`` names
            the problem.

    Returns:
        The validated instance.

    Raises:
        InputError: The problem is unknown, a field is missing or invalid, or the format is newer
            than this release.

    Example:
        >>> import wavebound as wb
        >>> wb.from_dict({"problem": "pls", "grid": [[1, 0], [0, 0]]}).size
        2
    """
    if not isinstance(data, Mapping):
        raise InputError(f"an instance is a JSON object, got {fields.show(data)}")
    fields.check_format(data)
    if "problem" not in data:
        known = ", ".join(kind.problem for kind in everything())
        raise InputError(f"the field 'problem' is missing; it is one of {known}")
    return problem_type(data["problem"]).from_dict(data)


def nearest(kind: type) -> type[Instance] | None:
    """Return this class if it is declared, and otherwise its nearest declared base class."""
    return _first_declared(kind.__mro__)


def parent_of(kind: type) -> type[Instance] | None:
    """Return the nearest declared base class."""
    return _first_declared(kind.__mro__[1:])


def _first_declared(classes: Iterable[type]) -> type[Instance] | None:
    for kind in classes:
        if kind in _declared:
            return kind
    return None


def declared_class(instance: object) -> type[Instance]:
    """Find the declared class whose models, bounds and proofs hold for an instance.

    That is the instance's own class, or a base class from which it differs only in presentation.

    Raises:
        InputError: The class is not declared, and has no base class that may stand for it.
    """
    kind = type(require_instance(instance))
    found = nearest(kind)
    if found is kind:
        return kind
    advice = "call wavebound.declare or declare_variant"
    if found is None:
        raise InputError(f"{kind.__name__} is not declared: {advice}")
    for base in kind.__mro__:
        if base in _declared and not issubclass(found, base):
            raise InputError(
                f"{kind.__name__} is not declared, and derives from both {found.__name__} and "
                f"{base.__name__}: {advice}"
            )
    changed = redefined(kind, found)
    if found in BUILT_IN:
        changed.discard("palette")  # our checkers hold only variants to their palette
    if changed:
        raise InputError(
            f"{kind.__name__} is not declared, and redefines {min(changed)}, so the models and "
            f"bounds of {found.__name__} may not hold for it: {advice}"
        )
    return found


def redefined(kind: type[Instance], parent: type[Instance]) -> set[str]:
    """List the members of a parent that a subclass defines anew, and that a verdict may rest on.

    A new default for one of the parent's fields is harmless, since each instance has its value.
    """
    names = set(kind.__dataclass_fields__)
    for base in kind.__mro__:
        if base not in parent.__mro__:
            names.update(vars(base))
    names -= _PRESENTATION | {field.name for field in dataclasses.fields(parent)}
    own_fields = {field.name for field in dataclasses.fields(kind)}
    return {
        name
        for name in names
        if not name.startswith("__")
        and hasattr(parent, name)
        and (name in own_fields or getattr(kind, name) != getattr(parent, name))
    }
