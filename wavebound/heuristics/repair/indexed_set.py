"""A set of small integers for compiled code: add, remove or draw a member in constant time."""

from typing import NamedTuple

import numpy as np

from wavebound.runtime.jit import Array, below, helper


class IndexedSet(NamedTuple):
    """A subset of ``range(limit)``.

    Attributes:
        members: The members, in the first ``size[0]`` entries and in no particular order.
        position: For each member, where it stands in ``members``.
        size: The number of members. It is an array of one entry, so that kernels can change it.
    """

    members: Array
    position: Array
    size: Array


def empty_set(limit: int) -> IndexedSet:
    """Return an empty set that can hold the numbers below ``limit``."""
    return IndexedSet(
        members=np.zeros(limit, dtype=np.int32),
        position=np.zeros(limit, dtype=np.int32),
        size=np.zeros(1, dtype=np.int32),
    )


@helper
def add_member(numbers: IndexedSet, member: int) -> None:
    """Add a number that is not in the set."""
    size = numbers.size[0]
    numbers.members[size] = member
    numbers.position[member] = size
    numbers.size[0] = size + 1


@helper
def remove_member(numbers: IndexedSet, member: int) -> None:
    """Remove a member, and fill its position with the last one."""
    numbers.size[0] -= 1
    last = numbers.members[numbers.size[0]]
    position = numbers.position[member]
    numbers.members[position] = last
    numbers.position[last] = position


@helper
def random_member(numbers: IndexedSet, random: Array) -> int:
    """Draw a member of a set that is not empty."""
    return numbers.members[below(random, numbers.size[0])]
