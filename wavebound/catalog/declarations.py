"""Looking up the declaration of a problem, ours or a user's."""

from functools import partial

from wavebound.catalog import coloring, fibers, placements, pls, rsa, rwa, slr
from wavebound.framework import linear_models
from wavebound.framework.problem import Problem
from wavebound.problems import registry
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError
from wavebound.verifier import encodings, inheritance, kinds

BUILT_IN: tuple[Problem, ...] = (
    *pls.PROBLEMS,
    *slr.PROBLEMS,
    *coloring.PROBLEMS,
    *fibers.PROBLEMS,
    *rwa.PROBLEMS,
    *rsa.PROBLEMS,
    *placements.PROBLEMS,
)
# No user's generator may have one of these names. Any other built-in family gives up its name to a
# user's, which may be older than ours. So this set must never grow.
RESERVED_FAMILIES = frozenset(
    {"pls-random", "pls-holes", "pls-blocked", "slr-biconnected", "slr-network", "slr-planted"}
    | {"tree-full", "tree-random", "tree-planted", "rwa-relation", "rwa-random", "rwa-crossing"}
    | {"fiber-routed", "fiber-backbone", "fiber-saturated", "fiber-planted", "rsa-backbone"}
)

_by_class: dict[type[Instance], Problem] = {problem.kind: problem for problem in BUILT_IN}


def register(problem: Problem) -> None:
    """Put a user's problem in force. It may be declared again, as happens in a notebook.

    Raises:
        InputError: The problem or one of its generators has a reserved name.
    """
    taken = {problem.name} & registry.RESERVED_NAMES
    if not taken:
        taken = problem.generators.keys() & RESERVED_FAMILIES
    if taken:
        raise InputError(f"{problem.kind.__name__}: the name {min(taken)!r} is taken")
    _by_class[problem.kind] = problem
    kinds.add(problem.kind, problem.users_proofs)
    models = {
        name: partial(linear_models.encode, method)
        for name, method in problem.methods.items()
        if method.backend
    }
    encodings.add(problem.kind, problem.users_encoding, models)
    inheritance.add(problem.kind, problem.parent.kind if problem.parent else None)
    registry.add(problem.kind)


def everything() -> list[Problem]:
    """List all problems, with those that installed packages declare."""
    return [_by_class[kind] for kind in registry.everything()]


def named(name: object) -> Problem:
    """Find the problem that has this name, or raise ``InputError``."""
    return _by_class[registry.problem_type(name)]


def of(instance: object) -> Problem:
    """Find the problem whose methods hold for an instance, or raise ``InputError``."""
    return _by_class[registry.declared_class(instance)]


def nearest(kind: type) -> Problem | None:
    """Return the declaration of this class, or of its nearest base class that has one."""
    found = registry.nearest(kind)
    return None if found is None else _by_class[found]


def parent_of(kind: type) -> Problem | None:
    """Return the declaration of the nearest base class that has one."""
    found = registry.parent_of(kind)
    return None if found is None else _by_class[found]
