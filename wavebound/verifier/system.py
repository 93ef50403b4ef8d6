"""A system of linear inequalities over Booleans: what an LP or a DRAT proof refutes."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from wavebound.problems import limits
from wavebound.problems.network import Network

Tick = Callable[[], None]
Row = tuple[list[tuple[int, int]], int]  # (weight, literal) terms, and the most that they sum to
# From (instance, proof, objective, tick) to the bound that the proof gives, and why, in words.
Check = Callable[[Any, Mapping[str, Any], int, Tick], tuple[int, str]]
# Fills a system from (system, instance, goal, proof).
Encoding = Callable[["System", Any, int, Mapping[str, Any]], None]


class System:
    """Variables count from 1, and the literal -v is "not v". Weights are positive.

    The order of variables and rows is part of the certificate format.
    """

    def __init__(self, tick: Tick) -> None:
        self.variables = self.terms = 0
        self.rows: list[Row] = []
        self.tick = tick

    def new(self, count: int) -> list[int]:
        limits.model_fits(self.variables + count)
        self.variables += count
        return list(range(self.variables - count + 1, self.variables + 1))

    def weighted(self, terms: Iterable[tuple[int, int]], most: int) -> None:
        self.tick()
        self.rows.append(([(weight, literal) for weight, literal in terms if weight], most))
        self.terms += 1 + len(self.rows[-1][0])
        limits.model_fits(self.terms // 4)

    def at_most(self, literals: Iterable[int], most: int) -> None:
        self.weighted(((1, literal) for literal in literals), most)

    def at_least(self, literals: list[int], least: int) -> None:
        self.at_most((-literal for literal in literals), len(literals) - least)

    def either(self, *literals: int) -> None:
        self.at_least(list(literals), 1)

    def one_of(self, count: int) -> list[int]:
        choices = self.new(count)
        self.either(*choices)
        self.at_most(choices, 1)
        return choices

    def simple_path(self, network: Network, takes: Mapping[Any, int], s: int, t: int) -> None:
        """A route can be cut to a simple path. It leaves s, and each node that it enters but t."""
        for v, adjacent in enumerate(network.neighbors):
            entering, leaving = [takes[u, v] for u in adjacent], [takes[v, u] for u in adjacent]
            self.at_most(entering, int(v != s))
            self.at_most(leaving, int(v != t))
            for reason in [[]] if v == s else [[-x] for x in entering if v != t]:
                self.either(*reason, *leaving)
