"""Choosing the spaces of instances in which a problem is hunted.

A space gives a random instance, a neighbor of an instance, and the instances that are smaller than
one. Our problems declare their spaces. A user's problem may do so too, and otherwise gets spaces
from its generators, from its parent, or from random networks.
"""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import MISSING

from wavebound.framework.problem import Problem
from wavebound.harness.hunting import drawn_fields, generated
from wavebound.harness.hunting.added_fields import (
    added_by,
    changed_defaults,
    default_of,
    field_names,
    how_to_set,
    is_blank,
)
from wavebound.harness.hunting.guarding import guarded, recast_space, sample_of, with_lengths
from wavebound.instances import spaces
from wavebound.instances.generators import variant_fields
from wavebound.instances.spaces import Space
from wavebound.problems import fields, placeable
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError, NotApplicable
from wavebound.problems.networked import Requested, Routed

# The fields that a hunt varies, and that the caller therefore cannot fix.
_SEARCHED_FIELDS = {"links", "nodes", "paths", "requests", "grid"}


def of_problem(
    problem: Problem, size: int, given: Mapping[str, object] | None = None
) -> list[Space]:
    """Return the spaces to hunt a problem in. All their instances have the given fields.

    Raises:
        InputError: A field is unknown or cannot be given, or a variant's rule would never act.
        NotApplicable: A field needs a value, or there is nothing to build a space from.
    """
    if given is None:
        given = {}
    fields.record(given, problem.name, (), field_names(problem.kind))
    if searched := _SEARCHED_FIELDS & given.keys():
        raise InputError(f"the field {min(searched)!r} is what the hunt searches for")
    found = _choose_spaces(problem, size, given)
    _report_unused_fields(problem, found, given)
    return found


def _choose_spaces(problem: Problem, size: int, given: Mapping[str, object]) -> list[Space]:
    """Take the problem's own spaces, or else its generators, its parent's spaces, or networks."""
    kind = problem.kind
    if problem.spaces:
        declared = problem.spaces(size)
        if not given:
            return declared
        return [recast_space(space, kind, kind, given) for space in declared]

    added = added_by(problem)
    on_network = issubclass(kind, Routed | Requested)
    # Random networks vary more than a generator does, so they are preferred where they fill every
    # field of a new problem.
    networks_suffice = on_network and problem.parent is None and not added
    if problem.generators and not networks_suffice:
        return [generated.of_generator(problem, name, size, given) for name in problem.generators]

    unset = {name for name in added if name not in given and default_of(kind, name) is MISSING}
    if unset and not (problem.parent and variant_fields.adds_to(kind, problem.parent.kind)):
        raise NotApplicable(f"{problem.name} needs a value for {min(unset)!r}: {how_to_set(unset)}")
    if problem.parent is not None:
        return _inherited_spaces(problem, problem.parent, size, given)
    if not on_network:
        raise NotApplicable(f"{problem.name} declares neither spaces nor generators to hunt in")
    networks = spaces.of_networks(kind, size, given)
    return [guarded(space, protected_fields=given.keys()) for space in networks]


def _inherited_spaces(
    variant: Problem, parent: Problem, size: int, given: Mapping[str, object]
) -> list[Space]:
    """Move in the parent's spaces, and give each instance the variant's fields and defaults."""
    added = added_by(variant)
    for_parent = {name: value for name, value in given.items() if name not in added}
    for_variant = {name: value for name, value in given.items() if name in added}
    for name, default in changed_defaults(variant.kind, parent.kind).items():
        if name not in given:
            for_variant[name] = default

    def extended(space: Space) -> Space:
        if variant_fields.adds_to(variant.kind, parent.kind):
            return drawn_fields.of_space(space, variant, parent, size, for_variant)
        return recast_space(space, parent.kind, variant.kind, for_variant)

    found = []
    refusals = []
    for inherited in _choose_spaces(parent, size, for_parent):
        try:
            space = extended(inherited)
            if any(map(_may_read_lengths, sample_of(space))):
                space = extended(with_lengths(inherited))
            found.append(space)
        except InputError as refusal:  # the rule may still suit networks of another shape
            refusals.append(refusal)
    if refusals and not found:
        raise refusals[0]
    return found


def _may_read_lengths(instance: Instance) -> bool:
    """Tell whether a network's placements have functions, which may ask for a route's length."""
    if not isinstance(instance, Routed | Requested):
        return False
    return placeable.has_placements(type(instance)) and placeable.packing_of(instance).opaque


def _report_unused_fields(
    problem: Problem, found: Sequence[Space], given: Mapping[str, object]
) -> None:
    """Warn of the added fields that keep their defaults on every instance.

    Raises:
        InputError: The problem is a variant that only adds rules, and all its fields stay blank.
            The hunt would then search the parent problem, which the user is unlikely to mean.
    """
    if problem.parent is not None:
        _report_unused_fields(problem.parent, found, given)
    unused = _fields_at_default(problem, found, given)
    if not unused:
        return
    listed = ", ".join(f"{name}={fields.show(default)}" for name, default in unused.items())
    message = f"{problem.name} keeps the default {listed} on every instance"
    advice = how_to_set(unused)
    all_blank = len(unused) == len(added_by(problem)) and all(map(is_blank, unused.values()))
    if all_blank and _only_adds_rules(problem):
        raise InputError(f"{message}, which leaves its rule nothing to act on: {advice}")
    logging.getLogger("wavebound").warning("%s; to change that, %s", message, advice)


def _fields_at_default(
    problem: Problem, found: Sequence[Space], given: Mapping[str, object]
) -> dict[str, object]:
    """Find the added fields that were not given, and have their defaults in a sample."""
    names = [name for name in added_by(problem) if name not in given]
    if not names:
        return {}
    sample: list[Instance] = []
    for space in found:
        sample += sample_of(space)
    at_default = {}
    for name in names:
        default = default_of(problem.kind, name)
        if all(_means_the_same(getattr(instance, name), default) for instance in sample):
            at_default[name] = default
    return at_default


def _only_adds_rules(problem: Problem) -> bool:
    """Tell whether the problem is a variant that keeps its parent's objective."""
    return problem.parent is not None and problem.kind.objective is problem.parent.kind.objective


def _means_the_same(value: object, default: object) -> bool:
    if fields.plain(value) == fields.plain(default):
        return True
    return is_blank(value) and is_blank(default)
