"""The combinations of options that ``set`` in a study file stands for.

A list under ``set`` is a sweep: ``order = [6, 8]`` makes instances of both orders. But some
options take a list as one value, as a variant's ``closed = [[0, 1], [2, 3]]`` may. Nothing declares
which options do, so it is found out by making an instance. A list is read as one value only if
every entry fails by itself and the whole list works. So a study that runs as a sweep is never read
in another way.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from wavebound.catalog import declarations
from wavebound.harness.results.rows import JsonObject
from wavebound.plugins.sources import in_words
from wavebound.problems import limits
from wavebound.problems.base import Instance, Solution
from wavebound.problems.copying import recast
from wavebound.problems.errors import InputError, InvalidSolution, WaveboundError
from wavebound.solving import calls

# At most this many lists are tried as single values at once, since the subsets to try are many.
_MOST_WHOLE_LISTS = 3


class MadeInstance(NamedTuple):
    """An instance, with its planted solution if it has one."""

    instance: Instance
    planted: Solution | None


# Makes the instances for one combination of options.
MakeInstances = Callable[[JsonObject], Iterator[MadeInstance]]
# For each option, the values that it takes.
Choices = dict[str, list[object]]


def expand(
    swept: Mapping[str, object], fixed: Mapping[str, object], count: int, make: MakeInstances
) -> Iterator[tuple[JsonObject, MadeInstance]]:
    """Make the instances for every combination of options, and yield each with its combination.

    Args:
        swept: The options under ``set``.
        fixed: The options under ``fixed``.
        count: The number of instances for each combination, which is held to the size limit.
        make: Makes the instances for one combination.

    Raises:
        InputError: An option is given twice, there are too many instances, or one cannot be made.
    """
    if repeated := swept.keys() & fixed.keys():
        raise InputError(f"{min(repeated)} is under both 'set' and 'fixed'")
    choices: Choices = {name: [value] for name, value in {**swept, **fixed}.items()}
    list_options = []
    for name, value in swept.items():
        # An option of load that names a table's columns always takes a list as one value.
        if isinstance(value, list) and not name.endswith("columns"):
            choices[name] = value
            list_options.append(name)

    already_started = None  # the instances of the first combination, if its trial succeeds
    if list_options:
        try:
            already_started = _start_first_combination(choices, list_options, make)
        except InputError:
            with_whole_lists = _choices_with_whole_lists(choices, list_options, make)
            if with_whole_lists is not None:
                choices = with_whole_lists
            elif not _has_empty_sweep(choices):  # an empty sweep is no fault, and makes nothing
                raise

    combination_count = math.prod(len(values) for values in choices.values())
    limits.within(count * combination_count, limits.PATHS, "instances")
    for values in itertools.product(*choices.values()):
        combination = dict(zip(choices, values))
        instances = already_started or _make_or_refuse(make, combination)
        already_started = None
        for made in instances:
            yield combination, made


def _has_empty_sweep(choices: Choices) -> bool:
    return not all(choices.values())


def _make_or_refuse(make: MakeInstances, combination: JsonObject) -> Iterator[MadeInstance]:
    """Make instances, and turn a failure of the user's generator or class into bad input."""
    try:
        yield from make(combination)
    except WaveboundError:
        raise
    except Exception as error:
        raise InputError(f"the options {combination} raised {in_words(error)}") from error


def _start_first_combination(
    choices: Choices, list_options: Sequence[str], make: MakeInstances
) -> Iterator[MadeInstance]:
    """Make the first instance as a trial, and return all instances of its combination.

    Raises:
        InputError: There is no combination, or its first instance is not usable.
    """
    if _has_empty_sweep(choices):
        raise InputError("a sweep is empty")
    combination = {name: values[0] for name, values in choices.items()}
    instances = _make_or_refuse(make, combination)
    first = next(instances)
    is_variant = declarations.of(first.instance).parent is not None
    sweeps_a_field = any(name in first.instance.__dataclass_fields__ for name in list_options)
    if is_variant and sweeps_a_field:
        _require_working_rules(first.instance, combination)
    return itertools.chain([first], instances)


def _require_working_rules(instance: Instance, combination: JsonObject) -> None:
    """Run a variant's rules on some solution, since only they may show that a field is unfit."""
    solution = _solution_of_original_problem(instance)
    if solution is None:
        return
    try:
        instance.check(solution)
    except InvalidSolution:
        pass  # the rules refuse this solution, so they do work
    except Exception as error:
        raise InputError(
            f"with the options {combination}, the rules raised {in_words(error)}"
        ) from error


def _solution_of_original_problem(instance: Instance) -> Solution | None:
    """Solve a variant's instance without its rules, by the first quick heuristic that can."""
    original = declarations.of(instance)
    while original.parent is not None:
        original = original.parent
    for method in original.methods.values():
        if method.kind != "heuristic" or method.resumes:
            continue
        try:
            solution = calls.solve(recast(instance, original.kind), method.name).solution
        except WaveboundError:
            continue
        if solution is not None:
            return solution
    return None


def _choices_with_whole_lists(
    choices: Choices, list_options: Sequence[str], make: MakeInstances
) -> Choices | None:
    """Find the fewest lists that work as single values, and whose entries all fail."""

    def works(tried: Choices) -> bool:
        try:
            _start_first_combination(tried, list_options, make)
        except InputError:
            return False
        return True

    def some_entry_works(tried: Choices, name: str) -> bool:
        return any(works(tried | {name: [entry]}) for entry in choices[name])

    for count in range(1, _MOST_WHOLE_LISTS + 1):
        for names in itertools.combinations(list_options, count):
            candidate = dict(choices)
            for name in names:
                candidate[name] = [choices[name]]
            if works(candidate) and not any(some_entry_works(candidate, name) for name in names):
                return candidate
    return None
