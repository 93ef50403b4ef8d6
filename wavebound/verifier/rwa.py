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
    read_node_values,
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
    length = read_arc_values(instance.network, proof["lengths"], "length")
    needed = _least_cost(instance, length, {})
    total = sum(length.values())
    if set(length.values()) == {1}:
        need = f"the requests must cross a cut of {total} link(s) {needed} times"
    else:
        need = f"under the given link lengths, which total {total}, the requests are {needed} long"
    return Bound(_shares(instance, needed, total), f"{need}, and a wavelength uses each link once")


def transits(instance: RoutingProblem, proof: Proof, objective: int, tick: Tick) -> Bound:
    """Do as ``lengths`` does, with a price also for passing through a node."""
    require_fields(proof, "lengths", "transits")
    network = instance.network
    length = read_arc_values(network, proof["lengths"], "length")
    transit = read_node_values(network, proof["transits"], "transit")
    needed = _least_cost(instance, length, transit)
    total = sum(length.values())
    total += sum(price * most_transits(network, node) for node, price in transit.items())
    return Bound(
        _shares(instance, needed, total),
        f"at the given prices for links and for passing through nodes, the requests cost {needed}, "
        f"and the routes of one wavelength at most {total}",
    )


def most_transits(network: Network, node: int) -> int:
    """Count the routes that can pass through a node without sharing an arc. Each takes two."""
    links = len(network.neighbors[node])
    return links if network.directed else links // 2


def _least_cost(instance: RoutingProblem, length: dict[int, int], transit: dict[int, int]) -> int:
    """Add up what the cheapest route of each request pays for its arcs and its inner nodes."""
    network = instance.network

    def edges(u: int) -> list[tuple[int, int]]:
        leaving = transit.get(u, 0)
        return [(v, leaving + length.get(network.arc[u, v], 0)) for v in network.neighbors[u]]

    sources = {source for source, _ in instance.endpoints}
    distance = {source: distances(source, edges) for source in sources}
    # A route leaves its source without passing through it.
    return sum(distance[s][t] - transit.get(s, 0) for s, t in instance.endpoints)


def _shares(instance: RoutingProblem, needed: int, per_wavelength: int) -> int:
    """Count the wavelengths, or the rounds, that it takes to supply what is needed."""
    supplied = per_wavelength
    if isinstance(instance, Rounds):
        supplied *= instance.capacity
    return ceil_div(needed, max(1, supplied))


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
