"""Small pieces that the CP-SAT formulations share."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from wavebound.models.formulation import Value
from wavebound.runtime.libraries import cp_model

Model: TypeAlias = "cp_model.CpModel"
Variables = dict[Any, Any]


def total(terms: Iterable[Any]) -> Any:
    return cp_model.LinearExpr.sum(list(terms))


def one_of(model: Model, variables: Variables, key: tuple, count: int, name: str) -> list[Any]:
    """``count`` Booleans, stored under ``(*key, i)``, of which exactly one is true."""
    label = ",".join(map(str, key))
    choices = [model.new_bool_var(f"{name}[{label},{i}]") for i in range(count)]
    variables.update({(*key, i): choice for i, choice in enumerate(choices)})
    model.add_exactly_one(choices)
    return choices


def chosen(value: Value, choices: Sequence[Any]) -> int:
    return next(i for i, choice in enumerate(choices) if value(choice))


def prefix(model: Model, count: int, name: str, ordered: bool) -> Variables:
    """Booleans that say which labels are in use. Any solution can be renamed to use the lowest."""
    used = {i: model.new_bool_var(f"{name}[{i}]") for i in range(count)}
    for i in range(1, count if ordered else 0):
        model.add_implication(used[i], used[i - 1])
    return used
