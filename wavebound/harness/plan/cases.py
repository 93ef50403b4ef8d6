"""The cases of a study: its instances, each with the methods, seeds and limits to run it with."""

import logging
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from wavebound.harness.plan import study_files
from wavebound.harness.plan.methods import StudyMethod, methods_for
from wavebound.harness.plan.study_files import Settings, StudyInstance, or_default
from wavebound.harness.results.rows import JsonObject
from wavebound.instances.formats.loading import read
from wavebound.problems import fields
from wavebound.problems.base import Instance, Solution
from wavebound.problems.errors import InputError
from wavebound.problems.registry import from_dict
from wavebound.solving.running import seconds_of

# The seconds for a run, unless the caller or the study file sets them.
TIME_LIMIT = 10.0
# A file in a folder with one of these suffixes is surely meant as an instance.
_INSTANCE_SUFFIXES = (".json", ".pls")


@dataclass(frozen=True)
class Case:
    """One instance of a study, and what to run on it.

    Attributes:
        name: The instance's name, made unique within the study.
        parameters: The options that the instance was made with.
        seeds: The number of runs of each method.
        time_limit: The seconds for each run.
        optimum_time_limit: The seconds for ``auto``, which finds the optimum.
        planted: An optimal solution, if the generator built the instance around one.
    """

    name: str
    instance: Instance
    parameters: JsonObject
    methods: Sequence[StudyMethod]
    seeds: int
    time_limit: float
    optimum_time_limit: float
    planted: Solution | None


def gather(sources: object, overrides: Settings, load_options: Mapping[str, object]) -> list[Case]:
    """Make the cases of a study.

    Args:
        sources: What ``compare`` takes as ``instances``.
        overrides: The caller's settings, which win over those of a study file.
        load_options: The caller's options for reading instance files.

    Raises:
        InputError: A source or a setting is invalid, or there are no instances.
    """
    if sources is None:
        sources = study_files.bundled("default")
    if isinstance(sources, Instance | Mapping | str | os.PathLike):
        sources = [sources]
    names = _UniqueNames()
    method_lists = _MethodLists()
    cases = []
    for source in fields.items(sources, "instances"):
        for found in _instances_of(source, overrides, load_options):
            problem = found.instance.problem
            methods = method_lists.get(problem, found.settings.methods, found.settings.solvers)
            cases.append(_case(names.take(found.instance.name or problem), found, methods))
    if not cases:
        raise InputError("there are no instances to compare")
    if overrides.solvers and not any(_names_a_solver(case) for case in cases):
        raise InputError("a solver is given, but no method has a MILP; add milp to the methods")
    return cases


def _names_a_solver(case: Case) -> bool:
    return any("solver" in method.options for method in case.methods)


def _case(name: str, found: StudyInstance, methods: Sequence[StudyMethod]) -> Case:
    settings = found.settings
    time_limit = seconds_of(or_default(settings.time_limit, TIME_LIMIT))
    return Case(
        name=name,
        instance=found.instance,
        parameters=found.parameters,
        methods=methods,
        seeds=fields.integer(or_default(settings.seeds, 1), "seeds", 1),
        time_limit=time_limit,
        optimum_time_limit=seconds_of(or_default(settings.optimum_time_limit, time_limit)),
        planted=found.planted,
    )


class _UniqueNames:
    """Hands out each name once. A repeated "ring" becomes "ring #2", "ring #3" and so on."""

    def __init__(self) -> None:
        self._last_number: dict[str, int] = {}  # for each name that is taken

    def take(self, wanted: str) -> str:
        name = wanted
        while name in self._last_number:
            self._last_number[wanted] += 1
            name = f"{wanted} #{self._last_number[wanted]}"
        self._last_number[name] = 1
        return name


class _MethodLists:
    """Reads each list of methods once for each problem, since hashing a user's code is slow."""

    def __init__(self) -> None:
        # A list cannot be a key, so its id is. Keeping the list keeps the id from being reused.
        self._methods: dict[tuple[str, int, tuple[str, ...]], list[StudyMethod]] = {}
        self._kept_lists: list[object] = []

    def get(
        self, problem: str, specs: list[object] | None, solvers: tuple[str, ...]
    ) -> list[StudyMethod]:
        key = (problem, id(specs), solvers)
        if key not in self._methods:
            self._methods[key] = methods_for(problem, specs, solvers)
            self._kept_lists.append(specs)
        return self._methods[key]


def _instances_of(
    source: object, overrides: Settings, load_options: Mapping[str, object]
) -> Iterator[StudyInstance]:
    """Yield the instances of one source: an instance, its JSON form, or a path."""
    if isinstance(source, Instance):
        yield StudyInstance(source, {}, overrides)
    elif isinstance(source, Mapping):
        yield StudyInstance(from_dict(source), {}, overrides)
    elif not isinstance(source, str | os.PathLike):
        raise InputError(f"expected an instance or a path, got {fields.show(source)}")
    elif Path(source).is_dir():
        for instance in _read_folder(Path(source), load_options):
            yield StudyInstance(instance, {}, overrides)
    elif Path(source).suffix.lower() == ".toml":
        yield from study_files.instances_of(Path(source), overrides, load_options)
    else:
        yield StudyInstance(read(source, load_options), {}, overrides)


def _read_folder(folder: Path, load_options: Mapping[str, object]) -> Iterator[Instance]:
    """Read a folder's files, and leave out with a warning those that may not be instances.

    Published folders of instances also hold notes and tables of records.
    """
    for path in sorted(folder.iterdir()):
        if not path.is_file() or path.name.startswith("."):
            continue
        try:
            yield read(path, load_options)
        except InputError as error:
            if path.suffix.lower() in _INSTANCE_SUFFIXES:
                raise
            logging.getLogger("wavebound").warning("left out %s", error)
