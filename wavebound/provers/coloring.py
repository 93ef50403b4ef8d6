"""Proofs for coloring."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

from wavebound.bounds.coloring import Windows
from wavebound.problems.coloring import PathColoring
from wavebound.provers import branching
from wavebound.provers.refutations import by_clauses
from wavebound.provers.search import Proof, unbounded
from wavebound.runtime.libraries import nx
from wavebound.runtime.run import Run, Stop
from wavebound.verifier import duals


def witnesses(instance: PathColoring, run: Run) -> Iterator[Proof]:
    network = instance.network
    if instance.links:
        busiest = network.ends[instance.loads.index(instance.load)]
        yield {"kind": "load", "link": network.names(busiest)}
    if sum(load**2 for load in instance.loads) <= 100_000:
        graph = nx.Graph(pair for users in instance.users for pair in combinations(users, 2))
        cliques = (clique for clique, _ in zip(nx.find_cliques(graph), range(20_000)))
        yield {"kind": "clique", "paths": sorted(max([[], *cliques], key=len))}


def by_window(instance: PathColoring, run: Run) -> Iterator[Proof]:
    windows, part = Windows(instance), unbounded(run, min(20, run.remaining / 4))
    with suppress(Stop):
        for largest in (2, 3) if instance.size <= 100 else (2, 8):
            windows.tighten(part, largest)
    if windows.best and windows.best.bound == run.objective:
        network, window = instance.network, windows.best
        head = {
            "kind": "weights",
            "links": [network.names(network.ends[arc]) for arc in sorted(window.arcs)],
            "weights": [[p, weight] for p, weight in window.weights.items() if weight],
            "heaviest": window.heaviest,
        }
        system, _ = duals.one_wavelength(instance, head, run.checkpoint)
        if found := branching.refutation(system, run):
            yield head | found


def by_clauses_and_clique(instance: PathColoring, run: Run) -> Iterator[Proof]:
    choices = {"clique": max(instance.users, key=len)} if instance.size else {}
    return by_clauses(instance, run, **choices)
