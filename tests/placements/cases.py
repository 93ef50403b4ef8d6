"""The random problems of ``tiny_placements`` as instances, each with its optimum by brute force."""

import functools
import os
from typing import NamedTuple

import wavebound as wb
from tests.support import tiny_placements
from tests.support.brute_placements import Rules
from wavebound.problems import registry

# Each family is a way to draw, and the built-in problem that it starts from.
FAMILIES = [
    "planned rsa",
    "planned max-throughput",
    *(f"declared {problem}" for problem in tiny_placements.FIELDS),
]


class Case(NamedTuple):
    rules: Rules
    best: list | None  # an optimal answer
    optimum: int | None


@functools.cache
def case(family, seed):
    draw, problem = family.split()
    rules = getattr(tiny_placements, draw)(problem, seed)
    best = rules.best()
    return Case(rules, best, None if best is None else rules.score(best))


def kind_of(rules):
    """Declare a variant for each declaration of the chain. This needs ``own_problems``."""
    kind = registry.problem_type(rules.problem)
    for level, fields in enumerate(rules.declarations[1:]):
        limits = [wb.Limit(*limit) for limit in fields.get("limits", ())]
        declared = wb.Placements(**{**fields, "limits": limits})
        kind = type(f"Level{level}", (kind,), {"problem": f"level-{level}"})
        wb.declare_variant(kind, placements=lambda instance, declared=declared: declared)
    return kind


def instance_of(rules, kind=None):
    return wb.from_dict({**rules.original, "problem": (kind or kind_of(rules)).problem})


def verdict(result):
    return result.status, result.objective, result.bound


def expected(optimum):
    """The verdict that an exact method owes."""
    return ("infeasible", None, None) if optimum is None else ("optimal", optimum, optimum)


def seeds(count):
    """List the first seeds. ``WAVEBOUND_DRAWS`` multiplies their number, for a longer search."""
    return range(count * int(os.environ.get("WAVEBOUND_DRAWS", "1")))


def draws(family, count):
    """Yield the seed, the case and the instance of the first draws of a family."""
    for seed in seeds(count):
        drawn = case(family, seed)
        yield seed, drawn, instance_of(drawn.rules)


def is_bound(instance, bound, optimum):
    """Tell whether a bound holds. Any does if there is no solution."""
    return optimum is None or bound is None or not instance.better(optimum, bound)
