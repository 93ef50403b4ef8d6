"""Groups of one problem's runs, and the ways to split them.

A group is split by its instances, never by its methods, in three ways:

- by family, which is the generator that made an instance, or "files" if it was read;
- by the value of a parameter, such as the order of a square;
- into blocks, within each of which the same methods ran on every instance.
"""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, TypeVar

from wavebound.harness.results.rows import INFINITE, Row, by_method
from wavebound.harness.results.scoring import BestKnown
from wavebound.harness.results.summary import Scope, Summary, summarize
from wavebound.problems.registry import problem_type

Key = TypeVar("Key", bound=Hashable)

# A generator names its instances like "pls-random order=6 seed=3". A study adds " #2" to a name
# that is already taken.
_GENERATED_NAME = re.compile(r"(?P<family>\S+)(?P<options> .*)? seed=\d+( #\d+)?", re.S)
_OPTION = re.compile(r" (\w+)=(\S+)")
_NUMBER = re.compile(r"(0|[1-9]\d{0,15})(\.\d+)?")


def parameters_of(row: Row) -> dict[str, Hashable]:
    """Return the family of a run's instance, and the options that the instance was made with.

    A generated instance that was saved and read again has its options only in its name.
    """
    parameters = _parameters_in_name(row.instance)
    for name, value in row.parameters.items():
        if isinstance(value, list | dict):
            parameters[name] = json.dumps(value)
        else:
            parameters[name] = value
    parameters.pop("problem", None)
    return parameters


def _parameters_in_name(instance_name: str) -> dict[str, Hashable]:
    generated = _GENERATED_NAME.fullmatch(instance_name)
    if generated is None:
        return {"family": "files"}
    parameters: dict[str, Hashable] = {"family": generated["family"]}
    for name, text in _OPTION.findall(generated["options"] or ""):
        parameters[name] = json.loads(text) if _NUMBER.fullmatch(text) else text
    return parameters


class Block(NamedTuple):
    """Instances on which the same methods ran.

    Attributes:
        group: The runs of those methods on these instances.
        skipped: For each other method, the number of its skipped runs on these instances.
    """

    group: "Group"
    skipped: Mapping[str, int]


class Group:
    """The runs on some instances of one problem.

    Attributes:
        rows: The runs. There is at least one.
        problem: The problem's name.
        methods: The runs by their method's label.
        instances: One run on each instance, by the instance's name.
    """

    def __init__(self, rows: Sequence[Row], known: Mapping[str, BestKnown]) -> None:
        """Take the runs, and the best objective and bound of each instance from any run."""
        self.rows = rows
        self.problem = rows[0].problem
        self.methods = by_method(rows)
        self.instances = {row.instance: row for row in rows}
        self._known = known

    @cached_property
    def scope(self) -> Scope:
        """Which instances count in the means and totals of this group's methods."""
        # A method that solved nothing is not compared, and so takes no instance from the others.
        compared = {row.method for row in self.rows if row.objective is not None}
        rows = [row for row in self.rows if row.method in compared and row.status != "skipped"]
        unsolved = {row.instance for row in rows if row.objective is None} & self._known.keys()
        infinite = {row.instance for row in rows if row.ratio_low == INFINITE}
        if infinite:
            # Of the optima of 0, only those that every method meets would stay in the means, and
            # flatter all methods. So these are left out too.
            infinite |= {row.instance for row in rows if self._best_is_zero(row.instance)}
        maximize = problem_type(self.problem).maximize
        return Scope(maximize, self._known, frozenset(unsolved), frozenset(infinite))

    def _best_is_zero(self, instance: str) -> bool:
        return instance in self._known and self._known[instance].objective == 0

    @cached_property
    def has_zero_optima(self) -> bool:
        """Whether a ratio here divides by 0, or may do so. The mean ratio then says little."""
        if self.scope.infinite:
            return True
        if self.scope.maximize:
            return False
        known = [self._known[name] for name in self.instances if name in self._known]
        return any(best.objective == 0 or best.bound == 0 for best in known)

    @cached_property
    def summaries(self) -> list[Summary]:
        """The figures of each method."""
        return [summarize(rows, self.scope) for rows in self.methods.values()]

    @cached_property
    def parameters(self) -> dict[str, dict[str, Hashable]]:
        """For each instance, all that a group can be split by: its options, size and density."""
        return {
            name: {"size": row.size, "density": row.density, **parameters_of(row)}
            for name, row in self.instances.items()
        }

    @cached_property
    def varied_parameters(self) -> list[str]:
        """The options, other than the seed, in which the instances differ."""
        instances = [parameters_of(row) for row in self.instances.values()]
        values: dict[str, set[Hashable]] = {}
        for parameters in instances:
            for name in parameters:
                if name != "seed" and name not in values:
                    values[name] = {other.get(name) for other in instances}
        return [name for name in values if len(values[name]) > 1]

    def by(self, *names: str) -> dict[tuple[Hashable, ...], "Group"]:
        """Split by the values of these parameters, which are None where an instance lacks one.

        The parts come in rising order if all values are numbers, and otherwise in the study's.
        """

        def values_of(instance: str) -> tuple[Hashable, ...]:
            return tuple(self.parameters[instance].get(name) for name in names)

        parts = self._split(values_of)
        for values in parts:
            if not all(isinstance(value, int | float) for value in values):
                return parts
        return {values: parts[values] for values in sorted(parts)}

    @cached_property
    def families(self) -> dict[str, "Group"]:
        return {str(family): group for (family,), group in self.by("family").items()}

    @cached_property
    def blocks(self) -> list[Block]:
        """The instances, split by the methods that ran on them.

        Every run is in exactly one block, either in its group or in its count of skipped runs.
        """
        methods_run = defaultdict(set)
        for row in self.rows:
            if row.status != "skipped":
                methods_run[row.instance].add(row.method)
        parts = self._split(lambda instance: frozenset(methods_run[instance]))
        if len(parts) == 1:
            return [Block(self, {})]

        never_run = self.methods.keys() - set().union(*parts)
        blocks: list[Block] = []
        for methods, part in parts.items():
            # Instances on which no method ran keep all their runs, since a group cannot be empty.
            kept = set(methods or part.methods)
            if not blocks:
                kept |= never_run  # so that each method has a line in some table
            rows = [row for row in part.rows if row.method in kept]
            skipped = Counter(row.method for row in part.rows if row.method not in kept)
            blocks.append(Block(Group(rows, self._known), skipped))
        return blocks

    def _split(self, key_of: Callable[[str], Key]) -> dict[Key, "Group"]:
        """Split by a function of the instance's name."""
        keys = {name: key_of(name) for name in self.instances}
        parts = defaultdict(list)
        for row in self.rows:
            parts[keys[row.instance]].append(row)
        if len(parts) == 1:
            return dict.fromkeys(parts, self)  # which keeps the figures that are already computed
        return {key: Group(rows, self._known) for key, rows in parts.items()}
