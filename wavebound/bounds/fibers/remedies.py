"""The cheapest remedy for all known obstructions together, by a small integer program.

An *obstruction* is a set of links whose paths cannot all keep their wavelengths on the fibers that
the loads alone need. It is a *star* of links at one node (see ``stars``), or a *window* that spans
several nodes (see ``crowding``). A *remedy* is a choice of extra fibers and conversions that
removes obstructions.

Every solution remedies every obstruction, so the cost of the cheapest remedy is a lower bound. It
takes a program because remedies are shared: one fiber may serve the nodes at both ends of its link,
and one conversion may serve several obstructions.
"""

from collections import Counter
from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wavebound.bounds.fibers.crowding import Crowding
from wavebound.bounds.fibers.stars import Obstruction, obstructions
from wavebound.bounds.rounding import divide_up
from wavebound.problems.fibers import FiberProblem
from wavebound.runtime.jit import Array
from wavebound.runtime.run import Basis, Run, Stop, ceiling
from wavebound.solvers import highs, mip
from wavebound.solvers.verdict import Figure

Turn = frozenset[int]  # two arcs that a path takes one after the other


class Remedy(NamedTuple):
    """Extra fibers and conversions that remove all known obstructions.

    Attributes:
        extra: For each arc, its extra fibers.
        conversions: For each turn, its conversions.
        by_node: The same conversions, counted for each node.
    """

    extra: Array
    conversions: Counter[Turn]
    by_node: Array


class _Need(NamedTuple):
    """What one obstruction asks of a remedy.

    Attributes:
        conversions: The conversions that it needs at the turns between its arcs.
        arcs: Its arcs.
        saved_by_fiber: The most of those conversions that an extra fiber on one of the arcs saves.
    """

    conversions: int
    arcs: tuple[int, ...]
    saved_by_fiber: int

    @property
    def enough_fibers(self) -> int:
        """The extra fibers that meet the need without any conversion."""
        return divide_up(self.conversions, self.saved_by_fiber)


class _Covering(NamedTuple):
    """The integer program, with the columns of each arc's fibers and each turn's conversions."""

    program: highs.Program
    fiber_column: dict[int, int]
    conversion_column: dict[Turn, int]


class Remedies:
    """The known obstructions of an instance, and their cheapest remedy.

    Attributes:
        instance: The instance.
        stars: The obstructions at single nodes.
        windows: The obstructions that span several nodes. Callers add those that they find.
    """

    def __init__(self, instance: FiberProblem) -> None:
        self.instance = instance
        self.stars: list[Obstruction] = []
        if not instance.tariff.peak:  # where only the busiest link counts, costs do not add up
            self.stars = list(obstructions(instance, instance.least_fibers))
        self.windows: list[Crowding] = []
        self._paths_at = _convertible_turns(instance)

    def inside(self, arcs: Collection[int]) -> list[Turn]:
        """Return the turns between these arcs at which a path may convert."""
        return [turn for turn in self._paths_at if turn.issubset(arcs)]

    def prove(self, run: Run) -> Remedy:
        """Find the cheapest remedy, and prove its cost as a bound.

        Raises:
            Stop: There is no remedy, which refutes the instance, or none was found within the run.
        """
        covering = self._covering(preference=None)
        least_cost = self.instance.tariff.cost(self.instance.least_fibers, 0)

        def prove_bound(remedy_cost: Figure, basis: Basis) -> None:
            run.prove(least_cost + ceiling(remedy_cost), basis)

        outcome = mip.minimize(covering.program, run, "the bound by remedies", on_bound=prove_bound)
        if outcome.status == "infeasible":
            run.refute(outcome.basis)
        if outcome.values is None:
            raise Stop
        return self._read_remedy(covering, outcome.values)

    def cheapest(self, run: Run, preference: Array | None = None) -> Remedy:
        """Find a cheapest remedy to steer a search, as far as HiGHS can tell.

        ``preference`` has a number from 0 to 1 for each arc. Among remedies of equal cost, fibers
        go to the arcs with high numbers.

        Raises:
            Stop: There is no remedy, or none was found within the run.
        """
        covering = self._covering(preference)
        ending = highs.optimize(covering.program, run, "the placing of fibers by remedies")
        if ending.status == "infeasible":
            # That would refute the instance, so it must pass the checks of a proof.
            return self.prove(run)
        if ending.status != "optimal" or ending.values is None:
            raise Stop
        return self._read_remedy(covering, ending.values)

    def _needs(self) -> list[_Need]:
        needs = [_Need(star.excess, star.arcs, self.instance.capacity) for star in self.stars]
        for window in self.windows:
            # A window's need was computed without extra fibers, so one such fiber may remove it.
            needs.append(_Need(window.conversions, window.arcs, window.conversions))
        return needs

    def _covering(self, preference: Array | None) -> _Covering:
        """Build the program, which has a row for each need and one for the budget of fibers."""
        needs = self._needs()
        covering = _Covering(highs.Program(), fiber_column={}, conversion_column={})
        if self.instance.tariff.adds_fibers:
            self._add_fiber_columns(covering, needs, preference)
        for need in needs:
            self._add_need(covering, need)
        budget = self.instance.tariff.budget
        if budget is not None:
            all_fibers = [(column, 1) for column in covering.fiber_column.values()]
            covering.program.row(all_fibers, high=budget)
        return covering

    def _add_fiber_columns(
        self, covering: _Covering, needs: list[_Need], preference: Array | None
    ) -> None:
        arcs = sorted({arc for need in needs for arc in need.arcs})
        # This many fibers on an arc meet every need that it is in, so no remedy has use for more.
        most = max((need.enough_fibers for need in needs), default=0)
        for arc in arcs:
            cost = float(self.instance.tariff.prices[arc])
            if preference is not None:
                # With one fiber on every arc, these tie-breakers still add up to less than 1.
                cost += (1 - preference[arc]) / (len(arcs) + 1)
            covering.fiber_column[arc] = covering.program.column(cost, high=most, integer=True)

    def _add_need(self, covering: _Covering, need: _Need) -> None:
        tariff = self.instance.tariff
        program, fiber_column, conversion_column = covering
        fibers = [fiber_column[arc] for arc in need.arcs if arc in fiber_column]
        if not tariff.converts:
            # Fibers come whole, so the row can be divided by what one saves, and rounded up.
            program.row([(column, 1) for column in fibers], low=need.enough_fibers)
            return
        # One fiber cannot save more conversions than are needed.
        saved = min(need.saved_by_fiber, need.conversions)
        terms = [(column, saved) for column in fibers]
        for turn in self.inside(set(need.arcs)):
            if turn not in conversion_column:
                paths = self._paths_at[turn]
                conversion_column[turn] = program.column(
                    tariff.conversion, high=paths, integer=True
                )
            terms.append((conversion_column[turn], 1))
        program.row(terms, low=need.conversions)

    def _read_remedy(self, covering: _Covering, values: highs.Vector) -> Remedy:
        amounts = np.rint(values).astype(int)
        ends = self.instance.network.ends
        extra = np.zeros(len(ends), int)
        for arc, column in covering.fiber_column.items():
            extra[arc] = amounts[column]
        conversions: Counter[Turn] = Counter()
        by_node = np.zeros(len(self.instance.nodes), int)
        for turn, column in covering.conversion_column.items():
            conversions[turn] = int(amounts[column])
            one, other = turn
            common_node = min(set(ends[one]) & set(ends[other]))
            by_node[common_node] += conversions[turn]
        return Remedy(extra, conversions, by_node)


def _convertible_turns(instance: FiberProblem) -> Counter[Turn]:
    """Count the paths that take each turn, at the nodes where paths may convert."""
    tariff = instance.tariff
    turns: list[Turn] = []
    for walk, route in zip(instance.walks, instance.routes):
        for node, arcs in zip(walk[1:], pairwise(route)):
            if tariff.converts_at(node):
                turns.append(frozenset(arcs))
    return Counter(turns)
