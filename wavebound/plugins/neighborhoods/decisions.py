"""Which columns of a model make the decisions, and what they are in a given solution.

Each decision has an *owner*: a path, a request, a cell, a fiber, or the node whose requests share
a flow. Most also have a *label*, which is a wavelength, a symbol, a slot or a round. A search
changes the decisions of a few owners, or those on a few labels.

All other columns, such as ``used`` or a user's own, follow from the decisions, and are never fixed.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Container, Hashable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wavebound.models.formulation import Formulation
from wavebound.plugins.neighborhoods.matrix import Indices, Mask, Matrix
from wavebound.problems import placeable
from wavebound.problems.base import Instance, Solution
from wavebound.problems.coloring import Assignment
from wavebound.problems.networked import Networked
from wavebound.problems.pls import PLS, Extension
from wavebound.problems.rwa import RWA, Routing, Schedule
from wavebound.problems.slr import SLR, Wiring
from wavebound.problems.slr_relaxations import Lightpaths
from wavebound.solvers.highs_job import Vector

Key = tuple[int, ...]
NONE = -1  # in place of an owner or a label


class _Family(NamedTuple):
    """How to read the keys of a family of decisions.

    Attributes:
        owner: The part of a key that names the owner.
        label: The position of the label in a key, if it has one.
        is_step: Whether a variable says that a route takes a link.
    """

    owner: slice = slice(1)
    label: int | None = None
    is_step: bool = False


_FAMILIES = (
    {
        "color": _Family(label=-1),
        "put": _Family(owner=slice(2), label=2),
        "flow": _Family(label=1, is_step=True),
        "arrive": _Family(label=2),
        "sent": _Family(owner=slice(1, 2), label=2),
        "takes": _Family(is_step=True),
        "backup_takes": _Family(is_step=True),
    }
    | dict.fromkeys(
        ["format", "first", "backup_format", "backup_first", "round", "wavelength"], _Family()
    )
    | dict.fromkeys(["in_port", "out_port"], _Family())
)
# If such a variable has no label in its key, its value is the label of all its owner's decisions.
_POSITIONS = ("first", "round")


class Setting(NamedTuple):
    """A variable that a solution sets to something other than 0, or raises by this amount."""

    family: str
    key: Key | int
    value: int = 1


class Decisions:
    """The owner and the label of each column.

    Args:
        built: The model.
        matrix: Its arrays.
        is_ours: Whether its variables are those of a built-in model. Otherwise its largest family
            is taken for the decisions, whose keys start with their owners.

    Attributes:
        owner: For each column, the number of its owner, or ``NONE`` if it is no decision.
        label: For each column, the label in its key, or ``NONE``.
        piece: A number that is the same for the decisions that have one owner and one ``label``.
        twin: A number that is the same for the columns whose keys differ only in their labels.
        is_step: For each column, whether it says that a route takes a link.
        position: For each owner, the column whose value is its label, or ``NONE``.
    """

    def __init__(self, built: Formulation, matrix: Matrix, is_ours: bool) -> None:
        self.variables = built.variables
        self.matrix = matrix
        self.families = _our_families(built) if is_ours else _largest_family(built)
        width = len(matrix.low)
        self.owner = np.full(width, NONE)
        self.label = np.full(width, NONE)
        self.twin = np.full(width, NONE)
        self.is_step = np.zeros(width, bool)
        self._owners: dict[Hashable, int] = defaultdict(lambda: len(self._owners))
        self._twins: dict[Hashable, int] = defaultdict(lambda: len(self._twins))
        for name in self.families:
            self._read_family(name)
        self.owner_count = len(self._owners)
        self.is_decision = self.owner != NONE
        label_count = self.label.max(initial=NONE) + 1
        pieces_per_owner = label_count + 1  # one more has the decisions without a label
        self.piece = self.owner * pieces_per_owner + self.label
        self.position = np.full(self.owner_count, NONE)
        for name in self.families.keys() & _POSITIONS:
            if self.families[name].label is None:
                columns = [column for column, _ in self._columns(name)]
                self.position[self.owner[columns]] = columns

    def _columns(self, name: str) -> Iterator[tuple[int, Key]]:
        for key, variable in self.variables[name].items():
            column = self.matrix.column_of(variable)
            if column is not None:
                yield column, _as_tuple(key)

    def _read_family(self, name: str) -> None:
        family = self.families[name]
        keys = dict(self._columns(name))
        columns = np.array(list(keys), np.int64)
        self.owner[columns] = [self._owners[key[family.owner]] for key in keys.values()]
        self.is_step[columns] = family.is_step
        if family.label is not None and keys:
            table = np.array(list(keys.values()))
            self.label[columns] = table[:, family.label]
            table[:, family.label] = 0
            self.twin[columns] = [self._twins[name, *rest] for rest in table.tolist()]

    def of_owners(self, owners: Indices | list[int]) -> Mask:
        """Mark the decisions of these owners."""
        is_chosen = np.zeros(self.owner_count + 1, bool)  # the last entry serves ``NONE``
        is_chosen[owners] = True
        return is_chosen[self.owner]

    def of_pieces(self, columns: Indices | list[int]) -> Mask:
        """Mark the decisions that are of one piece with any of these."""
        return self.is_decision & np.isin(self.piece, self.piece[columns])

    def labels(self, values: Vector) -> Indices:
        """Give each column its label in this solution, or ``NONE``."""
        of_owner = np.where(self.position == NONE, NONE, values[self.position]).astype(np.int64)
        return np.where(self.label == NONE, np.append(of_owner, NONE)[self.owner], self.label)

    def idle_owners(self, values: Vector) -> Indices:
        """List the owners whose decisions are all 0, such as empty cells and rejected requests."""
        return np.setdiff1d(np.arange(self.owner_count), self.owner[values != 0])

    def encode(self, instance: Instance, solution: Solution) -> tuple[Vector, set[int]]:
        """Set the decisions as in a solution of the parent problem, and all other columns to 0.

        Returns:
            The values, and the owners that the model has no variables for. That happens to a
            wavelength beyond its palette. Their decisions are all 0.
        """
        values = np.zeros(len(self.owner))
        unplaced = set()
        for name, key, value in _settings(instance, solution, self.variables):
            if name not in self.families:
                continue
            column = self.matrix.column_of(self.variables[name].get(key))
            if column is not None:
                values[column] += value
            elif (owner := self._owners.get(_as_tuple(key)[self.families[name].owner])) is not None:
                unplaced.add(owner)
        values[self.of_owners(sorted(unplaced))] = 0
        return values, unplaced


def _as_tuple(key: Key | int) -> Key:
    return key if isinstance(key, tuple) else (key,)


def _our_families(built: Formulation) -> dict[str, _Family]:
    families = {name: _FAMILIES[name] for name in built.variables if name in _FAMILIES}
    # ``served`` is a decision in the models of placements. Other models derive it from theirs.
    if "takes" in families and "served" in built.variables:
        families["served"] = _Family()
    if _is_milp_of_rounds(built.variables):
        families["round"] = _Family(label=1)
    return families


def _is_milp_of_rounds(family_names: Container[str]) -> bool:
    """That model has a Boolean for each request and round, where CP-SAT has one integer."""
    return "round" in family_names and "flow" in family_names


def _largest_family(built: Formulation) -> dict[str, _Family]:
    named = [name for name, family in built.variables.items() if isinstance(family, dict)]
    if not named:
        return {}
    return {max(named, key=lambda name: len(built.variables[name])): _Family()}


_Variables = dict[str, dict[Key | int, object]]


def _settings(instance: Instance, solution: Solution, variables: _Variables) -> Iterator[Setting]:
    """List what a solution sets, for whichever built-in model has these variables."""
    if "takes" in variables:
        yield from _of_placements(instance, solution, variables)
    elif isinstance(solution, Assignment):
        yield from _of_assignment(solution)
    elif isinstance(instance, Networked) and isinstance(solution, Schedule):
        yield from _of_schedule(instance, solution, as_booleans=_is_milp_of_rounds(variables))
    elif isinstance(instance, RWA) and isinstance(solution, Routing):
        yield from _of_routing(instance, solution, by_target="sent" in variables)
    elif isinstance(instance, PLS) and isinstance(solution, Extension):
        for (row, column), symbol in np.ndenumerate(np.array(solution.grid)):
            if symbol != instance.grid[row, column]:
                yield Setting("put", (row, column, int(symbol)))
    elif isinstance(instance, SLR) and isinstance(solution, Wiring):
        yield from _of_wiring(instance, solution)
    elif isinstance(instance, Networked) and isinstance(solution, Lightpaths):
        for lightpath in solution.lightpaths:
            walk = instance.network.walk(lightpath["nodes"], "nodes")
            yield Setting("arrive", (walk[0], walk[-1], lightpath["wavelength"]))


def _of_assignment(solution: Assignment[int] | Assignment[list[int]]) -> Iterator[Setting]:
    for path, assigned in enumerate(solution.wavelengths):
        own = np.asarray(assigned)
        if own.ndim == 0:
            yield Setting("color", (path, int(own)))
        else:
            for hop, wavelength in enumerate(own.tolist()):
                yield Setting("color", (path, hop, wavelength))


def _of_routing(instance: RWA, solution: Routing, by_target: bool) -> Iterator[Setting]:
    for path, wavelength in zip(solution.paths, solution.wavelengths):
        walk = instance.network.walk(path, "path")
        owner = walk[-1] if by_target else walk[0]
        yield Setting("sent" if by_target else "arrive", (walk[0], walk[-1], wavelength))
        for step in pairwise(walk):
            yield Setting("flow", (owner, wavelength, *step))


def _of_schedule(instance: Networked, solution: Schedule, as_booleans: bool) -> Iterator[Setting]:
    for request, path in enumerate(solution.paths):
        round_number, wavelength = solution.rounds[request], solution.wavelengths[request]
        if as_booleans:
            yield Setting("round", (request, round_number))
            yield Setting("wavelength", (request, wavelength))
            for step in pairwise(instance.network.walk(path, "path")):
                yield Setting("flow", (request, round_number, *step))
        else:
            yield Setting("round", request, round_number)
            yield Setting("wavelength", request, wavelength)


def _of_wiring(instance: SLR, solution: Wiring) -> Iterator[Setting]:
    unplugged = defaultdict(list)  # the numbers of the fibers, which a solution lists in any order
    for fiber, ends in enumerate(instance.fibers):
        unplugged[tuple(ends)].append(fiber)
    for entry in solution.fibers:
        walk = instance.network.walk([entry["from"], entry["to"]], "fiber")
        fiber = unplugged[tuple(walk)].pop(0)
        yield Setting("in_port", (fiber, entry["in_port"]))
        yield Setting("out_port", (fiber, entry["out_port"]))


def _of_placements(
    instance: Instance, solution: Solution, variables: _Variables
) -> Iterator[Setting]:
    """List the settings for the models of ``rsa`` and of declared placements."""
    packing = placeable.packing_of(instance)
    format_counts = Counter(_as_tuple(key)[0] for key in variables["format"])
    # CP-SAT has the steps of a request once for each format: (i, c, u, v) and not (i, u, v).
    steps_by_format = any(len(_as_tuple(key)) == 4 for key in variables["takes"])
    for request, lightpaths in enumerate(placeable.plan_of(instance, solution)):
        # A model leaves out the narrowest formats if they do not reach as far as any route.
        formats = packing.demands[request].formats[-format_counts[request] :]
        for prefix, (option, first) in zip(("", "backup_"), lightpaths):
            length = sum(packing.units[arc] for arc in packing.network.arcs_of(option.walk))
            # The formats are sorted by reach, and the route takes the first that is long enough.
            chosen = bisect_left([reach for _, reach in formats], length)
            yield Setting(f"{prefix}format", (request, chosen))
            yield Setting(f"{prefix}first", request, first)
            route = (request, chosen) if steps_by_format else (request,)
            for step in pairwise(option.walk):
                yield Setting(f"{prefix}takes", (*route, *step))
        if lightpaths:
            yield Setting("served", request)
            yield Setting("wavelength", (request, lightpaths[0].first))
