"""For each problem, a system that has a solution if the instance has one as good as ``goal``.

Soundness needs only that direction; docs/certificates.md argues each symmetry break.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import pairwise, product
from typing import Any

import numpy as np

from wavebound.problems import limits, registry
from wavebound.problems.base import Instance
from wavebound.problems.coloring import PathColoring
from wavebound.problems.errors import InvalidProof
from wavebound.problems.fibers import (
    FiberConversion,
    FiberProblem,
    MinConversion,
    MinFiber,
    MinPerLink,
)
from wavebound.problems.pls import PLS, legal_triples
from wavebound.problems.rsa import RSA
from wavebound.problems.rwa import RWA
from wavebound.problems.slr import SLR
from wavebound.verifier import rsa
from wavebound.verifier.system import Encoding, System, Tick
from wavebound.verifier.witnesses import clique_of

Choices = Mapping[str, Any]  # what the proof may choose: a clique to fix


def pls(system: System, square: PLS, goal: int, choices: Choices) -> None:
    legal = legal_triples(square.grid)
    put, lines = system.new(int(legal.sum())), defaultdict(list)
    for x, (r, c, s) in zip(put, np.argwhere(legal).tolist()):
        for line in ((r, c, -1), (r, -1, s), (-1, c, s)):
            lines[line].append(x)
    for members in lines.values():
        system.at_most(members, 1)
    system.at_least(put, goal)


def coloring(system: System, instance: PathColoring, goal: int, choices: Choices) -> None:
    clique = clique_of(instance, choices.get("clique", []))
    color = [system.one_of(max(goal, 0)) for _ in range(instance.size)]
    for users, w in product(instance.users, range(goal)):
        system.at_most((color[p][w] for p in users), 1)
    # The paths of a clique all differ, so renaming gives them the wavelengths 0, 1, 2, ...
    for w, p in enumerate(clique):
        system.either(*color[p][w : w + 1])
    if goal < 0:
        system.either()


def fibers(system: System, instance: FiberProblem, goal: int, choices: Choices) -> None:
    mu, least = instance.capacity, instance.least_fibers
    tariff = instance.tariff
    budget, costs = goal - instance.tariff.cost(least, 0), []
    on_arc: list[list[list[int]]] = [[] for _ in least]
    for walk, route in zip(instance.walks, instance.routes):
        hops = [system.one_of(mu) for _ in (route if instance.tariff.converts else route[:1])]
        for h, arc in enumerate(route):
            on_arc[arc].append(hops[h if instance.tariff.converts else 0])
        for v, (before, after) in zip(walk[1:], pairwise(hops)):
            costs.append((tariff.conversion, change := system.new(1)[0]))
            if v in tariff.barred:
                system.either(-change)
            for a, b in zip(before, after):
                system.either(-a, b, change)
                system.either(a, -b, change)
    for hops, needed, fiber_price in zip(on_arc, least, tariff.prices):
        # Extra fibers count in unary, as far as the arc can use them and the budget can pay.
        useful = (
            len(hops) - needed if instance.tariff.adds_fibers and not instance.tariff.peak else 0
        )
        extra = system.new(max(0, min(useful, budget // fiber_price if fiber_price else useful)))
        costs += [(fiber_price, x) for x in extra]
        for lower, higher in pairwise(extra):
            system.either(lower, -higher)
        for users in zip(*hops):
            most = goal if instance.tariff.peak else needed + len(extra)
            system.at_most([*users, *(-x for x in extra)], most)
    system.weighted(costs, budget)
    # Rename the wavelengths in the order in which they first appear on one arc.
    anchor = min(on_arc, key=lambda hops: abs(len(hops) - mu), default=[])
    for i, hop in enumerate(anchor[:mu]):
        system.either(*hop[: i + 1])


def slr(system: System, instance: SLR, goal: int, choices: Choices) -> None:
    size, wanted = instance.router_size, Counter(instance.endpoints)
    ins, outs = ([system.one_of(size) for _ in instance.fibers] for _ in range(2))
    turn = {}
    for entering, leaving in instance.ports:
        for port in range(size):
            system.at_most((ins[e][port] for e in entering), 1)
            system.at_most((outs[f][port] for f in leaving), 1)
        for e, f in product(entering, leaving):
            turn[e, f] = system.one_of(size)
            for i, k in product(range(size), repeat=2):
                system.either(-ins[e][i], -outs[f][(i + k) % size], turn[e, f][k])
                system.either(-ins[e][i], outs[f][(i + k) % size], -turn[e, f][k])
        # Turning all ports of one router by the same amount changes no lightpath.
        for e in entering[:1]:
            system.either(ins[e][0])
    # Adding a constant to every output port only renames the wavelengths.
    for ports in outs[:1]:
        system.either(ports[0])
    arrivals = defaultdict(list)
    for s, k in product(sorted({s for s, _ in wanted}), range(size)):
        carries = system.new(len(instance.fibers))  # the fiber has light from s on wavelength k
        for f, (tail, head) in enumerate(instance.fibers):
            feeds = {e: turn[e, f][k] for e in instance.ports[tail][0]}
            if tail != s:
                system.either(-carries[f], *feeds.values())
            for e, feed in feeds.items():
                system.either(-carries[f], -feed, carries[e])
            if (s, head) in wanted:
                arrivals[s, head].append(ends := system.new(1)[0])
                system.either(-ends, carries[f])
                system.at_most([ends, *(turn[f, g][k] for g in instance.ports[head][1])], 1)
    served = []
    for pair, count in wanted.items():
        served += (copies := system.new(count))
        system.at_most([*copies, *(-x for x in arrivals[pair])], len(arrivals[pair]))
    system.at_least(served, goal)


def rwa(system: System, instance: RWA, goal: int, choices: Choices) -> None:
    network, users = instance.network, defaultdict(list)
    limits.model_fits(instance.size * len(network.ends) * goal)
    for i, (s, t) in enumerate(instance.endpoints):
        # Rename the wavelengths in the order of their first requests.
        color = system.one_of(max(0, min(goal, i + 1)))
        takes = dict(zip(network.arc, system.new(len(network.arc))))
        system.simple_path(network, takes, s, t)
        for w, chosen in enumerate(color):
            lit = system.new(len(network.ends))
            for step, arc in network.arc.items():
                system.either(-chosen, -takes[step], lit[arc])
            for arc, x in enumerate(lit):
                users[arc, w].append(x)
    for members in users.values():
        system.at_most(members, 1)
    if goal < 0:
        system.either()


_by_class: dict[type[Instance], Encoding | None] = {
    PLS: pls,
    SLR: slr,
    PathColoring: coloring,
    MinFiber: fibers,
    MinConversion: fibers,
    MinPerLink: fibers,
    FiberConversion: fibers,
    RWA: rwa,
    RSA: rsa.encoding,
}


def add(kind: type[Instance], encoding: Encoding | None) -> None:
    """Record the encoding that a user has declared for a problem of their own."""
    _by_class[kind] = encoding


def of_class(kind: type[Instance]) -> Encoding | None:
    """Return the encoding of a declared class, if it has one."""
    return _by_class.get(kind)


def one_better(instance: Instance, objective: int, choices: Choices, tick: Tick) -> System:
    """The system for "a solution better than ``objective`` exists"."""
    if (encode := of_class(registry.declared_class(instance))) is None:
        raise InvalidProof(f"{instance.problem} has no encoding")
    encode(system := System(tick), instance, objective + (1 if instance.maximize else -1), choices)
    return system
