"""One problem's runs, parted so that each table compares methods on the same instances."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from wavebound.harness.results import summary
from wavebound.harness.results.rows import Row
from wavebound.problems.registry import problem_type

_GENERATED = re.compile(r"(\S+)( .*)? seed=\d+( #\d+)?", re.S)


def setting(row: Row) -> dict[str, Any]:
    """An instance's family and the options that it was made with, which its name may tell."""
    named: dict[str, Any] = {"family": "files"}
    if generated := _GENERATED.fullmatch(row.instance):
        named["family"] = generated[1]
        for key, word in re.findall(r" (\w+)=(\S+)", generated[2] or ""):
            named[key] = (
                json.loads(word) if re.fullmatch(r"(0|[1-9]\d{0,15})(\.\d+)?", word) else word
            )
    named |= {
        k: json.dumps(v) if isinstance(v, list | dict) else v for k, v in row.parameters.items()
    }
    return {key: value for key, value in named.items() if key != "problem"}


@dataclass(frozen=True)
class Table:
    """The methods on instances that they all ran on."""

    title: str
    group: "Group"
    skipped: Mapping[str, int]  # the runs on these instances of the methods that have no line

    @property
    def headings(self) -> tuple[str, ...]:
        return summary.headings(self.group.zeros)

    @property
    def cells(self) -> list[list[str]]:
        return [line.cells(self.group.zeros) for line in self.group.lines]

    @property
    def notes(self) -> list[str]:
        lines, scope = self.group.lines, self.group.scope
        left_out = {
            "with an infinite ratio or an optimum of 0 left out of every mean ratio": scope.infinite
            - scope.unsolved,
            "that some method did not solve left out of every mean and total": scope.unsolved,
        }
        return [
            *(f"{len(names)} instance(s) {what}" for what, names in left_out.items() if names),
            *_notes(lines),
            *(f"{method}: {count} skipped" for method, count in self.skipped.items()),
        ]


def _notes(lines: Iterable[summary.Summary]) -> list[str]:
    return [f"{line.method}: {line.notes()}" for line in lines if line.notes()]


@dataclass(frozen=True)
class Sweep:
    """The leading figure of each method, for each value of one parameter in one family."""

    family: str
    parameter: str
    groups: dict[Any, "Group"]
    zeros: bool

    @property
    def title(self) -> str:
        figure = "total ratio (mean gap)" if self.zeros else "mean ratio"
        return f"{self.family}: {figure} by {self.parameter}"

    @property
    def headings(self) -> list[str]:
        return ["method", *(str(value).rpartition("/")[2] for value in self.groups)]

    @property
    def methods(self) -> dict[str, list[summary.Summary | None]]:
        columns = [
            {line.method: line for line in g.lines if line.runs} for g in self.groups.values()
        ]
        return {name: [c.get(name) for c in columns] for column in columns for name in column}

    @property
    def cells(self) -> list[list[str]]:
        return [
            [name, *(line.brief(self.zeros) if line else "-" for line in lines)]
            for name, lines in self.methods.items()
        ]

    @property
    def notes(self) -> list[str]:
        rows = [row for group in self.groups.values() for row in group.rows]
        methods = summary.grouped(rows)[rows[0].problem]
        return _notes(summary.summarize(runs) for runs in methods.values())


class Group:
    """``known`` has each instance's best objective and best bound, from any run."""

    def __init__(self, rows: Sequence[Row], known: dict[str, tuple[int, int]]) -> None:
        self.rows, self.problem, self._known = rows, rows[0].problem, known
        self.methods = summary.grouped(rows)[self.problem]
        self.instances = {row.instance: row for row in rows}

    @cached_property
    def settings(self) -> dict[str, dict[str, Any]]:
        return {
            name: {"size": row.size, "density": row.density} | setting(row)
            for name, row in self.instances.items()
        }

    @cached_property
    def zeros(self) -> bool:
        return bool(self.scope.infinite) or any(
            0 in self._known[name] and not self.scope.maximize
            for name in self.instances.keys() & self._known
        )

    @cached_property
    def scope(self) -> summary.Scope:
        """A method that solved nothing is not compared, and so takes no instance from others."""
        solved = {row.method for row in self.rows if row.objective is not None}
        ran = [row for row in self.rows if row.method in solved and row.status != "skipped"]
        infinite = {row.instance for row in ran if row.ratio_low == "inf"}
        # Of the optima of 0, only those that every method meets would stay, and flatter them all.
        zeros = {
            row.instance for row in ran if infinite and self._known.get(row.instance, (1,))[0] == 0
        }
        return summary.Scope(
            problem_type(self.problem).maximize,
            self._known,
            frozenset(r.instance for r in ran if r.objective is None and r.instance in self._known),
            frozenset(infinite | zeros),
        )

    @cached_property
    def lines(self) -> list[summary.Summary]:
        return [summary.summarize(runs, self.scope) for runs in self.methods.values()]

    def split(self, key: Callable[[str], Hashable]) -> dict[Any, "Group"]:
        """By some property of an instance's name."""
        parts, keys = defaultdict(list), {name: key(name) for name in self.instances}
        for row in self.rows:
            parts[keys[row.instance]].append(row)
        if len(parts) == 1:
            return dict.fromkeys(parts, self)
        return {value: Group(rows, self._known) for value, rows in parts.items()}

    def by(self, *parameters: str) -> dict[tuple, "Group"]:
        """Numbers come in rising order, and all else in the study's."""
        parts = self.split(lambda name: tuple(self.settings[name].get(p) for p in parameters))
        numeric = all(isinstance(value, int | float) for values in parts for value in values)
        return dict(sorted(parts.items(), key=lambda part: part[0])) if numeric else parts

    @cached_property
    def families(self) -> dict[str, "Group"]:
        return {family: group for (family,), group in self.by("family").items()}

    @cached_property
    def _parted(self) -> list[tuple["Group", Counter[str]]]:
        """Part the runs by the methods that ran, and count each part's other, skipped runs.

        A method that ran nowhere is listed in the first part. Instances on which no method ran
        keep all their runs, so that every run is counted under exactly one table.
        """
        ran = defaultdict(set)
        for row in self.rows:
            if row.status != "skipped":
                ran[row.instance].add(row.method)
        parts = self.split(lambda name: frozenset(ran[name]))
        if len(parts) == 1:
            return [(self, Counter())]
        idle = self.methods.keys() - set().union(*parts)
        parted: list[tuple[Group, Counter[str]]] = []
        for methods, part in parts.items():
            listed = set(methods or part.methods)
            if not parted:
                listed |= idle
            rows = [row for row in part.rows if row.method in listed]
            skipped = Counter(row.method for row in part.rows if row.method not in listed)
            parted.append((Group(rows, self._known), skipped))
        return parted

    @property
    def blocks(self) -> list["Group"]:
        """The runs, parted by the methods that ran."""
        return [block for block, _ in self._parted]

    def tables(self, title: str = "") -> list[Table]:
        if len(self._parted) == 1:
            return [Table(title, self, {})]
        lead = f"{title}: " if title else ""
        return [Table(lead + block.describe(), block, skipped) for block, skipped in self._parted]

    def describe(self) -> str:
        """The instances, by what they share."""
        first, *others = map(setting, self.instances.values())
        shared = (
            f"{k}={v}"
            for k, v in first.items()
            if k != "family" and all(o.get(k) == v for o in others)
        )
        return " ".join(
            [f"{len(self.instances)} instance(s) of", ", ".join(self.families), *shared]
        )

    @cached_property
    def varied(self) -> list[str]:
        settings = [setting(row) for row in self.instances.values()]
        keys = dict.fromkeys(key for entry in settings for key in entry if key != "seed")
        return [key for key in keys if len({entry.get(key) for entry in settings}) > 1]

    def sweep(self, family: str, parameter: str) -> Sweep:
        groups = {"default" if v is None else v: g for (v,), g in self.by(parameter).items()}
        return Sweep(family, parameter, groups, self.zeros)

    @cached_property
    def sweeps(self) -> list[Sweep]:
        return [g.sweep(family, p) for family, g in self.families.items() for p in g.varied]

    @cached_property
    def breakdown(self) -> list[Table | Sweep]:
        """By family, and by the parameters that vary within one."""
        parts = list[Table | Sweep]()
        for family, group in self.families.items():
            parts += group.tables(family) if len(self.families) > 1 else []
            parts += [sweep for sweep in self.sweeps if sweep.family == family]
        return parts

    def labeled(self, parameters: Sequence[str]) -> dict[str, "Group"]:
        """By these parameters, and never pooling families."""
        keys = list(dict.fromkeys(["family", *parameters]))
        labeled = {}
        for family, members in self.families.items():
            for values, group in members.by(*keys[1:]).items():
                named = (f"{k}={v}" for k, v in zip(keys[1:], values) if v is not None)
                labeled[" ".join([family, *named])] = group
        return labeled


def best_known(rows: Sequence[Row], references: Iterable[Row]) -> dict[str, tuple[int, int]]:
    """For each instance of one problem, its best objective and its best bound."""
    better, tighter = (max, min) if problem_type(rows[0].problem).maximize else (min, max)
    objectives, bounds = defaultdict(list), defaultdict(list)
    for row in (*rows, *references):
        if row.objective is not None:
            objectives[row.subject].append(row.objective)
        if row.bound is not None:
            bounds[row.subject].append(row.bound)
    return {
        name: (better(objectives[key]), tighter(bounds[key]))
        for name, key in {row.instance: row.subject for row in rows}.items()
        if objectives[key] and bounds[key]
    }
