"""``Placements``: what a problem allows, what a placement occupies, and what it is worth."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node

Link = tuple[Node, Node]
# The name of a stock is anything hashable. A mapping's keys must match their type exactly, so no
# narrower annotation would accept both ``dict[str, int]`` and ``dict[int, int]``.
Name = Any


@dataclass(frozen=True)
class Placement:
    """One way to serve a request, as the functions in ``Placements`` see it.

    It does not say where in its band the block of slots lies, since that is for the methods to
    choose. The working route and the backup of a protected request are one placement each.

    Attributes:
        request: The number of the request or path, from 0. In a square of order n, the cell in
            row r and column c is the request ``r * n + c``.
        path: The nodes of the route, from the source to the target.
        link_numbers: The position in the instance's ``links`` of each link of the route.
        band: The position in ``Placements.bands`` of the band that holds the block.
        width: The number of slots in the block.
    """

    request: int
    path: tuple[Node, ...]
    link_numbers: tuple[int, ...]
    band: int
    width: int
    _lengths: tuple[float, ...] | None = None

    @property
    def links(self) -> tuple[Link, ...]:
        """The steps of the route, as pairs of nodes in the direction of travel."""
        return tuple(pairwise(self.path))

    @property
    def hops(self) -> int:
        """The number of links of the route."""
        return len(self.path) - 1

    @property
    def lengths(self) -> tuple[float, ...]:
        """The length of each link of the route.

        Raises:
            InputError: The instance has no lengths. If each is 1, that stands for none.
        """
        if self._lengths is None:
            raise InputError(
                "the links have no lengths; give their km in the file, as lengths=[...] or by "
                "--lengths, or let the rule count hops"
            )
        return self._lengths

    @property
    def length(self) -> float:
        """The total length of the route.

        Raises:
            InputError: The instance has no lengths.
        """
        return sum(self.lengths)


@dataclass(frozen=True)
class Limit:
    """A limit on something that adds up along a route, such as delay or noise.

    Attributes:
        per_link: The amount on each link, in the order of the instance's ``links``. Amounts are
            0 or more, and are added exactly, each float as the decimal that it prints as.
        most: The highest total that a route may have: one number, or one for each request.
    """

    per_link: Sequence[float]
    most: float | Sequence[float]


@dataclass(frozen=True, kw_only=True)
class Placements:
    """The rules of a variant, from which its checker, models, search and bounds all follow.

    Every field is optional, and one that is left out keeps the rule of the parent problem. A
    field is either data or a function of a ``Placement``. A function can only take away: it may
    forbid a placement, or make it take more or be worth less than the data says. The bounds rest
    on that. They see through data, and must try a function on one route after another, so data
    gives tighter bounds sooner. A function must always give the same answer for one placement.

    A field that means nothing for the parent, such as ``values`` for ``rwa``, is refused. The
    manual's page "Your own problems" has the table, and says what cannot be declared in this way.

    Attributes:
        max_hops: The most links that a route may have: one number, or one for each request.
        limits: Further limits on totals along a route.
        routes: For each request, None or the only paths that it may take.
        allows: Says whether a placement is allowed.
        blocked: Entries ``[u, v, slot]`` for the slots of links that no placement may hold. In a
            directed network, an entry is for the direction from u to v.
        bands: Ranges of slots that do not overlap. They replace the parent's spectrum, and each
            block lies within one of them. They may stand for bands, cores or modes.
        widths: The slots that each request needs, in place of the instance's ``widths``
            and their reaches: one number, or one for each request.
        widen: Gives the slots that a placement needs. It gets the placement with the width that
            the data gives, and returns at least that.
        times: For each request, ``[start, end]``. It holds its slots and its stock from start
            until just before end, and others may have them at any other time.
        occupies: Further links ``(u, v)`` and nodes on which a placement holds its block: a list
            of them for each request, or a function that gives them. Two placements conflict at a
            node only if both occupy it; merely passing through does not count.
        stock: How much there is of each resource that is counted and has no slots, such as the
            transceivers at a node. A name is anything hashable, such as a node or a tuple.
        uses: How much of each stock a placement takes: a mapping for each request, or a function
            that gives one. Each name must be in ``stock``.
        protected: Whether a request also needs a backup that shares no link with its working
            route: one flag, or one for each request. The backup is a placement like any other, so
            it uses stock and pays penalties too.
        risk_groups: Groups of links ``(u, v)`` that fail together, in both directions. A backup
            shares no group with its working route.
        values: What serving each request is worth, as integers of 0 or more: one number, or one
            for each request.
        penalty: Gives an integer of 0 or more that is taken off the request's value.

    Example:
        >>> import wavebound as wb
        >>> wb.Placements(max_hops=3, allows=lambda placement: "B" not in placement.path).max_hops
        3
    """

    # Which routes and slots are allowed.
    max_hops: int | Sequence[int] | None = None
    limits: Sequence[Limit] = ()
    routes: Sequence[Sequence[Sequence[Node]] | None] | None = None
    allows: Callable[[Placement], bool] | None = None
    blocked: Sequence[Sequence[Node]] = ()
    bands: Sequence[range] | None = None

    # What a placement occupies.
    widths: int | Sequence[int] | None = None
    widen: Callable[[Placement], int] | None = None
    times: Sequence[Sequence[float]] | None = None
    occupies: (
        Sequence[Iterable[Node | Link]] | Callable[[Placement], Iterable[Node | Link]] | None
    ) = None
    stock: Mapping[Name, int] | None = None
    uses: Sequence[Mapping[Name, int]] | Callable[[Placement], Mapping[Name, int]] | None = None
    protected: bool | Sequence[bool] | None = None
    risk_groups: Sequence[Sequence[Sequence[Node]]] = ()

    # What it is worth.
    values: Sequence[int] | None = None
    penalty: Callable[[Placement], int] | None = None
