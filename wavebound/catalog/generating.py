"""Seeded families of instances."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from wavebound.catalog import declarations
from wavebound.instances.generators.traffic import Planted
from wavebound.problems import fields
from wavebound.problems.base import Instance, Solution, require_instance
from wavebound.problems.copying import recast, renamed
from wavebound.problems.errors import InputError
from wavebound.runtime import options


def families(everything: bool = True) -> dict[str, Callable[..., Instance | Planted]]:
    problems = declarations.everything() if everything else declarations.BUILT_IN
    return {name: make for problem in problems for name, make in problem.generators.items()}


def generate(family: str, *, seed: int = 0, **settings: Any) -> Instance:
    """An instance of a family; the other keywords are the family's options.

    Every family takes a variant of its problem as ``problem``, with the variant's own fields.
    """
    return generate_with_solution(family, seed, settings)[0]


def generate_with_solution(
    family: str, seed: int, settings: dict[str, Any]
) -> tuple[Instance, Solution | None]:
    """The instance, and its planted solution if it has one."""
    if not isinstance(family, str) or not (
        make := families(False).get(family) or families().get(family)
    ):
        raise InputError(fields.unknown("family", family, families()))
    own, variant, more = _apart(make, settings)
    own = options.checked(make, own, family)
    made = make(np.random.default_rng(fields.integer(seed, "seed", 0, 2**63 - 1)), **own)
    instance, solution = made if isinstance(made, Planted) else (require_instance(made), None)
    if variant and not isinstance(instance, variant):
        if not issubclass(variant, type(instance)):
            raise InputError(
                f"{family} makes {instance.problem}, and {variant.problem} is no variant of it"
            )
        instance, solution = recast(instance, variant, **more), None
        own |= more | {"problem": variant.problem}
    name = " ".join([family, *(f"{k}={v}" for k, v in sorted(own.items())), f"seed={seed}"])
    return renamed(instance, name), solution


def _apart(make: Callable[..., Any], settings: dict[str, Any]) -> tuple[dict, Any, dict]:
    """The family's own options; and, if ``problem`` is a variant, its class and its fields."""
    wanted = declarations.named(settings["problem"]) if "problem" in settings else None
    if not (wanted and wanted.parent) or make in wanted.generators.values():
        return settings, None, {}
    root, known = wanted, options.defaults(make)
    while root.parent:
        root = root.parent
    names = {field.name for field in dataclasses.fields(wanted.kind)}
    more = {k: v for k, v in settings.items() if k in names and k not in known}
    own = {k: v for k, v in settings.items() if k not in more and k != "problem"}
    return own | ({"problem": root.name} if "problem" in known else {}), wanted.kind, more
