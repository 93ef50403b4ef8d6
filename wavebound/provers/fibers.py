"""Proofs by remedies: the obstructions that ``auto`` finds, and an LP tree over them."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from wavebound.bounds.fibers.crowding import PRICE, Crowding
from wavebound.bounds.fibers.remedies import Remedies
from wavebound.bounds.fibers.stars import Obstruction, disjoint_obstructions
from wavebound.oracle.fibers_obstructions import tighten
from wavebound.oracle.stages import attempt
from wavebound.problems.fibers import FiberProblem
from wavebound.problems.network import Network
from wavebound.provers import branching
from wavebound.provers.search import Proof, unbounded
from wavebound.runtime.run import Run
from wavebound.verifier.fibers import cheaper_remedy


def by_remedies(instance: FiberProblem, run: Run) -> Iterator[Proof]:
    seconds = min(run.remaining / 2, instance.capacity * instance.size / 1000 + 0.05)
    remedies, search = Remedies(instance), unbounded(run, seconds)
    attempt(lambda part: tighten(remedies, part), search)
    if search.closed:
        needs = head(remedies)
        system = cheaper_remedy(instance, needs, run.objective, run.checkpoint)
        if found := branching.refutation(system, run):
            yield needs | found


def head(remedies: Remedies) -> Proof:
    return {
        "kind": "remedies",
        "stars": [named(remedies.instance, star) for star in remedies.stars],
        "windows": [_window(remedies.instance.network, window) for window in remedies.windows],
    }


def _window(network: Network, window: Crowding) -> dict[str, Any]:
    common = math.gcd(PRICE, *window.weights.values())
    return {
        "links": [network.names(network.ends[arc]) for arc in window.arcs],
        "weights": [[_nodes(network, s), w // common] for s, w in window.weights.items()],
        "price": PRICE // common,
    }


def _nodes(network: Network, shape: Sequence[int]) -> list[Any]:
    """The walk that takes these arcs, in their own direction."""
    ends = [network.ends[arc] for arc in shape]
    walk = list(ends[0] if len(ends) == 1 or ends[0][1] in ends[1] else ends[0][::-1])
    for link in ends[1:]:
        walk.append(sum(link) - walk[-1])
    return network.names(walk if network.arcs_of(walk) == tuple(shape) else walk[::-1])


def witnesses(instance: FiberProblem, run: Run) -> Iterator[Proof]:
    yield {"kind": "least-fibers"}
    yield {"kind": "stars", "stars": [named(instance, s) for s in disjoint_obstructions(instance)]}


def named(instance: FiberProblem, star: Obstruction) -> list[Any]:
    """The star's node, and then its neighbors."""
    others = (sum(instance.network.ends[arc]) - star.node for arc in star.arcs)
    return instance.network.names([star.node, *others])
