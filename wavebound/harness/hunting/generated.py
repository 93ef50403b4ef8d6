"""The space around a user's generator: its instances, and the moves that their fields allow.

A ``Space`` tells a hunt how to draw a random instance, move to a neighbor, and shrink an instance.
Nothing says what a generated field means, so that is guessed from its shape in a few instances. A
list with an entry for each path, for example, must lose an entry when a path is dropped. Where no
guess is safe, the only move is to generate another instance. "Item" stands for a path or a request
here.
"""

import enum
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

from numpy.random import Generator

from wavebound.catalog.generating import generate
from wavebound.framework.problem import Problem
from wavebound.harness.hunting.added_fields import (
    added_with_ancestors,
    field_names,
    is_single_value,
)
from wavebound.harness.hunting.guarding import guarded, sample_of
from wavebound.instances import spaces
from wavebound.instances.formats.planning.applying import built_in_fields
from wavebound.instances.spaces import Space
from wavebound.problems import fields
from wavebound.problems.base import Instance
from wavebound.problems.copying import recast
from wavebound.problems.max_throughput import MaxThroughput
from wavebound.problems.networked import Requested, Routed
from wavebound.problems.pls import PLS
from wavebound.problems.rsa_base import SpectrumProblem
from wavebound.runtime import options

Draw = Callable[[Generator], Instance]

# A generator gets the hunt's size as those of these options that it has.
_SIZE_OPTIONS = ("nodes", "order")
_NUMBER_OF_SEEDS = 2**31


class _Shape(enum.Enum):
    """What a list in an instance on a network may be."""

    ENTRY_PER_ITEM = enum.auto()
    ENTRY_PER_LINK = enum.auto()
    ENTRY_PER_ARC = enum.auto()
    ENTRY_PER_NODE = enum.auto()
    SOME_LINKS = enum.auto()


def of_generator(problem: Problem, family: str, size: int, given: Mapping[str, object]) -> Space:
    """Build the space of one of a problem's generators, whose instances have the given fields."""
    draw = _draw_function(problem, family, size, given)
    redrawing = _redrawing_space(draw)
    sample = sample_of(redrawing)
    added = added_with_ancestors(problem)
    list_fields = [name for name in added if name not in given and _holds_lists(sample, name)]

    moving = None
    if issubclass(problem.kind, Routed | Requested):
        moving = _moving_items(draw, size, sample, list_fields)
    elif issubclass(problem.kind, PLS) and not list_fields:
        moving = Space(draw, spaces.near_square, spaces.fuller_squares)
    if moving is None:
        return redrawing
    return guarded(moving, protected_fields=added)


def built_in_by_item(instance: Instance, own_fields: Sequence[str]) -> list[str]:
    """Name the fields of ours that have an entry for each request of this instance."""
    names = ["widths"]
    if isinstance(instance, MaxThroughput):
        names.append("values")
    if "protected" in built_in_fields(type(instance)) and vars(instance)["protected"] is not None:
        names.append("protected")
    declared = field_names(type(instance))
    return [name for name in names if name in declared and name not in own_fields]


def _has_routes(instance: SpectrumProblem) -> bool:
    return "routes" in built_in_fields(type(instance)) and instance.routes is not None


def _draw_function(problem: Problem, family: str, size: int, given: Mapping[str, object]) -> Draw:
    """Pass each given field to the generator if it has such an option, and else set it after."""
    option_names = options.defaults(problem.generators[family])
    generator_options: dict[str, object] = {
        name: size for name in _SIZE_OPTIONS if name in option_names
    }
    set_afterward = {}
    for name, value in given.items():
        if name in option_names:
            generator_options[name] = value
        else:
            set_afterward[name] = value

    def draw(rng: Generator) -> Instance:
        seed = int(rng.integers(_NUMBER_OF_SEEDS))
        instance = generate(family, seed=seed, **generator_options)
        if isinstance(instance, problem.kind) and not set_afterward:
            return instance
        return recast(instance, problem.kind, **set_afterward)

    return draw


def _redrawing_space(draw: Draw) -> Space:
    """Build the space in which a neighbor is a new instance, and nothing can be shrunk."""

    def neighbor(instance: Instance, rng: Generator) -> Instance:
        return draw(rng)

    def smaller(instance: Instance) -> Iterator[Instance]:
        return iter(())

    return guarded(Space(draw, neighbor, smaller), protected_fields=())


def _holds_lists(sample: Sequence[Instance], name: str) -> bool:
    return not all(is_single_value(getattr(instance, name)) for instance in sample)


def _moving_items(
    draw: Draw, size: int, sample: Sequence[Instance], list_fields: Sequence[str]
) -> Space | None:
    """Build the space that moves items on a drawn network. None if that could spoil a list."""
    if any(isinstance(each, SpectrumProblem) and _has_routes(each) for each in sample):
        return None  # routes do not fit a request with other ends
    per_item_fields = built_in_by_item(sample[0], list_fields)  # their entries move with the items
    must_keep_item_count = False
    for name in list_fields:
        shapes = set.intersection(*(_possible_shapes(instance, name) for instance in sample))
        if not shapes:
            return None
        if shapes == {_Shape.ENTRY_PER_ITEM}:
            per_item_fields.append(name)
        elif _Shape.ENTRY_PER_ITEM in shapes:
            # The list may be per item or not. It fits both readings only while the count stays.
            must_keep_item_count = True

    neighbor = partial(spaces.near_network, size, carried=per_item_fields)
    smaller = partial(spaces.lighter, carried=per_item_fields)
    space = Space(draw, neighbor, smaller)
    if must_keep_item_count:
        return _keeping_item_count(space)
    return space


def _keeping_item_count(space: Space) -> Space:
    def neighbor(instance: Instance, rng: Generator) -> Instance:
        moved = space.neighbor(instance, rng)
        return moved if moved.size == instance.size else instance

    def smaller(instance: Instance) -> Iterator[Instance]:
        return (shrunk for shrunk in space.smaller(instance) if shrunk.size == instance.size)

    return Space(space.fresh, neighbor, smaller)


def _possible_shapes(instance: Instance, name: str) -> set[_Shape]:
    """Find the shapes that fit a field's value in one instance on a network."""
    entries = fields.plain(getattr(instance, name))
    if not isinstance(entries, list) or not isinstance(instance, Routed | Requested):
        return set()
    lengths = {
        _Shape.ENTRY_PER_ITEM: instance.size,
        _Shape.ENTRY_PER_LINK: len(instance.links),
        _Shape.ENTRY_PER_ARC: len(instance.network.ends),
        _Shape.ENTRY_PER_NODE: len(instance.nodes),
    }
    shapes = {shape for shape, length in lengths.items() if len(entries) == length}
    links = [[u, v] for u, v in instance.links] + [[v, u] for u, v in instance.links]
    if all(entry in links for entry in entries):
        shapes.add(_Shape.SOME_LINKS)
    return shapes
