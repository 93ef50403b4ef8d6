"""The methods that a study compares, each with its options, its label and a hash of its code."""

import dataclasses
import functools
import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from wavebound.catalog import declarations
from wavebound.framework.methods import Method, checked_options, checked_solver, offers_solvers
from wavebound.harness.results.rows import JsonObject
from wavebound.plugins.heuristics import OwnHeuristic, entry_points, own_heuristic
from wavebound.problems import fields
from wavebound.problems.errors import InputError
from wavebound.runtime import sources
from wavebound.version import __version__

_DIGEST_LENGTH = 16  # in hexadecimal digits
# Every run of a built-in method goes through these modules, whatever the method itself imports.
_MODULES_OF_EVERY_RUN = ("wavebound.solving.calls", "wavebound.bounds.counting")


@dataclass(frozen=True)
class StudyMethod:
    """A method as a study lists it.

    Attributes:
        label: What the tables call it.
        name: The name of a declared method, or of the user's heuristic.
        digest: A hash of its code and options. Stored runs are reused only while it is the same.
        options: The options that it is called with.
        users_heuristic: The user's heuristic, or None for a declared method.
    """

    label: str
    name: str
    digest: str
    options: JsonObject = field(default_factory=dict)
    users_heuristic: OwnHeuristic | None = field(default=None, compare=False)

    def declared_for(self, problem: str) -> Method | None:
        """Return the problem's method of this name. None if it has none, or this is a user's."""
        if self.users_heuristic is not None:
            return None
        return declarations.named(problem).methods.get(self.name)


def study_method(spec: object, folder: Path = Path()) -> StudyMethod:
    """Read one entry of a list of methods.

    Args:
        spec: A name, a callable, or a table with ``name``, an optional ``label`` and options.
        folder: Where the file of a ``FILE.py:FUNCTION`` is looked for.

    Raises:
        InputError: No problem has such a method, and it is no user's heuristic either.
    """
    if isinstance(spec, StudyMethod):
        return spec
    method_options: JsonObject = {"name": spec}
    if isinstance(spec, Mapping):
        method_options = fields.plain(spec)
    name = method_options.pop("name", None)
    label = method_options.pop("label", None)

    declared_names = _declared_names()
    if isinstance(name, str) and name in declared_names:
        heuristic = None
        code_hash = _code_hash(name)
    else:
        heuristic = own_heuristic(name, folder)
        if heuristic is None:
            known = [*declared_names, *entry_points(), "FILE.py:FUNCTION"]
            raise InputError(fields.unknown("method", name, known))
        name = heuristic.name
        code_hash = heuristic.fingerprint()

    label = fields.text(label or with_options(name, method_options), "label")
    digest = _digest(name, code_hash, method_options)
    return StudyMethod(label, name, digest, method_options, heuristic)


def with_options(name: str, given: Mapping[str, object]) -> str:
    """Write a name and its options like "match by=row"."""
    return name + "".join(f" {key}={value}" for key, value in given.items())


def _declared_names() -> list[str]:
    """List the names of all problems' methods, each once."""
    names: list[str] = []
    for problem in declarations.everything():
        names += problem.methods
    return list(dict.fromkeys(names))


def _digest(name: str, code_hash: str, method_options: JsonObject) -> str:
    text = json.dumps([name, code_hash, method_options], sort_keys=True, default=repr)
    return hashlib.sha256(text.encode()).hexdigest()[:_DIGEST_LENGTH]


@functools.cache
def _code_hash(name: str) -> str:
    """Hash the release, and the code of every built-in method of this name."""
    modules = set(_MODULES_OF_EVERY_RUN)
    for problem in declarations.BUILT_IN:
        if name in problem.methods:
            modules.add(problem.methods[name].function.__module__)
    return f"{__version__} {sources.fingerprint(*sorted(modules))}"


# The exact method that finds each instance's optimum.
ORACLE = StudyMethod("auto", "auto", _digest("auto", _code_hash("auto"), {}))
# Stands for the check of a planted solution, which gives the optimum in place of the oracle.
PLANTED = StudyMethod("planted", "planted", "planted")


def methods_for(
    problem: str, specs: Iterable[object] | None, solvers: Sequence[str] = ()
) -> list[StudyMethod]:
    """List the methods to run on a problem, each once and under a label of its own.

    Args:
        problem: The problem's name.
        specs: What ``study_method`` reads, or None for ``auto`` and every heuristic.
        solvers: A MILP that names no solver is listed once for each of these.

    Raises:
        InputError: The list is empty, or has an unknown method or an invalid option.
    """
    solvers = [checked_solver(solver, "the study") for solver in solvers]
    if specs is None:
        declared = declarations.named(problem).methods.values()
        heuristics = [method.name for method in declared if method.kind == "heuristic"]
        return [ORACLE, *map(study_method, heuristics)]

    listed = []
    for spec in specs:
        listed += _on_each_solver(study_method(spec), problem, solvers)
    by_label: dict[str, StudyMethod] = {}
    for method in listed:
        method = _with_free_label(method, by_label)
        by_label.setdefault(method.label, method)
        if declared_method := method.declared_for(problem):
            checked_options(declared_method, method.options)
    if not by_label:
        raise InputError("the list of methods is empty")
    return list(by_label.values())


def _on_each_solver(method: StudyMethod, problem: str, solvers: Sequence[str]) -> list[StudyMethod]:
    """Give a MILP that names no solver each of these in turn, and add that to its label."""
    declared = method.declared_for(problem)
    is_milp = declared is not None and offers_solvers(declared)
    if not solvers or not is_milp or "solver" in method.options:
        return [method]
    methods = []
    for solver in solvers:
        label = with_options(method.label, {"solver": solver})
        spec = {"name": method.name, "label": label, **method.options, "solver": solver}
        methods.append(study_method(spec))
    return methods


def _with_free_label(method: StudyMethod, by_label: Mapping[str, StudyMethod]) -> StudyMethod:
    """Number a method's label if another method has it, as happens with two lambdas."""
    label = method.label
    number = 1
    while method.label in by_label and by_label[method.label] != method:
        number += 1
        method = dataclasses.replace(method, label=f"{label} #{number}")
    return method
