"""The checker of every problem that is declared by its placements."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from wavebound.problems.errors import InvalidSolution
from wavebound.problems.network import Network
from wavebound.problems.placements.packing import Goal, Lightpath, Packing, Plan, Walk


class Claim(NamedTuple):
    """One lightpath of a solution that is not checked yet. Its walk joins its request's ends."""

    place: str  # where it stands in the solution, for messages
    walk: Walk
    first: int


def walk_of(network: Network, path: object, place: str, ends: tuple[int, int]) -> Walk:
    """Number the nodes of a path, which must join these ends and take no arc twice."""
    walk = network.walk(path, place)
    if (walk[0], walk[-1]) != ends:
        raise InvalidSolution(f"{place} does not run from its source to its target")
    arcs = network.arcs_of(walk)
    if len(set(arcs)) < len(arcs):
        raise InvalidSolution(f"{place} takes a link twice")
    return walk


def plan_of(packing: Packing, claims: Sequence[Sequence[Claim]]) -> Plan:
    """Check each request by itself, and return its lightpaths."""
    plan = []
    for request, own in enumerate(claims):
        lightpaths = tuple(_lightpath(packing, request, claim) for claim in own)
        _check_legs(packing, request, lightpaths)
        plan.append(lightpaths)
    return plan


def _lightpath(packing: Packing, request: int, claim: Claim) -> Lightpath:
    # Cutting a loop out of a route only saves, unless a function sees it. The bounds assume that.
    if packing.opaque and len(set(claim.walk)) < len(claim.walk):
        raise InvalidSolution(f"{claim.place} visits a node twice")
    zone = packing.zone_of(claim.first)
    if zone is None:
        raise InvalidSolution(f"{claim.place} starts at slot {claim.first}, outside the spectrum")
    option = packing.judge(request, claim.walk, zone)
    if isinstance(option, str):
        raise InvalidSolution(f"{claim.place} {option}")
    block = range(claim.first, claim.first + option.width)
    if not any(block[0] in band and block[-1] in band for band in packing.zones[zone]):
        raise InvalidSolution(
            f"{claim.place} holds the slots {block[0]} to {block[-1]}, "
            "which run past the end of the spectrum or of their band"
        )
    for lane in option.lanes:
        if taken := packing.blocked_on(lane).intersection(block):
            raise InvalidSolution(
                f"{claim.place} holds slot {min(taken)} on {packing.describe(lane)}, "
                "where that slot is occupied or blocked"
            )
    return Lightpath(option, claim.first)


def _check_legs(packing: Packing, request: int, lightpaths: Sequence[Lightpath]) -> None:
    if not lightpaths:
        if not packing.optional:
            raise InvalidSolution(f"request {request} is not served")
        return
    needed = packing.demands[request].legs
    if len(lightpaths) < needed:
        raise InvalidSolution(f"request {request} is protected, and has no backup")
    if len(lightpaths) > needed:
        raise InvalidSolution(f"request {request} is not protected, and has a backup")
    if needed == 2 and lightpaths[0].option.risks & lightpaths[1].option.risks:
        raise InvalidSolution(
            f"the backup of request {request} shares a link, or a risk, with its working route"
        )
    if packing.worth(request, lightpaths) < 0:
        raise InvalidSolution(f"request {request} costs more than it is worth")


def score(packing: Packing, plan: Plan) -> int:
    """Check the requests against each other, and return the objective."""
    _check_stock(packing, plan)
    lightpaths = [lightpath for own in plan for lightpath in own]
    if packing.goal is Goal.FIBERS:
        return sum(price * n for price, n in zip(packing.fiber_prices, fibers(packing, plan)))
    if packing.goal is Goal.PEAK:
        return max(fibers(packing, plan), default=0)
    _check_blocks(packing, plan)
    if packing.goal is Goal.SPAN:
        return max((first + option.width for option, first in lightpaths), default=0)
    if packing.goal is Goal.COUNT:
        return len({first for _, first in lightpaths})
    return sum(packing.worth(request, own) for request, own in enumerate(plan))


def _check_blocks(packing: Packing, plan: Plan) -> None:
    """No two blocks overlap on a lane."""
    blocks = defaultdict(list)
    for request, lightpaths in enumerate(plan):
        for option, first in lightpaths:
            for lane in option.lanes:
                blocks[lane].append((first, first + option.width, request))
    for lane, held in blocks.items():
        for (_, end, one), (start, _, other) in pairwise(sorted(held)):
            if start < end:
                raise InvalidSolution(
                    f"requests {one} and {other} both hold slot {start} on {packing.describe(lane)}"
                )


def _check_stock(packing: Packing, plan: Plan) -> None:
    used: Counter[int] = Counter()
    for lightpaths in plan:
        for option, _ in lightpaths:
            for stock, amount in option.uses:
                used[stock] += amount
    for stock, amount in used.items():
        if amount > packing.supplies[stock]:
            name = list(packing.stock)[stock % len(packing.stock)]
            raise InvalidSolution(
                f"{amount} of the stock {name!r} are used, and there are {packing.supplies[stock]}"
            )


def fibers(packing: Packing, plan: Plan) -> list[int]:
    """Count the fibers that each arc needs: the most lightpaths in any one of its cells."""
    users: Counter[tuple[int, int]] = Counter()
    for lightpaths in plan:
        for option, wavelength in lightpaths:
            users.update((lane, wavelength) for lane in option.lanes)
    needed = [0] * packing.resources
    for (lane, _), count in users.items():
        arc = lane % packing.resources
        needed[arc] = max(needed[arc], count)
    return needed
