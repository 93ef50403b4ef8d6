"""A lower bound for routing with wavelength assignment, in one round or several; its encoding."""

from collections import defaultdict

from wavebound.problems import limits
from wavebound.problems.network import Network
from wavebound.problems.rwa import RWA, Rounds, RoutingProblem
from wavebound.verifier.proof import (
    Bound,
    Proof,
    Tick,
    ceil_div,
    distances,
    read_arc_values,
    require_fields,
)
from wavebound.verifier.system import System

# The variables of one route: for each step (u, v), whether the route takes it.
Steps = dict[tuple[int, int], int]


def lengths(instance: RoutingProblem, proof: Proof, objective: int, tick: Tick) -> Bound:
    """Bound the wavelengths, or the rounds, by lengths on the arcs. Unlisted arcs have length 0.

    One wavelength uses each arc at most once, so its routes are together no longer than all arcs.
    And each route is at least as long as the distance between its ends. So the sum of those
    distances, divided by the length of all arcs, is a bound. A round has ``capacity`` wavelengths.
    """
    require_fields(proof, "lengths")
    network = instance.network
    length = read_arc_values(network, proof["lengths"], "length")

    def edges(u: int) -> list[tuple[int, int]]:
        return [(v, length.get(network.arc[u, v], 0)) for v in network.neighbors[u]]

    sources = {source for source, _ in instance.endpoints}
    distance = {source: distances(source, edges) for source in sources}
    needed = sum(distance[source][target] for source, target in instance.endpoints)
    total = sum(length.values())
    supplied = total  # by one wavelength, or by one round
    if isinstance(instance, Rounds):
        supplied *= instance.capacity
    if set(length.values()) == {1}:
        need = f"the requests must cross a cut of {total} link(s) {needed} times"
    else:
        need = f"under the given link lengths, which total {total}, the requests are {needed} long"
    bound = ceil_div(needed, max(1, supplied))
    return Bound(bound, f"{need}, and a wavelength uses each link once")


def encode(system: System, instance: RWA, goal: int, proof: Proof) -> None:
    """State that ``goal`` wavelengths suffice, on any routes."""
    network = instance.network
    limits.model_fits(instance.size * len(network.ends) * goal)
    rivals = defaultdict(list)  # for each arc and wavelength, whether each request uses it
    for request, (source, target) in enumerate(instance.endpoints):
        # Symmetry: the wavelengths can be renamed in the order of their first requests.
        has = system.one_of(max(0, min(goal, request + 1)))
        takes = new_route(system, network, source, target)
        for wavelength, has_wavelength in enumerate(has):
            for arc, uses in enumerate(new_uses(system, network, takes, has_wavelength)):
                rivals[arc, wavelength].append(uses)
    for group in rivals.values():
        system.at_most(group, 1)
    if goal < 0:
        system.either()  # even an instance without requests cannot do with fewer than none


def new_route(system: System, network: Network, source: int, target: int) -> Steps:
    """Add the variables and rows of a simple path from the source to the target."""
    takes = dict(zip(network.arc, system.new(len(network.arc))))
    system.simple_path(network, takes, source, target)
    return takes


def new_uses(system: System, network: Network, takes: Steps, holds: int) -> list[int]:
    """Add a variable for each arc, which is true if the route takes the arc and ``holds`` is true.

    ``holds`` says that the route has a certain wavelength, or a certain slot.
    """
    uses = system.new(len(network.ends))
    for step, arc in network.arc.items():
        system.either(-holds, -takes[step], uses[arc])
    return uses
