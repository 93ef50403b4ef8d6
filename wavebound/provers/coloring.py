"""Proofs that a path coloring needs as many wavelengths as the run's solution uses.

Each function yields candidates for the proof in a certificate. docs/certificates.md describes
their kinds.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations, islice

from wavebound.bounds.coloring import Windows
from wavebound.problems.coloring import PathColoring
from wavebound.provers import branching
from wavebound.provers.refutations import by_clauses
from wavebound.provers.search import Proof, link_of, without_bound
from wavebound.runtime.libraries import nx
from wavebound.runtime.run import Run, Stop
from wavebound.verifier.coloring import heavier_wavelength

# The search for a clique cannot be interrupted. So it runs only if the ordered pairs of paths that
# share an arc are at most about this many.
_MOST_CONFLICTS = 100_000
# That search looks at no more maximal cliques than this.
_MOST_CLIQUES = 20_000

# The time to search for a window (see ``by_window``): a share of what remains, and a cap. The rest
# is for the branch and cut that proves the window's bound, or for a clausal proof if no window
# suffices.
_WINDOW_SHARE = 0.25
_WINDOW_SECONDS = 20
# The most nodes of a window, in a first and a second pass.
_WINDOW_SIZES = (2, 8)
# With this few paths a clausal proof is quick, so large windows are not worth their time.
_FEW_PATHS = 100
_WINDOW_SIZES_FOR_FEW_PATHS = (2, 3)


def witnesses(instance: PathColoring, run: Run) -> Iterator[Proof]:
    """Yield the busiest arc, and then the largest clique of paths that a short search finds."""
    if instance.links:
        busiest = instance.loads.index(instance.load)
        yield {"kind": "load", "link": link_of(instance.network, busiest)}
    if sum(load**2 for load in instance.loads) <= _MOST_CONFLICTS:
        conflicts = nx.Graph(pair for paths in instance.users for pair in combinations(paths, 2))
        cliques = islice(nx.find_cliques(conflicts), _MOST_CLIQUES)
        yield {"kind": "clique", "paths": sorted(max(cliques, key=len, default=[]))}


def by_window(instance: PathColoring, run: Run) -> Iterator[Proof]:
    """Yield a proof of the kind ``weights``, if some window needs as many wavelengths as are used.

    A *window* is the links at a few adjacent nodes. The proof gives weights to the paths on it,
    and shows that no wavelength can carry more weight than ``heaviest``. So the total weight,
    divided by ``heaviest``, is a lower bound.
    """
    windows = Windows(instance)
    search = without_bound(run, min(_WINDOW_SECONDS, _WINDOW_SHARE * run.remaining))
    sizes = _WINDOW_SIZES_FOR_FEW_PATHS if instance.size <= _FEW_PATHS else _WINDOW_SIZES
    with suppress(Stop):
        for largest in sizes:
            windows.tighten(search, largest)
    window = windows.best
    if not window or window.bound != run.objective:
        return
    claim: Proof = {
        "kind": "weights",
        "links": [link_of(instance.network, arc) for arc in sorted(window.arcs)],
        "weights": [[path, weight] for path, weight in window.weights.items() if weight],
        "heaviest": window.heaviest,
    }
    inequalities, _ = heavier_wavelength(instance, claim, run.checkpoint)
    if refutation := branching.refutation(inequalities, run):
        yield claim | refutation


def by_clauses_and_clique(instance: PathColoring, run: Run) -> Iterator[Proof]:
    """Yield a SAT solver's proof that no coloring has fewer wavelengths.

    The paths on the busiest arc all differ in wavelength, so the formula may fix their wavelengths.
    That breaks the symmetry between wavelengths.
    """
    if not instance.size:
        return by_clauses(instance, run)
    return by_clauses(instance, run, clique=max(instance.users, key=len))
