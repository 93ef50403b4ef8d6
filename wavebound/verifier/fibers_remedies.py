"""Proofs of the kind ``remedies``: lower bounds from links that need extra fibers or conversions.

A *remedy* is an extra fiber or a conversion. A *star* is a node with some of its links, and a
*turn* is two consecutive arcs of a path (see ``verifier.fibers``). A *window* is a set of links
with one fiber each. Every star and window gives one inequality on the remedies inside it, and they
may share remedies. The proof shows that meeting all these needs costs at least the objective.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from wavebound.problems import fields, limits
from wavebound.problems.base import Instance
from wavebound.problems.errors import InvalidProof
from wavebound.problems.fibers import FiberProblem
from wavebound.problems.network import Network
from wavebound.verifier import duals
from wavebound.verifier.fibers import Turn, base_cost, count_turns, read_star
from wavebound.verifier.proof import (
    LARGEST,
    Bound,
    Proof,
    Tick,
    ceil_div,
    read_arc,
    require_fields,
)
from wavebound.verifier.system import System, Term

# For the limit on a model's size, this many steps of a dynamic program count as one variable.
_STEPS_PER_VARIABLE = 10


class _Need(NamedTuple):
    """An inequality that every solution satisfies.

    The conversions between two of the ``arcs``, plus ``per_fiber`` for each extra fiber on one of
    them, come to at least ``least``.
    """

    arcs: set[int]
    least: int
    per_fiber: int


def remedies(instance: FiberProblem, proof: Proof, objective: int, tick: Tick) -> Bound:
    """Check that the needs of the proof's stars and windows cost at least the objective."""
    require_fields(proof, "stars", "windows", "cuts", "tree")
    refutation = duals.refute(cheaper_remedy(instance, proof, objective, tick), proof)
    stars = fields.items(proof["stars"], "stars")
    windows = fields.items(proof["windows"], "windows")
    return Bound(
        objective,
        f"{len(stars)} star(s) and {len(windows)} window(s) of links each need "
        f"conversions or fibers, and a cheaper way to give them those is refuted by {refutation}",
    )


def cheaper_remedy(instance: Instance, proof: Proof, objective: int, tick: Tick) -> System:
    """Build the system for "all that the stars and windows need costs less than ``objective``"."""
    if not isinstance(instance, FiberProblem) or instance.tariff.peak:
        raise InvalidProof(f"a proof by remedies says nothing about {instance.problem}")
    paths_on = count_turns(instance)
    needs = [_window(instance, entry, tick) for entry in fields.items(proof["windows"], "windows")]
    for entry in fields.items(proof["stars"], "stars"):
        star = read_star(instance, entry, paths_on, instance.least_fibers)
        needs.append(_Need(star.arcs, star.excess, per_fiber=instance.capacity))
    if any(need.least <= 0 for need in needs):
        raise InvalidProof("a star or a window has room for all its paths")
    system = System(tick)
    costs = _encode_needs(system, instance, needs, paths_on)
    system.weighted(costs, objective - 1 - base_cost(instance))
    return system


def _encode_needs(
    system: System, instance: FiberProblem, needs: Sequence[_Need], paths_on: Counter[Turn]
) -> list[Term]:
    """Add a Boolean for each single remedy and a row for each need; return the remedies' costs."""
    tariff = instance.tariff
    most_fibers = 0
    if tariff.adds_fibers:
        # This many extra fibers on one arc meet every need there, so more would be of no use.
        most_fibers = max((ceil_div(need.least, need.per_fiber) for need in needs), default=0)
    all_arcs = sorted({arc for need in needs for arc in need.arcs})
    fibers_on = {arc: system.new(most_fibers) for arc in all_arcs}
    conversions_on: dict[Turn, list[int]] = {}
    for need in needs:
        fibers = [fiber for arc in sorted(need.arcs) for fiber in fibers_on[arc]]
        if not tariff.converts:
            system.at_least(fibers, ceil_div(need.least, need.per_fiber))
            continue
        # Rows say "at most", so this one limits the worth of the unused remedies (-v is "not v").
        unused = [(min(need.per_fiber, need.least), -fiber) for fiber in fibers]
        for turn in filter(need.arcs.issuperset, paths_on):
            if turn not in conversions_on:
                may_convert = tariff.converts_at(_node_of(instance.network, turn))
                conversions_on[turn] = system.new(paths_on[turn] if may_convert else 0)
            unused += [(1, -conversion) for conversion in conversions_on[turn]]
        system.weighted(unused, sum(worth for worth, _ in unused) - need.least)

    costs = []
    for arc, fibers in fibers_on.items():
        costs += [(tariff.prices[arc], fiber) for fiber in fibers]
    for conversions in conversions_on.values():
        costs += [(tariff.conversion, conversion) for conversion in conversions]
    return costs


def _node_of(network: Network, turn: Turn) -> int:
    one, other = turn
    [node] = set(network.ends[one]) & set(network.ends[other])
    return node


def _window(instance: FiberProblem, entry: object, tick: Tick) -> _Need:
    """Read a window, and count the conversions that it needs unless it gets an extra fiber.

    Conversions cut the paths inside the window into *pieces*. Let each piece pay its weight, and
    each conversion the window's ``price``. However the paths are cut, they pay ``paid_by_paths`` or
    more. With one fiber on each link, the pieces on one wavelength are disjoint, so all pieces pay
    at most ``paid_by_pieces``. The difference must be paid for conversions.

    A piece is written as an integer, with one bit for each arc of the window.
    """
    if isinstance(entry, Mapping) and "footprints" in entry:
        return _window_of_footprints(instance, entry, tick)
    network = instance.network
    window = fields.record(entry, "window", ("links", "weights", "price"))
    bit = _read_links(instance, window["links"])
    price = fields.integer(window["price"], "price", 1, LARGEST)
    weight_of = _read_pieces(network, window["weights"], bit)

    paid_by_paths = 0
    for route in instance.routes:
        tick()
        for is_inside, stretch in groupby(route, key=lambda arc: arc in bit):
            if is_inside:
                paid_by_paths += _least_payment([bit[arc] for arc in stretch], weight_of, price)
    paid_by_pieces = instance.capacity * _heaviest(weight_of, len(bit), tick)
    conversions = ceil_div(paid_by_paths - paid_by_pieces, price)
    # One extra fiber voids the argument, so it counts as meeting the whole need.
    return _Need(set(bit), conversions, per_fiber=conversions)


def _window_of_footprints(instance: FiberProblem, entry: object, tick: Tick) -> _Need:
    """Read a window whose paths cannot convert, and which needs a fiber if they weigh too much.

    The *footprint* of a path is the set of the window's arcs that it takes. With one fiber on each
    of those, the paths on one wavelength have disjoint footprints.
    """
    if instance.tariff.converts:
        raise InvalidProof("footprints say nothing where paths may convert")
    window = fields.record(entry, "window", ("links", "footprints"))
    bit = _read_links(instance, window["links"])
    footprints = [sum(bit.get(arc, 0) for arc in route) for route in instance.routes]
    weight_of = {}
    for pair in fields.items(window["footprints"], "footprints"):
        path, weight = fields.items(pair, "footprint", 2)
        footprint = footprints[fields.integer(path, "path", 0, instance.size - 1)]
        if footprint == 0:
            raise InvalidProof("a path with a weight misses its window")
        weight_of[footprint] = fields.integer(weight, "weight", 0, LARGEST)
    total = sum(weight_of.get(footprint, 0) for footprint in footprints)
    is_crowded = total > instance.capacity * _heaviest(weight_of, len(bit), tick)
    return _Need(set(bit), least=int(is_crowded), per_fiber=1)


def _read_links(instance: FiberProblem, links: object) -> dict[int, int]:
    """Read the links of a window, and give each of its arcs a bit."""
    arcs = [read_arc(instance.network, link) for link in fields.items(links, "links")]
    if any(instance.least_fibers[arc] > 1 for arc in arcs):
        raise InvalidProof("a link of a window needs several fibers")
    return {arc: 1 << position for position, arc in enumerate(dict.fromkeys(arcs))}


def _read_pieces(network: Network, entries: object, bit: Mapping[int, int]) -> dict[int, int]:
    """Read a list of [nodes, weight] as the weight of each piece. Other pieces weigh nothing."""
    weight_of = {}
    for entry in fields.items(entries, "weights"):
        nodes, weight = fields.items(entry, "weight", 2)
        arcs = set(network.arcs_of(network.walk(nodes, "piece")))
        if not arcs.issubset(bit):
            raise InvalidProof("a piece with a weight leaves its window")
        piece = sum(bit[arc] for arc in arcs)
        weight_of[piece] = fields.integer(weight, "weight", 0, LARGEST)
    return weight_of


def _least_payment(hops: Sequence[int], weight_of: Mapping[int, int], price: int) -> int:
    """Find the least that a stretch of a path pays, over all ways to cut it into pieces."""
    # least[n] is for the first n hops. Each piece but the first costs a conversion.
    least = [-price]
    for end in range(1, len(hops) + 1):
        by_last_piece = (
            least[start] + weight_of.get(sum(hops[start:end]), 0) for start in range(end)
        )
        least.append(price + min(by_last_piece))
    return least[-1]


def _heaviest(weight_of: Mapping[int, int], arc_count: int, tick: Tick) -> int:
    """Find the most that disjoint pieces weigh together.

    Each arc in turn is the lowest arc of one chosen piece, or of none. ``best`` has the most
    weight so far, for each set of later arcs that the chosen pieces take.
    """
    no_piece = (0, 0)
    best = {0: 0}
    for position in range(arc_count):
        arc = 1 << position
        options = [no_piece]
        for piece, weight in weight_of.items():
            lowest_arc = piece & -piece
            if lowest_arc == arc:
                options.append((piece, weight))
        limits.model_fits(len(best) * len(options) // _STEPS_PER_VARIABLE)
        next_best: dict[int, int] = {}
        for taken, total in best.items():
            tick()
            for piece, weight in options:
                if not taken & piece:
                    later = (taken | piece) & ~arc
                    next_best[later] = max(next_best.get(later, 0), total + weight)
        best = next_best
    return best[0]
