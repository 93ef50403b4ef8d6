"""The combinations of options that a study's ``set`` stands for.

A list there is a sweep. It is one value only where the sweep fails on every entry and the whole
list works, so no study that runs as a sweep is ever read otherwise.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from wavebound.catalog import declarations
from wavebound.plugins.sources import in_words
from wavebound.problems import limits
from wavebound.problems.base import Instance, Solution
from wavebound.problems.copying import recast
from wavebound.problems.errors import InputError, InvalidSolution, WaveboundError
from wavebound.solving import calls

Made = tuple[Instance, Solution | None]  # an instance, and its planted solution
Make = Callable[[dict[str, Any]], Iterator[Made]]
Choices = dict[str, list[Any]]  # the values of each option

# More lists than this are never tried as single values at once, since the subsets are many.
_MOST_WHOLE = 3


def expand(
    swept: Mapping[str, Any], fixed: Mapping[str, Any], count: int, make: Make
) -> Iterator[tuple[dict[str, Any], Made]]:
    """Yield what ``make`` gives for each combination of options, with that combination."""
    if twice := swept.keys() & fixed.keys():
        raise InputError(f"{min(twice)} is under both 'set' and 'fixed'")
    lists = [k for k, v in swept.items() if isinstance(v, list) and not k.endswith("columns")]
    choices = {key: value if key in lists else [value] for key, value in {**swept, **fixed}.items()}
    first = None
    if lists:
        try:
            first = _begin(choices, lists, make)
        except InputError:
            if whole := _with_whole_lists(choices, lists, make):
                choices = whole
            elif all(choices.values()):  # an empty sweep is no fault, and makes nothing
                raise
    limits.within(count * math.prod(map(len, choices.values())), limits.PATHS, "instances")
    for values in itertools.product(*choices.values()):
        given = dict(zip(choices, values))
        for made in first or _reporting(make, given):
            yield given, made
        first = None


def _reporting(make: Make, given: dict[str, Any]) -> Iterator[Made]:
    """Make instances, and turn a failure of the user's generator or class into bad input."""
    try:
        yield from make(given)
    except WaveboundError:
        raise
    except Exception as error:
        raise InputError(f"the options {given} raised {in_words(error)}") from error


def _begin(choices: Choices, lists: list[str], make: Make) -> Iterator[Made]:
    """Return the instances of the first combination, once the first of them has proved usable."""
    if not all(choices.values()):
        raise InputError("a sweep is empty")
    given = {key: values[0] for key, values in choices.items()}
    made = _reporting(make, given)
    instance, planted = next(made)
    if declarations.of(instance).parent and instance.__dataclass_fields__.keys() & lists:
        _try_rules(instance, given)
    return itertools.chain([(instance, planted)], made)


def _try_rules(instance: Instance, given: dict[str, Any]) -> None:
    """Check some solution, since a variant may read a field for the first time in its rules."""
    root = declarations.of(instance)
    while root.parent:
        root = root.parent
    solution = None
    for method in root.methods.values():
        if solution is None and method.kind == "heuristic" and not method.resumes:
            with suppress(WaveboundError):
                solution = calls.solve(recast(instance, root.kind), method.name).solution
    try:
        with suppress(InvalidSolution):
            if solution is not None:
                instance.check(solution)
    except Exception as error:
        raise InputError(f"with the options {given}, the rules raised {in_words(error)}") from error


def _with_whole_lists(choices: Choices, lists: list[str], make: Make) -> Choices | None:
    """Find the fewest lists that work as single values, and whose entries all fail."""

    def works(tried: Choices) -> bool:
        try:
            _begin(tried, lists, make)
        except InputError:
            return False
        return True

    for count in range(1, _MOST_WHOLE + 1):
        for keys in itertools.combinations(lists, count):
            whole = choices | {key: [choices[key]] for key in keys}
            entries = (whole | {key: [entry]} for key in keys for entry in choices[key])
            if works(whole) and not any(map(works, entries)):
                return whole
    return None
