"""Study files: TOML files that say which instances to make, and what to run on them.

A study file has settings at its top, and one or more ``[[instances]]`` groups. A group names a
generator or files, gives the options to make its instances with, and may have its own settings.
"""

import functools
import glob
import tomllib
from collections.abc import Iterator, Mapping
from importlib import resources
from pathlib import Path
from typing import NamedTuple, TypeVar

import msgspec

from wavebound.catalog.generating import generate_with_solution
from wavebound.harness.plan import sweeps
from wavebound.harness.plan.methods import study_method, with_options
from wavebound.harness.results.rows import JsonObject
from wavebound.instances.formats import text
from wavebound.instances.formats.loading import TOPOHUB, read
from wavebound.plugins.sources import load_plugin
from wavebound.problems import fields
from wavebound.problems.base import Instance, Solution
from wavebound.problems.copying import renamed
from wavebound.problems.errors import InputError
from wavebound.runtime import options

T = TypeVar("T")


class Settings(msgspec.Struct, forbid_unknown_fields=True, kw_only=True):
    """What the caller, a group or a study file may set, in that order of precedence.

    ``wavebound.compare`` documents the fields. None leaves a field to the next level.
    """

    methods: list[object] | None = None
    count: options.Positive | None = None
    seeds: options.Positive | None = None
    time_limit: float | None = None
    optimum_time_limit: float | None = None
    solver: str | list[str] | None = None

    @property
    def solvers(self) -> tuple[str, ...]:
        """The MILP solvers that are named, which may be none."""
        if isinstance(self.solver, str):
            return (self.solver,)
        return tuple(self.solver or ())

    def over(self, weaker: "Settings") -> "Settings":
        """Fill the fields that are None from the weaker settings."""
        return Settings(
            methods=or_default(self.methods, weaker.methods),
            count=or_default(self.count, weaker.count),
            seeds=or_default(self.seeds, weaker.seeds),
            time_limit=or_default(self.time_limit, weaker.time_limit),
            optimum_time_limit=or_default(self.optimum_time_limit, weaker.optimum_time_limit),
            solver=or_default(self.solver, weaker.solver),
        )


def or_default(value: T | None, default: T) -> T:
    return default if value is None else value


class _InstanceGroup(Settings):
    """One ``[[instances]]`` table.

    Attributes:
        generator: The family to generate. A group has either this or ``files``.
        first_seed: The seed of the first generated instance.
        files: Patterns relative to the study file, or names of TopoHub networks.
        set: Options of the generator or of ``load``, in which a list is a sweep: each of its
            entries is used in turn.
        fixed: Further options, in which a list is one value.
    """

    generator: str | None = None
    first_seed: options.Count = 0
    files: list[str] = []
    set: JsonObject = {}
    fixed: JsonObject = {}


class _StudyFile(Settings, kw_only=True):
    format: int = fields.FORMAT
    plugins: list[str] = []
    instances: list[_InstanceGroup]


class StudyInstance(NamedTuple):
    """An instance as its source gives it.

    Attributes:
        parameters: The options that the instance was made with.
        settings: The settings that apply to it.
        planted: An optimal solution, if its generator built it around one.
    """

    instance: Instance
    parameters: JsonObject
    settings: Settings
    planted: Solution | None = None


def bundled(name: str) -> Path:
    """Return the path of a study file that comes with the package."""
    return Path(str(resources.files("wavebound.instances") / "studies" / f"{name}.toml"))


def instances_of(
    path: Path, overrides: Settings, load_options: Mapping[str, object]
) -> Iterator[StudyInstance]:
    """Make the instances of a study file.

    Args:
        path: The study file.
        overrides: The caller's settings.
        load_options: The caller's options for reading instance files.

    Raises:
        InputError: The file is invalid, or an instance cannot be made. The message names the file.
    """
    try:
        study = _read_study(path)
        for group in study.instances:
            settings = overrides.over(group.over(study))
            yield from _instances_of_group(group, settings, path.parent, load_options)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from None


def _read_study(path: Path) -> _StudyFile:
    """Parse a study file, load its plug-ins, and look up its methods."""
    data = tomllib.loads(text.decode(text.read_bytes(path), None, []))
    fields.check_format(data)
    study = msgspec.convert(data, _StudyFile)
    for plugin in study.plugins:
        load_plugin(path.parent / plugin)
    # Only here is it known which folder the file of a user's heuristic is relative to.
    for level in (study, *study.instances):
        if level.methods is not None:
            level.methods = [study_method(spec, path.parent) for spec in level.methods]
    return study


def _instances_of_group(
    group: _InstanceGroup, settings: Settings, folder: Path, load_options: Mapping[str, object]
) -> Iterator[StudyInstance]:
    has_generator = group.generator is not None
    has_files = bool(group.files)
    if has_generator == has_files:
        raise InputError("each [[instances]] needs either 'generator' or 'files'")
    count = fields.integer(or_default(settings.count, 1), "count", 1)

    make: sweeps.MakeInstances
    if group.generator is not None:
        seeds = range(group.first_seed, group.first_seed + count)
        make = functools.partial(_generate, group.generator, seeds)
    else:
        make = functools.partial(_read_files, group.files, folder, load_options)
    for combination, made in sweeps.expand(group.set, group.fixed, count, make):
        yield StudyInstance(made.instance, combination, settings, made.planted)


def _generate(family: str, seeds: range, combination: JsonObject) -> Iterator[sweeps.MadeInstance]:
    """Generate an instance for each seed. An option ``seed`` takes the place of every seed."""
    generator_options = {name: value for name, value in combination.items() if name != "seed"}
    for next_seed in seeds:
        seed = combination.get("seed", next_seed)
        instance, planted = generate_with_solution(family, seed, generator_options)
        yield sweeps.MadeInstance(instance, planted)


def _read_files(
    patterns: list[str], folder: Path, load_options: Mapping[str, object], combination: JsonObject
) -> Iterator[sweeps.MadeInstance]:
    """Read each matching file with these options, which are added to the instance's name."""
    all_options = {**load_options, **combination}
    demands = combination.get("demands")
    if isinstance(demands, str) and demands != "all":
        all_options["demands"] = folder / demands
    for name in ("routes", "occupied"):
        path = combination.get(name)
        if isinstance(path, str):
            all_options[name] = folder / path
    for pattern in patterns:
        for source in _matching(pattern, folder):
            instance = read(source, all_options)
            name = with_options(instance.name, combination)
            yield sweeps.MadeInstance(renamed(instance, name), None)


def _matching(pattern: str, folder: Path) -> list[str | Path]:
    if pattern.startswith(TOPOHUB):
        return [pattern]
    names = sorted(glob.glob(pattern, root_dir=folder, recursive=True))
    if not names:
        raise InputError(f"no file matches {pattern!r}")
    return [folder / name for name in names]
