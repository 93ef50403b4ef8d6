"""The encoding of routing in rounds, for both kinds of switch."""

from collections import defaultdict
from itertools import combinations, permutations

from wavebound.problems import limits
from wavebound.problems.rwa import Rounds, one_round
from wavebound.verifier import rwa
from wavebound.verifier.proof import Proof
from wavebound.verifier.system import System

# For a round and an arc, a variable for each request that may be sent in that round: it takes the
# arc then.
_Users = dict[tuple[int, int], dict[int, int]]


def encode(system: System, instance: Rounds, goal: int, proof: Proof) -> None:
    """State that ``goal`` rounds suffice, on any routes."""
    if instance.switches == "generalized":
        # A round and a wavelength together act as one wavelength of a single round. No solution
        # uses more such pairs than there are requests.
        rwa.encode(system, one_round(instance), min(goal * instance.capacity, instance.size), proof)
        return
    limits.model_fits(instance.size**2 * (len(instance.network.ends) * goal + instance.size))
    users = _encode_routes(system, instance, goal)
    _limit_components(system, instance, users)
    if goal < 0:
        system.either()  # even an instance without requests cannot do with fewer than none


def _encode_routes(system: System, instance: Rounds, goal: int) -> _Users:
    """Give each request a round and a simple path.

    The checker also accepts a route that visits a node twice. Erasing its loop only frees links,
    which may split a component and never joins two.
    """
    network = instance.network
    users: _Users = defaultdict(dict)
    for request, (source, target) in enumerate(instance.endpoints):
        # Symmetry: the rounds can be renamed in the order of their first requests.
        sent_in = system.one_of(max(0, min(goal, request + 1)))
        takes = rwa.new_route(system, network, source, target)
        for round_, is_sent in enumerate(sent_in):
            for arc, uses in enumerate(rwa.new_uses(system, network, takes, is_sent)):
                users[round_, arc][request] = uses
    return users


def _limit_components(system: System, instance: Rounds, users: _Users) -> None:
    """Allow at most ``capacity`` requests in each component of a round.

    A *component* is a set of requests that chains of shared links connect. Elementary switches
    need different wavelengths within a component, and nothing else. So wavelengths can be assigned
    exactly if no component is larger than the capacity, and they need no variables.
    """
    requests = range(instance.size)
    joined = {}  # the two requests are in one component
    for i, j in combinations(requests, 2):
        [joined[i, j]] = system.new(1)
        joined[j, i] = joined[i, j]
    for uses in users.values():
        for i, j in combinations(uses, 2):
            system.either(-uses[i], -uses[j], joined[i, j])
        # The other rows imply this one, but it makes refutations shorter.
        system.at_most(uses.values(), instance.capacity)
    for i, middle, j in permutations(requests, 3):
        if i < j:
            system.either(-joined[i, middle], -joined[middle, j], joined[i, j])
    for i in requests:
        system.at_most((joined[i, j] for j in requests if j != i), instance.capacity - 1)
