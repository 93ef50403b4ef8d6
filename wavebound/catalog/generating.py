"""``generate``: seeded instances, from the families that the problems declare.

A family is a function ``generator(rng, *, options)``. Every family of a problem also serves that
problem's variants: it makes an instance of its own problem, which is then recast.
"""

import dataclasses
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from wavebound.catalog import declarations
from wavebound.framework.problem import Problem
from wavebound.instances.generators.traffic import Planted
from wavebound.instances.generators.variant_fields import with_ancestors
from wavebound.problems import fields
from wavebound.problems.base import Instance, Solution, require_instance
from wavebound.problems.copying import recast, renamed
from wavebound.problems.errors import InputError
from wavebound.runtime import options
from wavebound.runtime.run import MAX_SEED

Generator = Callable[..., Instance | Planted]


class _Settings(NamedTuple):
    """A caller's settings, sorted by what they are for."""

    options: Mapping[str, object]  # for the generator
    variant: type[Instance] | None  # the class to recast its instance as
    variant_fields: dict[str, object]


def generate(family: str, *, seed: int = 0, **settings: object) -> Instance:
    """Make a random instance of a family. The same seed and options give the same instance.

    Args:
        family: The name of a generator, such as ``pls-random``; ``wavebound generate`` lists them.
        seed: The seed of all random choices.
        **settings: The family's options. Every family also takes the name of a variant of its
            problem as ``problem``, and then that variant's own fields. Those that are not given
            come from the variant's ``random_fields(instance, rng)``, if it has that method.

    Returns:
        The instance. Its ``name`` records the family, the given options and the seed.

    Raises:
        InputError: The family or an option is unknown, a value is out of range, or ``problem``
            names a problem that the family cannot make.

    Example:
        >>> import wavebound as wb
        >>> square = wb.generate("pls-random", order=5, seed=1)
        >>> square.size, square.name
        (5, 'pls-random order=5 seed=1')
    """
    instance, _planted_solution = generate_with_solution(family, seed, settings)
    return instance


def generate_with_solution(
    family: str, seed: int, settings: Mapping[str, object]
) -> tuple[Instance, Solution | None]:
    """Return the instance of ``generate``, and its planted solution if it has one."""
    generator = _find_generator(family)
    given_options, variant, variant_fields = _sort_settings(generator, settings)
    parameters = options.checked(generator, given_options, family)
    rng = np.random.default_rng(fields.integer(seed, "seed", 0, MAX_SEED))
    made = generator(rng, **parameters)

    solution: Solution | None = None
    if isinstance(made, Planted):
        instance, solution = made
    else:
        instance = require_instance(made)
    if variant and not isinstance(instance, variant):
        if not issubclass(variant, type(instance)):
            raise InputError(
                f"{family} makes {instance.problem}, and {variant.problem} is no variant of it"
            )
        drawn = with_ancestors(variant, instance, rng)
        instance = recast(instance, variant, **drawn | variant_fields)
        solution = None  # it was planted without regard to the variant's rules
        parameters |= variant_fields | {"problem": variant.problem}

    assignments = [f"{name}={value}" for name, value in sorted(parameters.items())]
    return renamed(instance, " ".join([family, *assignments, f"seed={seed}"])), solution


def families() -> dict[str, Generator]:
    """Return the generators of all problems, by name. A user's takes the place of one of ours."""
    of_users = [problem for problem in declarations.everything() if problem.origin is not None]
    return _generators_of([*declarations.BUILT_IN, *of_users])


def _generators_of(problems: Iterable[Problem]) -> dict[str, Generator]:
    generators: dict[str, Generator] = {}
    for problem in problems:
        generators.update(problem.generators)
    return generators


def _find_generator(family: object) -> Generator:
    if isinstance(family, str):
        # Listing all families imports every installed plug-in, and none can have a reserved name.
        if family in declarations.RESERVED_FAMILIES:
            return _generators_of(declarations.BUILT_IN)[family]
        if generator := families().get(family):
            return generator
    raise InputError(fields.unknown("family", family, families()))


def _sort_settings(generator: Generator, settings: Mapping[str, object]) -> _Settings:
    """Set a variant's fields apart from the generator's options, if ``problem`` is a variant."""
    problem = declarations.named(settings["problem"]) if "problem" in settings else None
    if problem is None or problem.parent is None or generator in problem.generators.values():
        return _Settings(settings, variant=None, variant_fields={})

    option_names = options.defaults(generator).keys()
    field_names = {field.name for field in dataclasses.fields(problem.kind)}
    given_options = {}
    variant_fields = {}
    for name, value in settings.items():
        if name in field_names and name not in option_names:
            variant_fields[name] = value
        elif name != "problem":
            given_options[name] = value
    if "problem" in option_names:  # the generator serves several problems, but knows no variant
        given_options["problem"] = _root(problem).name
    return _Settings(given_options, problem.kind, variant_fields)


def _root(problem: Problem) -> Problem:
    """Follow a variant's parents up to the problem that is no variant."""
    while problem.parent:
        problem = problem.parent
    return problem
