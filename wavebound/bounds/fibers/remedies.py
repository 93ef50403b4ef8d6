"""The cheapest way to remedy all known obstructions together: a small integer program."""

from collections import Counter
from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wavebound.bounds.fibers.crowding import Crowding
from wavebound.bounds.fibers.stars import obstructions
from wavebound.problems.fibers import FiberProblem
from wavebound.runtime.jit import Array
from wavebound.runtime.run import Basis, Run, Stop, ceiling
from wavebound.solvers import highs, mip
from wavebound.solvers.verdict import Figure

Turn = frozenset[int]


class Remedy(NamedTuple):
    extra: Array  # the extra fibers of each arc
    conversions: Counter[Turn]
    by_node: Array  # the same conversions


class _Covering(NamedTuple):
    """The integer program. Its first columns are the extra fibers of ``arcs``."""

    program: highs.Program
    arcs: list[int]
    convert: dict[Turn, int]  # the column of each turn's conversions


class Remedies:
    """One fiber may serve the nodes at both ends of its link, and one conversion several odd sets.

    Every solution remedies every obstruction, so the cheapest remedy is a bound.
    """

    def __init__(self, instance: FiberProblem) -> None:
        self.instance = instance
        self.stars = (
            [] if instance.tariff.peak else list(obstructions(instance, instance.least_fibers))
        )
        self.windows: list[Crowding] = []
        self.turns = Counter(  # those where a path may convert
            Turn(turn)
            for walk, route in zip(instance.walks, instance.routes)
            for v, turn in zip(walk[1:], pairwise(route))
            if instance.tariff.converts_at(v)
        )

    def inside(self, arcs: Collection[int]) -> list[Turn]:
        return [turn for turn in self.turns if turn.issubset(arcs)]

    def prove(self, run: Run) -> Remedy:
        """Find the cheapest remedy, and prove its cost as a bound."""
        covering = self._covering(None)
        least = self.instance.tariff.cost(self.instance.least_fibers, 0)

        def prove(bound: Figure, basis: Basis) -> None:
            run.prove(least + ceiling(bound), basis)

        outcome = mip.minimize(covering.program, run, "the bound by remedies", on_bound=prove)
        if outcome.status == "infeasible":
            run.refute(outcome.basis)
        if outcome.values is None:
            raise Stop
        return self._remedy(covering, outcome.values)

    def cheapest(self, run: Run, liking: Array | None = None) -> Remedy:
        """Find a cheapest remedy to steer a search, as far as HiGHS can tell.

        ``liking``, in 0..1 for each arc, breaks ties between the places for fibers.
        """
        covering = self._covering(liking)
        ending = highs.optimize(covering.program, run, "the placing of fibers by remedies")
        if ending.status == "infeasible":  # if that is true, the instance has no solution
            return self.prove(run)
        if ending.status != "optimal" or ending.values is None:
            raise Stop
        return self._remedy(covering, ending.values)

    def _covering(self, liking: Array | None) -> _Covering:
        instance, program = self.instance, highs.Program()
        prices, conversion_price = instance.tariff.prices, instance.tariff.conversion
        # The conversions needed on some arcs, and the most of them that one more fiber saves.
        needs = [(star.excess, star.arcs, instance.capacity) for star in self.stars]
        needs += [(window.conversions, window.arcs, window.conversions) for window in self.windows]
        arcs = sorted({arc for need in needs for arc in need[1] if instance.tariff.adds_fibers})
        ties = np.zeros(len(arcs)) if liking is None else (1 - liking[arcs]) / (len(arcs) + 1)
        # So many more fibers on an arc meet each need that it is in, so no remedy wants more.
        most = max((-(-needed // saved) for needed, _, saved in needs), default=0)
        fiber = {a: program.column(prices[a] + tie, 0, most, True) for a, tie in zip(arcs, ties)}
        convert: dict[Turn, int] = {}
        for needed, among, saved in needs:
            fibers = [fiber[arc] for arc in among if arc in fiber]
            if not instance.tariff.converts:  # fibers come whole, so the row can be rounded up
                program.row(((column, 1) for column in fibers), low=-(-needed // saved))
                continue
            terms = [(column, min(saved, needed)) for column in fibers]
            for turn in self.inside(set(among)):
                if turn not in convert:
                    convert[turn] = program.column(conversion_price, 0, self.turns[turn], True)
                terms.append((convert[turn], 1))
            program.row(terms, low=needed)
        if instance.tariff.budget is not None:
            program.row(((column, 1) for column in fiber.values()), high=instance.tariff.budget)
        return _Covering(program, arcs, convert)

    def _remedy(self, covering: _Covering, values: highs.Vector) -> Remedy:
        instance, arcs, convert = self.instance, covering.arcs, covering.convert
        amounts, extra = np.rint(values).astype(int), np.zeros(len(instance.loads), int)
        extra[arcs] = amounts[: len(arcs)]
        conversions = Counter({turn: int(amounts[column]) for turn, column in convert.items()})
        by_node, ends = np.zeros(len(instance.nodes), int), instance.network.ends
        for (one, other), count in conversions.items():
            by_node[min(set(ends[one]) & set(ends[other]))] += count
        return Remedy(extra, conversions, by_node)
