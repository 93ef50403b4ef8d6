"""Lower bounds on the wavelengths of given paths, and the encoding of path coloring."""

from collections import Counter
from itertools import combinations

from wavebound.problems import fields
from wavebound.problems.coloring import PathColoring
from wavebound.problems.errors import InvalidProof
from wavebound.verifier import duals
from wavebound.verifier.proof import (
    LARGEST,
    Bound,
    Proof,
    Tick,
    ceil_div,
    read_arc,
    require_fields,
)
from wavebound.verifier.system import System


def load(instance: PathColoring, proof: Proof, objective: int, tick: Tick) -> Bound:
    """Bound the wavelengths by the load of one arc, whose paths all need different ones."""
    require_fields(proof, "link")
    arc = read_arc(instance.network, proof["link"])
    paths = instance.loads[arc]
    return Bound(paths, f"{instance.network.describe(arc)} carries {paths} paths")


def clique(instance: PathColoring, proof: Proof, objective: int, tick: Tick) -> Bound:
    """Bound the wavelengths by a set of paths of which every two share an arc."""
    require_fields(proof, "paths")
    paths = _read_clique(instance, proof["paths"])
    return Bound(len(paths), f"every two of the paths {paths} share a link")


def _read_clique(instance: PathColoring, listed: object) -> list[int]:
    """Read the numbers of distinct paths, of which every two must share an arc."""
    paths = [_read_path(instance, path) for path in fields.items(listed, "paths")]
    arcs = {path: set(instance.routes[path]) for path in paths}
    if len(arcs) < len(paths):
        raise InvalidProof("the clique lists a path twice")
    if paths and set.intersection(*arcs.values()):
        return paths  # they all share one arc, which spares going through the pairs
    for one, other in combinations(paths, 2):
        if arcs[one].isdisjoint(arcs[other]):
            raise InvalidProof(f"paths {one} and {other} of the clique share no link")
    return paths


def _read_path(instance: PathColoring, number: object) -> int:
    return fields.integer(number, "path", 0, instance.size - 1)


def weights(instance: PathColoring, proof: Proof, objective: int, tick: Tick) -> Bound:
    """Bound the wavelengths by the weight of all paths, divided by the most that one carries."""
    require_fields(proof, "links", "weights", "heaviest", "cuts", "tree")
    system, total = heavier_wavelength(instance, proof, tick)
    how = duals.refute(system, proof)
    heaviest = _read_heaviest(proof)
    link_count = len(fields.items(proof["links"], "links"))
    return Bound(
        ceil_div(total, heaviest),
        f"on {link_count} of the links, the paths have weights of {total} in all, and one "
        f"wavelength carries at most {heaviest}, as is shown by {how}",
    )


def heavier_wavelength(instance: PathColoring, proof: Proof, tick: Tick) -> tuple[System, int]:
    """Build the system for "one wavelength carries a weight above ``heaviest``".

    The proof's ``links`` are called its *window*, and the *footprint* of a path is the set of its
    arcs in the window. An entry [path, weight] gives that weight to all paths with the same
    footprint. Such paths share an arc, so a wavelength carries at most one of them, and one
    variable for each footprint is enough.

    Returns:
        The system, and the weight of all paths.
    """
    window = {read_arc(instance.network, link) for link in fields.items(proof["links"], "links")}
    footprints = [frozenset(window.intersection(route)) for route in instance.routes]
    weight_of = {}
    for entry in fields.items(proof["weights"], "weights"):
        path, weight = fields.items(entry, "weight", 2)
        footprint = footprints[_read_path(instance, path)]
        if not footprint:
            raise InvalidProof(f"path {path} has a weight, but takes none of the listed links")
        weight_of[footprint] = fields.integer(weight, "weight", 1, LARGEST)

    system = System(tick)
    carried = dict(zip(weight_of, system.new(len(weight_of))))
    for arc in sorted(window):
        system.at_most((carried[footprint] for footprint in carried if arc in footprint), 1)
    # carried weight > heaviest, written as: weight left out <= sum of weights - heaviest - 1
    left_out = [(weight, -carried[footprint]) for footprint, weight in weight_of.items()]
    system.weighted(left_out, sum(weight_of.values()) - _read_heaviest(proof) - 1)

    paths_with = Counter(footprints)
    return system, sum(weight * paths_with[footprint] for footprint, weight in weight_of.items())


def _read_heaviest(proof: Proof) -> int:
    return fields.integer(proof["heaviest"], "heaviest", 1, LARGEST)


def encode(system: System, instance: PathColoring, goal: int, proof: Proof) -> None:
    """State that ``goal`` wavelengths suffice, with a variable for each path and wavelength."""
    fixed_paths = _read_clique(instance, proof.get("clique", []))
    has = [system.one_of(max(goal, 0)) for _ in range(instance.size)]  # has[path][wavelength]
    for paths_on_arc in instance.users:
        for wavelength in range(goal):
            system.at_most((has[path][wavelength] for path in paths_on_arc), 1)
    # Symmetry: the paths of a clique all differ, so renaming gives them the wavelengths 0, 1, ...
    for wavelength, path in enumerate(fixed_paths):
        if wavelength < goal:
            system.either(has[path][wavelength])
        else:
            system.either()  # the clique alone needs more wavelengths
    if goal < 0:
        system.either()  # even an instance without paths cannot do with fewer than none
