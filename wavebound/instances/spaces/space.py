"""What a search space consists of."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from numpy.random import Generator

from wavebound.problems.base import InstanceT

T = TypeVar("T")


@dataclass(frozen=True)
class Space(Generic[InstanceT]):
    """A set of instances that ``hunt`` can search, given by three functions.

    The hunt starts from fresh instances, moves to neighbors on which the method does worse, and
    finally shrinks the worst one. A problem lists its spaces in ``declare(spaces=...)``.

    Attributes:
        fresh: ``fresh(rng)`` draws a random instance with a NumPy generator.
        neighbor: ``neighbor(instance, rng)`` returns a slightly changed instance.
        smaller: ``smaller(instance)`` yields instances that are one step simpler.
    """

    fresh: Callable[[Generator], InstanceT]
    neighbor: Callable[[InstanceT, Generator], InstanceT]
    smaller: Callable[[InstanceT], Iterator[InstanceT]]


def pick(options: Sequence[T], rng: Generator) -> T:
    """Choose one of the options uniformly."""
    return options[int(rng.integers(len(options)))]
