"""The problems that can be declared by their placements, and how each is posed in that form.

``packing_of``, ``plan_of`` and ``solution_of`` are all that a method needs to know of an instance.
"""

import dataclasses
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from wavebound.problems import fields, registry, rsa_base
from wavebound.problems.base import Instance, Solution
from wavebound.problems.coloring import Assignment, PathColoring, default_palette, labels
from wavebound.problems.copying import as_parent
from wavebound.problems.errors import InputError, WaveboundError
from wavebound.problems.fibers import MinFiber, MinPerLink
from wavebound.problems.max_throughput import MaxThroughput
from wavebound.problems.network import Network
from wavebound.problems.networked import Networked, Routed
from wavebound.problems.placements import checker, entries, posing
from wavebound.problems.placements.checker import Claim
from wavebound.problems.placements.declaration import Limit, Placements
from wavebound.problems.placements.packing import UNLIMITED, Demand, Format, Goal, Packing, Plan
from wavebound.problems.pls import PLS, Extension, extend
from wavebound.problems.readonly import derived
from wavebound.problems.rsa import RSA
from wavebound.problems.rwa import RWA, Routing

Declaration = Callable[[Any], Placements]
# The members that ``mark`` sets on a variant's class.
MEMBERS = frozenset({"_declaration", "_packing", "_check_declaration", "score", "_confine"})

_ANY = {"allows", "stock", "uses"}
_ON_NETWORKS = _ANY | {"max_hops", "limits", "routes", "times"}
_ON_SPECTRA = _ON_NETWORKS | {"blocked", "bands", "occupies", "widths", "widen"}
_PROTECTION = {"protected", "risk_groups"}
_WORTH = {"values", "penalty"}


class _Posing(NamedTuple):
    """How one problem is posed as placements."""

    packing: Callable[[Any], Packing]
    claims: Callable[[Any, Any], list[list[Claim]]]
    solution: Callable[[Any, Plan], Solution]
    accepts: set[str]  # the fields of ``Placements`` that mean something for it
    advice: str = ""  # for a field that does not


def _one_slot(instance: Networked, goal: Goal, demands: list[Demand], slots: int) -> Packing:
    """Pose a problem of the fixed grid, where no route is too long."""
    network = instance.network
    lengths = network.by_arc(instance.lengths or [1] * len(instance.links))
    scale = entries.common_scale(lengths)
    units = [entries.scaled(length, scale) for length in lengths]
    formats = (Format(1, sum(units)),)
    with_formats = tuple(demand._replace(formats=formats) for demand in demands)
    return Packing(network, goal, with_formats, (range(slots),), units, lengths)


def _on_given_paths(instance: Routed) -> list[Demand]:
    return [Demand(walk[0], walk[-1], (), routes=(walk,)) for walk in instance.walks]


def _coloring_packing(instance: PathColoring) -> Packing:
    return _one_slot(instance, Goal.COUNT, _on_given_paths(instance), UNLIMITED)


def _fiber_packing(instance: MinFiber | MinPerLink) -> Packing:
    goal = Goal.PEAK if instance.tariff.peak else Goal.FIBERS
    packing = _one_slot(instance, goal, _on_given_paths(instance), instance.capacity)
    return dataclasses.replace(packing, fiber_prices=instance.tariff.prices)


def _assignment_claims(instance: Routed, solution: Assignment[int]) -> list[list[Claim]]:
    wavelengths = labels(solution.wavelengths, "wavelengths", instance.size)
    return [
        [Claim(f"path {path}", walk, wavelength)]
        for path, (walk, wavelength) in enumerate(zip(instance.walks, wavelengths))
    ]


def _assignment(instance: Routed, plan: Plan) -> Assignment[int]:
    return Assignment([lightpaths[0].first for lightpaths in plan])


def _rwa_packing(instance: RWA) -> Packing:
    demands = [Demand(source, target, ()) for source, target in instance.endpoints]
    return _one_slot(instance, Goal.COUNT, demands, UNLIMITED)


def _routing_claims(instance: RWA, solution: Routing) -> list[list[Claim]]:
    wavelengths = labels(solution.wavelengths, "wavelengths", instance.size)
    claims = []
    for request, path in enumerate(fields.items(solution.paths, "paths", instance.size)):
        place = f"paths[{request}]"
        walk = checker.walk_of(instance.network, path, place, instance.endpoints[request])
        claims.append([Claim(place, walk, wavelengths[request])])
    return claims


def _routing(instance: RWA, plan: Plan) -> Routing:
    paths = instance.network.paths(lightpaths[0].option.walk for lightpaths in plan)
    return Routing(paths, [lightpaths[0].first for lightpaths in plan])


def _pls_packing(square: PLS) -> Packing:
    """Pose a square as its Latin router: a hub with a link for each row and for each column.

    An empty cell is a request from its row to its column, and the symbol s is the slot s - 1.
    """
    order = square.order
    sides = [f"{side} {number + 1}" for side in ("row", "column") for number in range(order)]
    network = Network([(side, "router") for side in sides], False, [*sides, "router"])
    hub = 2 * order
    demands = []
    for (row, column), symbol in np.ndenumerate(square.grid):
        routes = () if symbol else ((row, hub, order + column),)
        demands.append(Demand(row, order + column, (Format(1, 2),), routes))
    lines = [*square.grid.tolist(), *square.grid.T.tolist()]
    given = {
        arc: frozenset(symbol - 1 for symbol in line if symbol)
        for arc, line in enumerate(lines)
        if any(line)
    }
    ones = [1] * len(sides)
    return Packing(network, Goal.VALUE, tuple(demands), (range(order),), ones, ones, blocked=given)


def _pls_claims(square: PLS, solution: Extension) -> list[list[Claim]]:
    PLS.score(square, solution)
    order = square.order
    claims: list[list[Claim]] = []
    for (row, column), symbol in np.ndenumerate(np.array(solution.grid, dtype=np.int64)):
        if symbol == square.grid[row, column]:
            claims.append([])
        else:
            place = f"grid, row {row + 1}, column {column + 1}: the symbol {symbol}"
            claims.append([Claim(place, (row, 2 * order, order + column), int(symbol) - 1)])
    return claims


def _extension(square: PLS, plan: Plan) -> Extension:
    added = [(*divmod(cell, square.order), own[0].first) for cell, own in enumerate(plan) if own]
    return extend(square, added)


_NO_SLOTS = (
    "; its objective counts wavelengths, whichever they are. Derive from rsa with widths of 1, "
    "whose objective is the highest wavelength"
)
_ON_FIBERS = _Posing(
    _fiber_packing, _assignment_claims, _assignment, _ANY | {"blocked", "bands", "times"}
)
_POSINGS: dict[type[Instance], _Posing] = {
    PLS: _Posing(_pls_packing, _pls_claims, _extension, _ANY | _WORTH | {"bands"}),
    PathColoring: _Posing(
        _coloring_packing, _assignment_claims, _assignment, _ANY | {"times", "occupies"}, _NO_SLOTS
    ),
    MinFiber: _ON_FIBERS,
    MinPerLink: _ON_FIBERS,
    RWA: _Posing(_rwa_packing, _routing_claims, _routing, _ON_NETWORKS | {"occupies"}, _NO_SLOTS),
    RSA: _Posing(
        rsa_base.own_packing, rsa_base.claims, rsa_base.solution_of, _ON_SPECTRA | _PROTECTION
    ),
    MaxThroughput: _Posing(
        rsa_base.own_packing,
        rsa_base.claims,
        rsa_base.solution_of,
        _ON_SPECTRA | _PROTECTION | _WORTH,
    ),
}


def _root(kind: type[Instance]) -> type[Instance]:
    """Find the built-in problem that a class derives from."""
    for base in kind.__mro__:
        if base in _POSINGS:
            return base
    known = ", ".join(base.problem for base in _POSINGS)
    raise InputError(f"{kind.__name__}: placements can be declared only for variants of {known}")


def packing_of(instance: Instance) -> Packing:
    """Return the numbered form of an instance whose class ``has_placements``."""
    return instance._packing  # type: ignore[attr-defined]


def plan_of(instance: Instance, solution: Solution) -> Plan:
    """Return the lightpaths of a solution, each checked by itself."""
    claims = _POSINGS[_root(type(instance))].claims(instance, solution)
    return checker.plan_of(packing_of(instance), claims)


def solution_of(instance: Instance, plan: Plan) -> Solution:
    """Write a plan as a solution. A request that would cost more than it is worth is rejected."""
    packing = packing_of(instance)
    if packing.functions.cost:
        plan = [own if packing.worth(i, own) >= 0 else () for i, own in enumerate(plan)]
    return _POSINGS[_root(type(instance))].solution(instance, plan)


def has_placements(kind: type[Instance]) -> bool:
    """Tell whether ``packing_of`` applies to the instances of a class."""
    return hasattr(kind, "_packing")


def declares_placements(kind: type[Instance]) -> bool:
    """Tell whether a class has a declaration of its own, and so its own checker."""
    return "_declaration" in vars(kind)


def declaring_bases(kind: type[Instance]) -> list[type[Instance]]:
    """List the classes whose declarations apply to a class, the most general first."""
    bases = (base for base in reversed(kind.__mro__) if issubclass(base, Instance))
    return [base for base in bases if declares_placements(base)]


def _is_described_by_placements(kind: type[Instance]) -> bool:
    """Tell whether a class declares placements, or only changes how such a class is shown."""
    for base in kind.__mro__:
        if issubclass(base, Instance) and declares_placements(base):
            return True
        if registry.nearest(base) is base:
            return False
    return False


def mark(kind: type[Instance], declaration: Declaration) -> None:
    """Give a variant the checker that follows from its placements, and from its parents'."""
    _root(kind)
    packing = derived(_declared_packing)
    packing.__set_name__(kind, "_packing")
    members = {
        "_declaration": staticmethod(declaration),
        "_packing": packing,
        "_check_declaration": packing_of,
        "score": _score,
        "_confine": _confine,
    }
    for name, member in members.items():
        setattr(kind, name, member)


def _score(instance: Instance, solution: Solution) -> int:
    return checker.score(packing_of(instance), plan_of(instance, solution))


def _confine(instance: Instance, solution: Solution) -> None:
    """Hold a solution to the palette, and to routes that visit no node twice.

    Placements alone need neither limit, since their models always hold an optimal solution. A
    further rule might be met only by a high slot or by a loop, which no model expresses.
    """
    kind = type(instance)
    if has_palette(kind) or not _is_described_by_placements(kind):
        _root(kind)._confine(instance, solution)


def has_palette(kind: type[Instance]) -> bool:
    """Tell whether a variant's verdicts hold only within its ``palette``.

    Placements alone need none, unless the variant defines one. Where the built-in problem has no
    palette, only placements are held to one.
    """
    if not hasattr(kind, "palette"):
        return False
    built_in = [base for base in registry.BUILT_IN if issubclass(kind, base)]
    if built_in and not hasattr(built_in[0], "palette") and not declaring_bases(kind):
        return False
    if not _is_described_by_placements(kind):
        return True
    return kind.palette is not getattr(_root(kind), "palette", None)


def fit_default_palette(kind: type[Instance]) -> None:
    """Let the default palette of a variant with rules cover what its parent's placements need."""
    if issubclass(kind, RSA) and declaring_bases(kind) and kind.palette is RSA.palette:
        kind.palette = property(_palette_for_placements)  # type: ignore[assignment, method-assign]


def _palette_for_placements(instance: RSA) -> int:
    declared = as_parent(instance, declaring_bases(type(instance))[-1])
    return default_palette(packing_of(declared).sufficient)


def _declared_packing(instance: Instance) -> Packing:
    """Pose the built-in problem, and apply each declaration, the most general first."""
    root = _root(type(instance))
    packing = _POSINGS[root].packing(instance)
    slots = packing.end
    for kind in declaring_bases(type(instance)):
        try:
            packing = _applied(packing, _ask(kind, instance), root, slots)
        except InputError as error:
            raise InputError(f"the placements of {kind.problem}: {error}") from error.__cause__
    if has_palette(type(instance)):
        palette = instance.palette  # type: ignore[attr-defined]
        within = (
            range(min(band.start, palette), min(band.stop, palette)) for band in packing.bands
        )
        packing = dataclasses.replace(packing, bands=tuple(within))
    return packing


def _ask(kind: type[Instance], instance: Instance) -> Placements:
    """Call a class's declaration on an instance of that very class.

    A subclass may take the class's verdicts, so its palette must not change what is declared. The
    instance is a copy, so the declaration cannot change the caller's.
    """
    copy = as_parent(instance, kind)
    try:
        declared = vars(kind)["_declaration"](copy)
    except WaveboundError:
        raise
    except Exception as error:
        raise InputError(f"the function raised {type(error).__name__}: {error}") from error
    if not isinstance(declared, Placements):
        raise InputError(f"expected a wavebound.Placements, got {fields.show(declared)}")
    if isinstance(copy, Networked):
        _refuse_limit_on_missing_lengths(declared, copy)
    return declared


def _refuse_limit_on_missing_lengths(declared: Placements, instance: Networked) -> None:
    """Refuse a limit on the lengths of an instance that was given none.

    An instance of ``rsa`` then stores 1 for each length, so the limit would count hops.
    """
    if any(length != 1 for length in instance.lengths or ()):
        return
    for limit in fields.items(declared.limits, "limits"):
        if isinstance(limit, Limit) and limit.per_link is instance.lengths:
            raise InputError("limits: the links have no lengths; give their km, or use max_hops")


def _applied(packing: Packing, declared: Placements, root: type[Instance], slots: int) -> Packing:
    """Apply one declaration. ``slots`` is the end of the built-in problem's own spectrum."""
    accepted = _POSINGS[root].accepts
    for name in posing.given_fields(declared):
        if name not in accepted:
            raise InputError(
                f"{name} does not apply to {root.problem}, which takes "
                f"{', '.join(sorted(accepted))}{_POSINGS[root].advice}"
            )
    restricted = posing.restricted(packing, declared)
    if restricted.end > slots and "widen" not in accepted:
        raise InputError(f"bands: {root.problem} has only the slots 0 to {slots - 1}")
    return restricted
