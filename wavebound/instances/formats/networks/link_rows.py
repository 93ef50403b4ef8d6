"""Rows that each hold a link: which columns are its ends, and which is its length."""

import ast
import re
from decimal import Decimal
from typing import Any

from wavebound.instances.formats import headings
from wavebound.instances.formats.arrays import dropped
from wavebound.instances.formats.columns import Columns
from wavebound.instances.formats.networks.sketch import Sketch, as_node, length_of
from wavebound.instances.formats.source import Doubt
from wavebound.instances.formats.table import Row, Table, to_integer, to_number
from wavebound.problems import fields
from wavebound.problems.errors import InputError

Pairs = list[tuple[str, str]]


def parts(pairs: Pairs) -> int:
    """The number of connected parts."""
    leader: dict[str, str] = {}

    def find(v: str) -> str:
        while leader.setdefault(v, v) != v:
            leader[v] = v = leader[leader[v]]
        return v

    for u, v in pairs:
        leader[find(u)] = find(v)
    return len({find(v) for v in list(leader)})


def gapless(words: set[str]) -> bool:
    numbers = {to_integer(word) for word in words}
    return any(numbers == set(range(first, first + len(numbers))) for first in (0, 1))


def ends_of(found: Columns) -> Pairs:
    return list(zip(found.of("source"), found.of("target")))


def _numeric(words: list[str]) -> bool:
    return all(to_number(word) is not None for word in words if word)


def _fits(found: Columns) -> bool:
    """Whether the ends make a connected network without loops, and with few repeats."""
    pairs = ends_of(found)
    return (
        all(u != v for u, v in pairs) and parts(pairs) == 1 and 4 * len({*pairs}) >= 3 * len(pairs)
    )


def with_ends(found: Columns) -> Columns:
    """Where no header names the ends: the first two columns, or the two after an id."""
    if found.has_ends:
        return found
    found.roles = {i: role for i, role in found.roles.items() if role not in ("source", "target")}
    if len(free := found.free) < 2:
        raise Doubt("a link needs two columns")
    plain = found.with_roles(source=free[0], target=free[1])
    if len(free) < 3 or len(found.rows) < 2 or found.place("id") is not None:
        return plain
    first, second, third = (found.column(i) for i in free[:3])
    shifted = found.with_roles(id=free[0], source=free[1], target=free[2])
    if (
        len(set(first)) == 1
        and not _numeric(first)
        and all(third)
        and _numeric(second) == _numeric(third)
    ):
        # One word at the start of every row is a keyword, unless it can be the hub of a star.
        keyword = first[0] in ("e", "a") or headings.role(first[0])[0] == "id"
        if {*second} & {*third} and (keyword or len(set(second)) < len(second)):
            return shifted
    if len(set(first)) < len(first) or not all(third) or _numeric(second) != _numeric(third):
        return plain
    shared = len(set(second) & set(third))
    if not (_numeric(first) and _numeric(third)):
        apart = set(first).isdisjoint([*second, *third])
        return shifted if apart and (shared or found.numbers_rows(free[0])) else plain
    if len(free) > 4 and len(first) > 4 and found.numbers_rows(free[0]) and not _fits(shifted):
        raise InputError(
            "the first column numbers the rows, and nothing says which columns are the ends; "
            "name them, as in --columns source=4,target=5"
        )
    pairs = ends_of(shifted)
    if (
        not all(to_integer(word) is not None for word in third)
        or not (found.numbers_rows(free[0]) or gapless({*second, *third}) and shared)
        or any(u == v for u, v in pairs)
        or not (gapless({*second, *third}) or 2 * shared >= len(set(third)))
        or (second == [*first[1:], first[0]] and not gapless({*second, *third}))
    ):
        return plain
    if any(u == v for u, v in ends_of(plain)):
        return shifted
    if not _fits(shifted):
        return plain
    raise InputError(
        "it is ambiguous whether the first column is an id or a node; "
        f"settle it with --columns id,source,target{',length' * (len(free) > 3)} "
        "or --columns source,target,length"
    )


def add_links(
    sketch: Sketch, table: Table, found: Columns, notes: list[str], declare: bool = True
) -> None:
    """The length is the column so named, or else a weight, or the one number beside the ends."""
    if found.place("length") is None:
        weights = [i for i in found.roles if {"weight", "w"} & {*headings.tokens(found.name(i))}]
        spare = found.free if not found.names and len(found.free) == 1 else []
        for i in [i for i in weights if found.roles[i] != "skip"][:1] or spare:
            found.roles[i] = "length"
    lengths = _lengths(table, found, notes)
    notes += found.report("source", "target", "length")
    for row, (u, v), km in zip(found.rows, ends_of(found), lengths):
        try:
            if not (u.strip("-?") and v.strip("-?")):
                raise InputError(f"expected two nodes, got {fields.show(' '.join(row.words))}")
            sketch.link(
                as_node(u) if declare else to_integer(u),
                as_node(v) if declare else to_integer(v),
                declare,
                km,
            )
        except InputError as error:
            raise row.error(str(error)) from None


def _lengths(table: Table, found: Columns, notes: list[str]) -> list[Any]:
    """A length that cannot be read costs the lengths, and not the network."""
    scale = Decimal(headings.km_in_unit(found.name(found.place("length"))))
    unused = dict[str, None]()

    def km(cell: str, row: Row) -> Any:
        if cell.startswith("{"):
            attributes = _attributes(cell, row)
            length = length_of(attributes, unused)
            if length is None and "weight" in attributes:
                unused.pop("weight")
                return attributes["weight"]
            return length
        number = table.number(re.sub(r" ?km$", "", cell), row) if cell else None
        return number if number is None or scale == 1 else Decimal(str(number)) * scale

    try:
        lengths = [km(cell, row) for cell, row in zip(found.of("length"), found.rows)]
    except InputError as error:
        notes.append(f"lengths dropped ({error})")
        return [None] * len(found.rows)
    notes += dropped("link attribute", list(unused)) + ["lengths converted to km"] * (scale != 1)
    return lengths


def _attributes(cell: str, row: Row) -> dict[Any, Any]:
    try:
        bare = re.sub(r"np\.\w+\(([^()]*)\)", r"\1", cell[:2000])
        if isinstance(found := ast.literal_eval(bare), dict):
            return found
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        pass
    raise row.error(f"{fields.show(cell)} is no dictionary")
