"""The encoding of the two relaxations of shift Latin routers, ``ALR`` and ``WRS``.

A *turn* leads from one fiber to the next. None stands for an access port in place of a fiber, so a
lightpath starts with a turn from None and ends with a turn to None. There is a variable for each
source, wavelength and turn. Nothing limits how often light passes a node, since at a Latin router
a loop can get around a table entry or an access port that is taken.
"""

from collections import Counter, defaultdict
from itertools import product

from wavebound.problems import limits
from wavebound.problems.slr_relaxations import Need, SwitchedProblem, turn_needs
from wavebound.verifier.proof import Proof
from wavebound.verifier.system import System

_Turn = tuple[int | None, int | None]


def encode(system: System, instance: SwitchedProblem, goal: int, proof: Proof) -> None:
    """State that ``goal`` requests can be satisfied. No symmetry is broken."""
    requested = Counter(instance.endpoints)
    sources = sorted({source for source, _ in requested})
    turn_count = sum(len(entering) ** 2 for entering, _ in instance.ports)
    limits.model_fits(len(sources) * instance.router_size * turn_count)

    users: dict[Need, list[int]] = defaultdict(list)
    arrivals = defaultdict(list)  # for each source and target, the turns that end a lightpath
    for source in sources:
        turns = _turns_from(instance, source, requested)
        for wavelength in range(instance.router_size):
            takes = dict(zip(turns, system.new(len(turns))))
            _encode_origins(system, instance, takes)
            for (entering, leaving), taken in takes.items():
                for need in turn_needs(instance, entering, leaving, wavelength):
                    users[need].append(taken)
                if entering is not None and leaving is None:
                    _, target = instance.fibers[entering]
                    arrivals[source, target].append(taken)
    # These are the checker's own resources and limits.
    for (_, limit), takers in users.items():
        system.at_most(takers, limit)

    satisfied = []
    for pair, count in requested.items():
        requests = system.new(count)
        satisfied += requests
        # No more requests are satisfied than lightpaths arrive. With -x for "not x", that reads:
        # the satisfied requests and the absent arrivals are at most all the possible arrivals.
        absent = [-arrival for arrival in arrivals[pair]]
        system.at_most([*requests, *absent], len(absent))
    system.at_least(satisfied, goal)


def _turns_from(
    instance: SwitchedProblem, source: int, requested: Counter[tuple[int, int]]
) -> list[_Turn]:
    """List the turns for a source's light, which starts there and ends at one of its targets."""
    turns: list[_Turn] = []
    for node, (entering, leaving) in enumerate(instance.ports):
        turns += product(entering, leaving)
        if node == source:
            turns += [(None, fiber) for fiber in leaving]
        if (source, node) in requested:
            turns += [(fiber, None) for fiber in entering]
    return turns


def _encode_origins(system: System, instance: SwitchedProblem, takes: dict[_Turn, int]) -> None:
    """Let light turn off a fiber at most once, and only if it has turned onto that fiber.

    A solution obeys this, because it has each wavelength at most once on a fiber. Conversely, each
    end can be traced back to a start, and no two ends to the same one.
    """
    onto = defaultdict(list)
    off = defaultdict(list)
    for (entering, leaving), taken in takes.items():
        off[entering].append(taken)
        onto[leaving].append(taken)
    for fiber, carries in enumerate(system.new(len(instance.fibers))):
        system.at_most([*off[fiber], -carries], 1)
        system.either(-carries, *onto[fiber])
