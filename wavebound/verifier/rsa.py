"""Proofs for spectrum assignment. An arc has at least as many slots as its load."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

from wavebound.problems import fields, limits
from wavebound.problems.rsa import RSA
from wavebound.verifier.system import System, Tick
from wavebound.verifier.witnesses import LARGEST, Bound, arc_of, witness

_MOST_CASES = 200_000


@witness
def widest(instance: RSA) -> Bound:
    slots = max((choices[0][0] for choices in instance.choices), default=0)
    return slots, f"one request needs {slots} slots on any route"


def _prices(instance: RSA, proof: Mapping[str, Any]) -> dict[int, int]:
    """Each entry is a link and its price; the other links cost nothing."""
    fields.record(proof, "proof", ("kind", "prices"))
    entries = (fields.items(entry, "price", 3) for entry in fields.items(proof["prices"], "prices"))
    return {
        arc_of(instance.network, link): fields.integer(price, "price", 0, LARGEST)
        for *link, price in entries
    }


def _ways(
    instance: RSA, extend: Callable[[int, int], int], covers: Callable[[int, int], bool], tick: Tick
) -> list[set[tuple[int, int]]]:
    """For each request, (slots, mark) of enough routes within reach to cover all the others.

    A route's mark starts at 0, and ``extend`` adds an arc. A walk is dropped only for one to the
    same node that is no longer and whose mark ``covers`` its own.
    """
    network, found = instance.network, dict[int, Any]()
    farthest = max((reach for choices in instance.choices for _, reach in choices), default=0)
    for source in {s for s, _ in instance.endpoints}:
        kept, waiting = defaultdict[int, list[tuple[int, int]]](list), [(source, 0, 0)]
        for u, length, mark in waiting:
            tick()
            limits.model_fits(len(waiting))
            if length <= farthest and not any(n <= length and covers(m, mark) for n, m in kept[u]):
                kept[u].append((length, mark))
                arcs = ((v, network.arc[u, v]) for v in network.neighbors[u])
                waiting += [(v, length + instance.units[a], extend(mark, a)) for v, a in arcs]
        found[source] = kept
    return [
        {
            (slots, mark)
            for slots, reach in choices
            for length, mark in found[s][t]
            if length <= reach
        }
        for (s, t), choices in zip(instance.endpoints, instance.choices)
    ]


def prices(instance: RSA, proof: Mapping[str, Any], objective: int, tick: Tick) -> Bound:
    price = _prices(instance, proof)
    ways = _ways(instance, lambda mark, arc: mark + price.get(arc, 0), int.__le__, tick)
    needed, total = sum(min(w * mark for w, mark in own) for own in ways), sum(price.values())
    return -(-needed // max(1, total)), (
        f"at the given prices one slot of every link costs {total}, and the requests cost at least "
        f"{needed} on any routes within reach"
    )


def loads(instance: RSA, proof: Mapping[str, Any], objective: int, tick: Tick) -> Bound:
    """All ways to load the listed links with less than the objective, one request at a time.

    A case is dropped once the requests to come cannot be paid for from the slots that are left.
    """
    price = _prices(instance, proof)
    bit = {arc: 1 << i for i, arc in enumerate(price)}
    marks = _ways(instance, lambda mark, arc: mark | bit.get(arc, 0), lambda a, b: not a & ~b, tick)

    def cost(case: tuple[int, ...]) -> int:
        return sum(map(int.__mul__, case, price.values()))

    ways = [{tuple(w * bool(m & b) for b in bit.values()) for w, m in own} for own in marks]
    spare = (objective - 1) * sum(price.values()) - sum(min(map(cost, own)) for own in ways)
    cases = {(0,) * len(price): spare}  # the loads, and how much more than the least may be spent
    for own in sorted(ways, key=lambda own: -min(map(cost, own))):
        following, least = {}, min(map(cost, own))
        for way in own:
            extra = cost(way) - least
            for case, left in cases.items():
                if (
                    extra <= left
                    and max(more := tuple(map(int.__add__, case, way)), default=0) < objective
                ):
                    following[more] = left - extra
            tick()
            if len(following) > _MOST_CASES:
                return 0, "there are too many cases"
        cases = following
    return 0 if cases else objective, (
        f"whichever routes within reach the requests take, one of {len(price)} links carries at "
        f"least {objective} slots"
    )


def encoding(system: System, instance: RSA, goal: int, choices: Mapping[str, Any]) -> None:
    network, users = instance.network, defaultdict(list)
    limits.model_fits(instance.size * len(network.ends) * goal)
    for (s, t), formats in zip(instance.endpoints, instance.choices):
        takes = dict(zip(network.arc, system.new(len(network.arc))))
        system.simple_path(network, takes, s, t)
        picks, holds = system.one_of(len(formats)), system.new(max(0, goal))
        most = max(reach for _, reach in formats)
        lengths = [(instance.units[network.arc[step]], x) for step, x in takes.items()]
        system.weighted([*lengths, *((most - r, x) for (_, r), x in zip(formats, picks))], most)
        for first, starts in enumerate(system.one_of(len(holds))):
            for (slots, _), picked in zip(formats, picks):
                for slot in range(first, min(first + slots, goal + 1)):
                    system.either(-starts, -picked, *holds[slot : slot + 1])
        for slot, held in enumerate(holds):
            lit = system.new(len(network.ends))
            for step, arc in network.arc.items():
                system.either(-held, -takes[step], lit[arc])
            for arc, x in enumerate(lit):
                users[arc, slot].append(x)
    for members in users.values():
        system.at_most(members, 1)
    if goal < 0:
        system.either()
