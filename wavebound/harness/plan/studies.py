"""What a comparison is to run: instances, each with its methods, seeds and limits."""

import dataclasses
import functools
import glob
import itertools
import logging
import os
import tomllib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from wavebound.catalog.generating import generate_with_solution
from wavebound.harness.plan import sweeps
from wavebound.harness.plan.methods import Contender, contender, default_contenders
from wavebound.instances.formats import text
from wavebound.instances.formats.loading import TOPOHUB, read
from wavebound.plugins.sources import load_plugin
from wavebound.problems import fields
from wavebound.problems.base import Instance, Solution
from wavebound.problems.copying import renamed
from wavebound.problems.errors import InputError
from wavebound.problems.registry import from_dict
from wavebound.runtime import options
from wavebound.solving.running import seconds_of

TIME_LIMIT = 10.0


class Settings(msgspec.Struct, forbid_unknown_fields=True, kw_only=True):
    """What a study, a group in it, or the caller may fix; None leaves it to the level above."""

    methods: list[Any] | None = None
    count: options.Positive | None = None
    seeds: options.Positive | None = None
    time_limit: float | None = None
    optimum_time_limit: float | None = None

    def over(self, weaker: "Settings") -> "Settings":
        pairs = ((n, getattr(self, n), getattr(weaker, n)) for n in Settings.__struct_fields__)
        return Settings(**{name: other if own is None else own for name, own, other in pairs})


class _Group(Settings):
    generator: str | None = None
    first_seed: options.Count = 0
    files: list[str] = []
    set: dict[str, Any] = {}
    fixed: dict[str, Any] = {}


class _StudyFile(Settings, kw_only=True):
    format: int = fields.FORMAT
    plugins: list[str] = []
    instances: list[_Group]


@dataclass(frozen=True)
class Case:
    name: str
    instance: Instance
    parameters: dict[str, Any]
    contenders: Sequence[Contender]
    seeds: int
    time_limit: float
    optimum_time_limit: float
    planted: Solution | None


def bundled(name: str) -> Path:
    return Path(str(resources.files("wavebound.instances") / "studies" / f"{name}.toml"))


def gather(sources: Any, chosen: Settings, reading: Mapping[str, Any]) -> list[Case]:
    """The cases of instances, files, folders and study files; with None, of the bundled study."""
    if sources is None:
        sources = bundled("default")
    if isinstance(sources, Instance | Mapping | str | os.PathLike):
        sources = [sources]
    cases, seen, listed = [], Counter[str](), {}
    for source in fields.items(sources, "instances"):
        for instance, parameters, settings, planted in _expand(source, chosen, reading):
            key = instance.problem, id(settings.methods)
            if key not in listed:
                # Holding on to the list keeps the ids in the key from being used again.
                listed[key] = _contenders(settings.methods, instance.problem), settings.methods
            name = wanted = instance.name or instance.problem
            while seen[name]:
                seen[wanted] += 1
                name = f"{wanted} #{seen[wanted]}"
            seen[name] = 1
            limit = seconds_of(TIME_LIMIT if settings.time_limit is None else settings.time_limit)
            longer = settings.optimum_time_limit
            cases.append(
                Case(
                    name,
                    instance,
                    parameters,
                    listed[key][0],
                    fields.integer(1 if settings.seeds is None else settings.seeds, "seeds", 1),
                    limit,
                    limit if longer is None else seconds_of(longer),
                    planted,
                )
            )
    if not cases:
        raise InputError("there are no instances to compare")
    return cases


def _contenders(specs: Iterable[Any] | None, problem: str) -> list[Contender]:
    if specs is None:
        return default_contenders(problem)
    listed: dict[str, Contender] = {}
    for entry in map(contender, specs):
        label = entry.label
        for number in itertools.count(2):  # two lambdas, say, have one name
            if listed.setdefault(entry.label, entry) == entry:
                break
            entry = dataclasses.replace(entry, label=f"{label} #{number}")
        if method := entry.builtin(problem):
            options.checked(method.function, entry.settings, entry.name)
    if not listed:
        raise InputError("the list of methods is empty")
    return list(listed.values())


class Member(NamedTuple):
    instance: Instance
    parameters: dict[str, Any]  # the options that it was made with
    settings: Settings
    planted: Solution | None = None


def _expand(source: Any, chosen: Settings, reading: Mapping[str, Any]) -> Iterator[Member]:
    if isinstance(source, Instance):
        yield Member(source, {}, chosen)
    elif isinstance(source, Mapping):
        yield Member(from_dict(source), {}, chosen)
    elif not isinstance(source, str | os.PathLike):
        raise InputError(f"expected an instance or a path, got {fields.show(source)}")
    elif Path(source).is_dir():
        yield from (Member(instance, {}, chosen) for instance in _folder(Path(source), reading))
    elif Path(source).suffix.lower() == ".toml":
        yield from _study_file(Path(source), chosen, reading)
    else:
        yield Member(read(source, reading), {}, chosen)


def _folder(folder: Path, reading: Mapping[str, Any]) -> Iterator[Instance]:
    """Folders also hold notes and tables of records, so a file that does not load is reported."""
    for path in sorted(folder.iterdir()):
        if path.is_file() and not path.name.startswith("."):
            try:
                yield read(path, reading)
            except InputError as error:
                if path.suffix.lower() in (".json", ".pls"):
                    raise
                logging.getLogger("wavebound").warning("left out %s", error)


def _study_file(path: Path, chosen: Settings, reading: Mapping[str, Any]) -> Iterator[Member]:
    try:
        data = tomllib.loads(text.decode(text.read_bytes(path), None, []))
        fields.check_format(data)
        study = msgspec.convert(data, _StudyFile)
        for plugin in study.plugins:
            load_plugin(path.parent / plugin)
        for level in (study, *study.instances):
            if level.methods is not None:
                level.methods = [contender(spec, path.parent) for spec in level.methods]
        for group in study.instances:
            yield from _members(group, chosen.over(group.over(study)), path.parent, reading)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from None


def _members(
    group: _Group, settings: Settings, folder: Path, reading: Mapping[str, Any]
) -> Iterator[Member]:
    if (group.generator is None) == (not group.files):
        raise InputError("each [[instances]] needs either 'generator' or 'files'")
    count = fields.integer(1 if settings.count is None else settings.count, "count", 1)
    make = functools.partial(_made, group, count, folder, reading)
    for given, (instance, planted) in sweeps.expand(group.set, group.fixed, count, make):
        yield Member(instance, given, settings, planted)


def _made(
    group: _Group, count: int, folder: Path, reading: Mapping[str, Any], given: dict[str, Any]
) -> Iterator[sweeps.Made]:
    """Generate or read a group's instances for one combination of its options."""
    if group.generator is not None:
        options = {key: value for key, value in given.items() if key != "seed"}
        for seed in range(group.first_seed, group.first_seed + count):
            yield generate_with_solution(group.generator, given.get("seed", seed), options)
    own_file = isinstance(given.get("demands"), str) and given["demands"] != "all"
    demands = {"demands": folder / given["demands"]} if own_file else {}
    for pattern in group.files:
        found: list[Any] = [pattern]
        if not pattern.startswith(TOPOHUB):
            names = sorted(glob.glob(pattern, root_dir=folder, recursive=True))
            found = [folder / name for name in names]
        if not found:
            raise InputError(f"no file matches {pattern!r}")
        for name in found:
            instance = read(name, {**reading, **given, **demands})
            suffix = "".join(f" {key}={value}" for key, value in given.items())
            yield renamed(instance, instance.name + suffix), None
