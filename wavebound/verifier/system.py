"""A system of linear inequalities over Booleans: what an LP or a clausal proof refutes."""

from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise
from typing import Any

from wavebound.problems import limits
from wavebound.problems.network import Network
from wavebound.verifier.proof import Proof, Tick

Term = tuple[int, int]  # a positive weight, and a literal
Row = tuple[list[Term], int]  # the weights of the true literals sum to at most this number
# Fills a system from (system, instance, goal, proof).
Encoding = Callable[["System", Any, int, Proof], None]

# For the limit on a model's size, this many terms count as one variable.
_TERMS_PER_VARIABLE = 4


class System:
    """Boolean variables, and rows that limit weighted sums of their literals.

    Variables count from 1. The literal v is the variable itself, and -v is "not v". A proof refers
    to variables and rows by number, so their order is part of the certificate format.

    Attributes:
        variables: The number of variables.
        rows: The inequalities, in the order in which they were added.
        terms: The size of the system, as the number of its rows and of their terms.
        tick: Called for each row, so that building a large system can be given up.
    """

    def __init__(self, tick: Tick) -> None:
        self.variables = 0
        self.rows: list[Row] = []
        self.terms = 0
        self.tick = tick

    def new(self, count: int) -> list[int]:
        """Add ``count`` variables, and return them."""
        limits.model_fits(self.variables + count)
        first = self.variables + 1
        self.variables += count
        return list(range(first, first + count))

    def weighted(self, terms: Iterable[Term], most: int) -> None:
        """Require the weights of the true literals to sum to at most ``most``."""
        self.tick()
        nonzero = [(weight, literal) for weight, literal in terms if weight]
        self.rows.append((nonzero, most))
        self.terms += 1 + len(nonzero)
        limits.model_fits(self.terms // _TERMS_PER_VARIABLE)

    def signed(self, terms: Iterable[Term], most: int) -> None:
        """Do as ``weighted`` does, for weights of either sign: -w * v is w * (not v) - w."""
        positive = []
        for weight, literal in terms:
            if weight < 0:
                positive.append((-weight, -literal))
                most -= weight
            else:
                positive.append((weight, literal))
        self.weighted(positive, most)

    def at_most(self, literals: Iterable[int], most: int) -> None:
        """Require at most ``most`` of the literals to be true."""
        self.weighted(((1, literal) for literal in literals), most)

    def at_least(self, literals: list[int], least: int) -> None:
        """Require at least ``least`` of the literals to be true, by limiting the false ones."""
        self.at_most((-literal for literal in literals), len(literals) - least)

    def either(self, *literals: int) -> None:
        """Require one of the literals to be true. With no literal, that cannot be satisfied."""
        self.at_least(list(literals), 1)

    def one_of(self, count: int) -> list[int]:
        """Add ``count`` variables of which exactly one is true, and return them."""
        choices = self.new(count)
        self.either(*choices)
        self.at_most(choices, 1)
        return choices

    def counter(self, most: int) -> list[int]:
        """Add a number from 0 to ``most``, as that many variables of which so many are true."""
        variables = self.new(most)
        # Symmetry: only their number matters, so those that are true come first.
        for earlier, later in pairwise(variables):
            self.either(earlier, -later)
        return variables

    def simple_path(
        self, network: Network, takes: Mapping[tuple[int, int], int], s: int, t: int
    ) -> None:
        """Require the steps (u, v) whose ``takes[u, v]`` is true to hold a path from s to t.

        Every route can be cut to a simple path, which satisfies these rows: it enters and leaves
        each node at most once, never enters s or leaves t, and goes on until it is at t.
        """
        for v, neighbors in enumerate(network.neighbors):
            entering = [takes[u, v] for u in neighbors]
            leaving = [takes[v, u] for u in neighbors]
            self.at_most(entering, 0 if v == s else 1)
            self.at_most(leaving, 0 if v == t else 1)
            if v == s:
                self.either(*leaving)
            elif v != t:
                for step in entering:
                    self.either(-step, *leaving)
