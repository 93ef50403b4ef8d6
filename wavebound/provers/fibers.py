"""Proofs for the fiber problems, from the obstructions that ``auto`` finds too.

An *obstruction* is a part of the network that needs a *remedy*: an extra fiber or a conversion. It
is a *star*, which is a node with some of its links, or a *window*, which is a set of links with one
fiber each. ``verifier.fibers`` and ``verifier.fibers_remedies`` give the arguments.
"""

import math
from collections.abc import Iterator, Sequence

from wavebound.bounds.fibers.crowding import PRICE, Crowding, footprints
from wavebound.bounds.fibers.remedies import Remedies
from wavebound.bounds.fibers.stars import Obstruction, disjoint_obstructions
from wavebound.oracle.fibers_obstructions import tighten
from wavebound.oracle.stages import attempt
from wavebound.problems.fibers import FiberProblem
from wavebound.problems.fields import JsonObject, Node
from wavebound.problems.network import Network
from wavebound.provers import branching
from wavebound.provers.search import Proof, link_of, without_bound
from wavebound.runtime.run import Run
from wavebound.verifier.fibers_remedies import cheaper_remedy

# The time to search for obstructions is a fixed part plus a part that grows with the instance, so
# that a small instance soon goes on to a clausal proof.
_SEARCH_SECONDS = 0.05
_SECONDS_PER_PATH_AND_WAVELENGTH = 0.003
# The search gets at most this share of the remaining time.
_SEARCH_SHARE = 0.5


def witnesses(instance: FiberProblem, run: Run) -> Iterator[Proof]:
    """Yield a proof by the fibers that the loads need, then one by stars that share no remedy."""
    yield {"kind": "least-fibers"}
    stars = [_star(instance.network, star) for star in disjoint_obstructions(instance)]
    yield {"kind": "stars", "stars": stars}


def by_remedies(instance: FiberProblem, run: Run) -> Iterator[Proof]:
    """Yield a proof by ``remedies``, if the stars and windows found force the solution's cost."""
    by_size = _SEARCH_SECONDS + _SECONDS_PER_PATH_AND_WAVELENGTH * instance.size * instance.capacity
    seconds = min(by_size, _SEARCH_SHARE * run.remaining)
    remedies = Remedies(instance)
    search = without_bound(run, seconds)
    attempt(lambda part: tighten(remedies, part), search)
    if not search.closed:
        return
    claim = claim_of(remedies)
    system = cheaper_remedy(instance, claim, run.objective, run.checkpoint)
    if refutation := branching.refutation(system, run):
        yield claim | refutation


def claim_of(remedies: Remedies) -> Proof:
    """Write the stars and the windows as a proof that still lacks its ``cuts`` and ``tree``."""
    network = remedies.instance.network
    return {
        "kind": "remedies",
        "stars": [_star(network, star) for star in remedies.stars],
        "windows": [_window(remedies.instance, window) for window in remedies.windows],
    }


def _star(network: Network, star: Obstruction) -> list[Node]:
    """Write a star as its node, followed by its neighbors."""
    neighbors = [_other_end(network, arc, star.node) for arc in star.arcs]
    return network.names([star.node, *neighbors])


def _window(instance: FiberProblem, window: Crowding) -> JsonObject:
    """Write a window, with its weights and its price in lowest terms.

    A *piece* is a part of a path between conversions, and has a weight. The price is what one
    conversion counts for, on the scale of the weights.
    """
    network = instance.network
    links = [link_of(network, arc) for arc in window.arcs]
    divisor = math.gcd(PRICE, *window.weights.values())
    if not instance.tariff.converts:
        path_with = {shape: path for path, shape in enumerate(footprints(instance, window.arcs))}
        by_path = [[path_with[shape], w // divisor] for shape, w in window.weights.items()]
        return {"links": links, "footprints": by_path}
    weights = [
        [_path_of(network, piece), weight // divisor] for piece, weight in window.weights.items()
    ]
    return {"links": links, "weights": weights, "price": PRICE // divisor}


def _path_of(network: Network, arcs: Sequence[int]) -> list[Node]:
    """Find the path that takes these arcs, each in its own direction."""
    start, second = network.ends[arcs[0]]
    if len(arcs) > 1 and second not in network.ends[arcs[1]]:
        start = second
    walk = [start]
    for arc in arcs:
        walk.append(_other_end(network, arc, walk[-1]))
    if network.arcs_of(walk) != tuple(arcs):
        walk.reverse()  # the arcs of a directed piece were listed from its last to its first
    return network.names(walk)


def _other_end(network: Network, arc: int, node: int) -> int:
    tail, head = network.ends[arc]
    return head if node == tail else tail
