"""Fitting a space of instances to a class that has further fields and further checks.

A hunt searches for a method's worst instance in a ``Space``, which has three functions: ``fresh``
draws a random instance, ``neighbor`` changes one a little, and ``smaller`` lists the ways to shrink
one.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress

import numpy as np
from numpy.random import Generator

from wavebound.harness.hunting.added_fields import is_single_value
from wavebound.instances.formats.planning.carrying import other_meanings
from wavebound.instances.spaces import Space
from wavebound.problems.base import Instance
from wavebound.problems.copying import recast
from wavebound.problems.errors import InputError
from wavebound.problems.networked import Networked, Requested, Routed

# If the class refuses this many random instances in a row, the given fields count as unfit.
_MOST_REFUSED_DRAWS = 300
# The instances that are drawn to see what a field holds. With fewer, a list's length may agree
# with the number of links or paths by chance.
_SAMPLE_SIZE = 8
# The lengths that links get where a rule may need some. The upper end is excluded, and so is 1,
# since lengths that are all 1 stand for none.
_LENGTHS = (2, 5)


def sample_of(space: Space) -> list[Instance]:
    """Draw a few instances, always the same ones, without using the hunt's random numbers."""
    rng = np.random.default_rng(0)
    return [space.fresh(rng) for _ in range(_SAMPLE_SIZE)]


def with_lengths(space: Space) -> Space:
    """Draw as in a space of networks, and give random lengths to the links that have none."""

    def fresh(rng: Generator) -> Instance:
        return _lengthened(space.fresh(rng), rng)

    def neighbor(instance: Instance, rng: Generator) -> Instance:
        return _lengthened(space.neighbor(instance, rng), rng)

    def smaller(instance: Instance) -> Iterator[Instance]:
        return filter(_has_lengths, space.smaller(instance))

    return Space(fresh, neighbor, smaller)


def _has_lengths(instance: Instance) -> bool:
    assert isinstance(instance, Networked)
    return any(length != 1 for length in instance.lengths or ())


def _lengthened(instance: Instance, rng: Generator) -> Instance:
    assert isinstance(instance, Networked)
    if _has_lengths(instance):
        return instance
    lengths = rng.integers(*_LENGTHS, size=len(instance.links)).tolist()
    return recast(instance, type(instance), lengths=lengths)


def without_own_fields(instance: Instance, base: type[Instance]) -> Instance:
    """Recast as a base class, without the variant's fields that share a name with one of ours."""
    return recast(instance, base, **dict.fromkeys(other_meanings(type(instance), base)))


def recast_space(
    space: Space, base: type[Instance], kind: type[Instance], values: Mapping[str, object]
) -> Space:
    """Move as in a space of the class ``base``, and build each instance as ``kind``.

    Args:
        values: Fields that every instance gets.
    """

    def fresh(rng: Generator) -> Instance:
        return recast(space.fresh(rng), kind, **values)

    def neighbor(instance: Instance, rng: Generator) -> Instance:
        return recast(space.neighbor(without_own_fields(instance, base), rng), kind, **values)

    def smaller(instance: Instance) -> Iterator[Instance]:
        for shrunk in space.smaller(without_own_fields(instance, base)):
            with suppress(InputError):
                yield recast(shrunk, kind, **values)

    return guarded(Space(fresh, neighbor, smaller), protected_fields=values.keys())


def guarded(space: Space, protected_fields: Collection[str]) -> Space:
    """Pass over the instances that their class refuses, and shrink only where that is safe.

    Args:
        protected_fields: Fields that may name nodes or links. Shrinking keeps what they may name.
    """

    def fresh(rng: Generator) -> Instance:
        for _ in range(_MOST_REFUSED_DRAWS):
            try:
                return space.fresh(rng)
            except InputError as error:
                refusal = error
        raise InputError(f"none of {_MOST_REFUSED_DRAWS} random instances is valid: {refusal}")

    def neighbor(instance: Instance, rng: Generator) -> Instance:
        try:
            return space.neighbor(instance, rng)
        except InputError:
            return instance

    def smaller(instance: Instance) -> Iterator[Instance]:
        values = [getattr(instance, name) for name in protected_fields]
        for shrunk in space.smaller(instance):
            if _keeps_what_is_named(instance, shrunk, values):
                yield shrunk

    return Space(fresh, neighbor, smaller)


def _keeps_what_is_named(before: Instance, after: Instance, values: Sequence[object]) -> bool:
    """Tell whether a shrunk network still has all that these values may name.

    A single value may name a node. A list or a table may name any node or link.
    """
    if not isinstance(before, Routed | Requested) or not isinstance(after, Routed | Requested):
        return True
    if before.links == after.links:
        return True
    lost_nodes = set(before.nodes) - set(after.nodes)
    return all(is_single_value(value) and value not in lost_nodes for value in values)
