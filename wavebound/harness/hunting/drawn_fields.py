"""The spaces of a variant that draws its own fields, with ``random_fields``.

An instance is one of the parent's, with drawn fields. A move either changes the parent's part and
carries the fields along, or draws the fields again and takes one entry from that draw. No move
leaves all drawn fields blank, since the hunt would then search the parent problem.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from numpy.random import Generator

from wavebound.framework.problem import Problem
from wavebound.harness.hunting.added_fields import added_with_ancestors, is_blank
from wavebound.harness.hunting.generated import built_in_by_item
from wavebound.harness.hunting.guarding import guarded, sample_of, without_own_fields
from wavebound.instances import spaces
from wavebound.instances.generators import variant_fields
from wavebound.instances.spaces import Space
from wavebound.instances.spaces.space import pick
from wavebound.problems import fields
from wavebound.problems.base import Instance
from wavebound.problems.copying import recast
from wavebound.problems.errors import InputError
from wavebound.problems.networked import Requested, Routed

# The share of the moves that change a drawn field. The others change the paths, requests or cells.
_FIELD_MOVE_PROBABILITY = 0.3


def of_space(
    space: Space, variant: Problem, parent: Problem, size: int, given: Mapping[str, object]
) -> Space:
    """Extend a space of the parent. The ``given`` fields are the same on every instance."""
    moves = _Moves(space, variant, parent, size, given)
    return guarded(Space(moves.fresh, moves.neighbor, moves.smaller), moves.own_fields)


class _Moves:
    def __init__(
        self,
        space: Space,
        variant: Problem,
        parent: Problem,
        size: int,
        given: Mapping[str, object],
    ) -> None:
        self._space = space
        self._kind = variant.kind
        self._parent = parent.kind
        self._size = size
        self._given = given
        self._drawn: list[str] = []  # the names of the fields that a draw has given
        self.own_fields = added_with_ancestors(variant)

        sample = sample_of(guarded(Space(self.fresh, self.neighbor, self.smaller), ()))
        self._by_item = [name for name in self.own_fields if _has_entry_per_item(sample, name)]
        self._carried = [*self._by_item, *built_in_by_item(sample[0], self.own_fields)]

    def fresh(self, rng: Generator) -> Instance:
        base = self._space.fresh(rng)
        return self._with_rule(recast(base, self._kind, **self._draw(base, rng), **self._given))

    def neighbor(self, instance: Instance, rng: Generator) -> Instance:
        base = without_own_fields(instance, self._parent)
        if self._drawn and rng.random() < _FIELD_MOVE_PROBABILITY:
            name = pick(self._drawn, rng)
            old = fields.plain(getattr(instance, name))
            new = fields.plain(self._draw(base, rng).get(name, old))
            return self._with_rule(recast(instance, self._kind, **{name: _mixed(old, new, rng)}))
        if self._by_item:
            return self._with_rule(spaces.near_network(self._size, instance, rng, self._carried))
        return self._with_fields_of(instance, self._space.neighbor(base, rng))

    def smaller(self, instance: Instance) -> Iterator[Instance]:
        if self._by_item:
            yield from filter(self._has_rule, spaces.lighter(instance, self._carried))
        else:
            for base in self._space.smaller(without_own_fields(instance, self._parent)):
                with suppress(InputError):
                    yield self._with_fields_of(instance, base)

    def _draw(self, base: Instance, rng: Generator) -> dict[str, object]:
        drawn = variant_fields.with_ancestors(self._kind, base, rng)
        drawn = {name: value for name, value in drawn.items() if name not in self._given}
        self._drawn = sorted({*self._drawn, *drawn})
        return drawn

    def _with_fields_of(self, instance: Instance, base: Instance) -> Instance:
        kept = {name: getattr(instance, name) for name in self._drawn}
        return recast(base, self._kind, **kept, **self._given)

    def _has_rule(self, instance: Instance) -> bool:
        return not self._drawn or not all(is_blank(getattr(instance, name)) for name in self._drawn)

    def _with_rule(self, instance: Instance) -> Instance:
        if not self._has_rule(instance):
            raise InputError(f"random_fields leaves {', '.join(self._drawn)} blank")
        return instance


def _has_entry_per_item(sample: Sequence[Instance], name: str) -> bool:
    """Tell whether a field has an entry for each path or request, in every instance."""
    for instance in sample:
        entries = fields.plain(getattr(instance, name))
        if not isinstance(instance, Routed | Requested) or not isinstance(entries, list):
            return False
        if len(entries) != instance.size:
            return False
    return True


def _mixed(old: object, new: object, rng: Generator) -> object:
    """Take one entry of a new draw into a field's value. A single value is replaced as a whole."""
    if not isinstance(old, list) or not isinstance(new, list) or not old:
        return new
    place = int(rng.integers(len(old)))
    if len(new) < len(old):
        return old[:place] + old[place + 1 :]
    if len(new) > len(old):
        entry = pick(new, rng)
        return old if entry in old else [*old, entry]
    entry = new[place]
    if _is_square(old) and _is_square(new):
        entry = _mixed(old[place], entry, rng)
    return [*old[:place], entry, *old[place + 1 :]]


def _is_square(rows: Sequence[object]) -> bool:
    return all(isinstance(row, list) and len(row) == len(rows) for row in rows)
