"""Proofs for the fiber problems, from the obstructions that ``auto`` finds too."""

import math
from collections.abc import Iterator, Sequence

from wavebound.bounds.fibers.crowding import PRICE, Crowding
from wavebound.bounds.fibers.remedies import Remedies
from wavebound.bounds.fibers.stars import Obstruction, disjoint_obstructions
from wavebound.oracle.fibers_obstructions import tighten
from wavebound.oracle.stages import attempt
from wavebound.problems.fibers import FiberProblem
from wavebound.problems.fields import JsonObject, Node
from wavebound.problems.network import Network
from wavebound.provers import branching
from wavebound.provers.search import Proof, link_of, unbounded
from wavebound.runtime.run import Run
from wavebound.verifier.fibers_remedies import cheaper_remedy

# The search for obstructions gets these seconds, plus some for each path and wavelength, so that
# a small instance soon goes on to a clausal proof. It gets at most this share of the time.
_SEARCH_SECONDS = 0.05
_SECONDS_PER_PATH_AND_WAVELENGTH = 0.001
_SEARCH_SHARE = 0.5


def witnesses(instance: FiberProblem, run: Run) -> Iterator[Proof]:
    """Yield the cost of the least fibers, and then stars that share no remedy."""
    yield {"kind": "least-fibers"}
    stars = [_star(instance.network, star) for star in disjoint_obstructions(instance)]
    yield {"kind": "stars", "stars": stars}


def by_remedies(instance: FiberProblem, run: Run) -> Iterator[Proof]:
    """Yield a proof by ``remedies``, if stars and windows are found that need the whole cost."""
    by_size = _SEARCH_SECONDS + _SECONDS_PER_PATH_AND_WAVELENGTH * instance.size * instance.capacity
    seconds = min(by_size, _SEARCH_SHARE * run.remaining)
    remedies = Remedies(instance)
    search = unbounded(run, seconds)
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
        "windows": [_window(network, window) for window in remedies.windows],
    }


def _star(network: Network, star: Obstruction) -> list[Node]:
    """Write a star as its node, followed by its neighbors."""
    neighbors = [_other_end(network, arc, star.node) for arc in star.arcs]
    return network.names([star.node, *neighbors])


def _window(network: Network, window: Crowding) -> JsonObject:
    """Write a window, with its weights and its price in lowest terms."""
    divisor = math.gcd(PRICE, *window.weights.values())
    weights = [
        [_path_of(network, piece), weight // divisor] for piece, weight in window.weights.items()
    ]
    return {
        "links": [link_of(network, arc) for arc in window.arcs],
        "weights": weights,
        "price": PRICE // divisor,
    }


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
