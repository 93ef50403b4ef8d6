"""Small pieces that the CP-SAT formulations share.

The aliases are strings, so that importing a formulation does not load CP-SAT.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from wavebound.models.formulation import Value
from wavebound.runtime.libraries import cp_model

Model: TypeAlias = "cp_model.CpModel"
Variable: TypeAlias = "cp_model.IntVar"
Interval: TypeAlias = "cp_model.IntervalVar"
Expression: TypeAlias = "cp_model.LinearExpr | int"  # a variable is an expression too
Index = tuple[int, ...]
Family = dict[Index, Variable]
# Booleans of which exactly one is true. The position of that one is the value that is chosen.
Choice = list[Variable]


def total(terms: Iterable[Expression]) -> "cp_model.LinearExpr":
    """Add up terms, which is much quicker than ``sum`` for a long expression."""
    return cp_model.LinearExpr.sum(list(terms))


def new_choice(model: Model, name: str, index: Index, count: int) -> Choice:
    """Add ``count`` Booleans, ``name[*index, 0]`` and so on, of which exactly one is true."""
    label = ",".join(map(str, index))
    choice = [model.new_bool_var(f"{name}[{label},{i}]") for i in range(count)]
    model.add_exactly_one(choice)
    return choice


def chosen(value: Value, choice: Choice) -> int:
    """Return the position of the Boolean that is true in a solution."""
    return next(i for i, boolean in enumerate(choice) if value(boolean))


def family_of_list(choices: Sequence[Choice]) -> Family:
    """Index the Booleans of these choices by (the number of the choice, the value)."""
    return family_of({(number,): choice for number, choice in enumerate(choices)})


def family_of(choices: Mapping[Index, Choice]) -> Family:
    """Index the Booleans of these choices by (*the index of the choice, the value)."""
    family = {}
    for index, choice in choices.items():
        for i, boolean in enumerate(choice):
            family[*index, i] = boolean
    return family


def new_used_labels(model: Model, count: int, symmetry: bool) -> dict[int, Variable]:
    """Add a Boolean ``used[i]`` for each label, which is a wavelength or a round."""
    used = {i: model.new_bool_var(f"used[{i}]") for i in range(count)}
    if symmetry:
        # Every solution can be renamed to use the lowest labels.
        for i in range(1, count):
            model.add_implication(used[i], used[i - 1])
    return used
