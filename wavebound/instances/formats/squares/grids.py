"""Partial Latin squares: plain grids, .pls and Haraguchi's format."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from wavebound.instances.formats import columns
from wavebound.instances.formats.source import Doubt, Source
from wavebound.instances.formats.table import Row, Table, to_integer
from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError
from wavebound.problems.pls import PLS

_HOLES = {"", ".", "-", "_", "nan", "*", "?", "\u2013", "\u2014"}
Symbol = int | str | None  # None is a marked hole


def _is_symbol(cell: str) -> bool:
    return (
        cell.lower() in _HOLES
        or (len(cell) == 1 and cell.isalpha())
        or to_integer(cell) is not None
    )


def _symbol(cell: str, row: Row) -> Symbol:
    if not _is_symbol(cell):
        raise row.error(f"{fields.show(cell)} is neither a symbol nor an empty cell")
    value = to_integer(cell)
    return None if cell.lower() in _HOLES or value == -1 else cell if value is None else value


def _declared_order(row: Row) -> int | None:
    words = " ".join(row.words).lower().split()
    return to_integer(words[1]) if len(words) == 2 and words[0] == "order" else None


def _body(table: Table) -> tuple[list[Row], list[Row]]:
    """The rows above the grid, and the grid's. A grid such as ``1.3`` needs no separators."""
    rows = table.rows
    if (n := len(rows) - 1) > 2 and rows[0].words == [str(n)] * 2 and len(rows[1].cells) == n:
        rows = [Row(rows[0].line, [str(n)]), *rows[1:]]  # the numbers of rows and of columns
    for skipped in range(min(len(rows), 4)):
        rest = rows[skipped:]
        if len(rest) > 1 and all(len(r.cells) == 1 and len(r.cells[0]) == len(rest) for r in rest):
            return rows[:skipped], [Row(row.line, list(row.cells[0])) for row in rest]
    width = max((len(row.words) for row in rows[len(rows) // 2 :]), default=0)
    top = 0
    for i, row in enumerate(rows[:8]):
        # A title is mostly words; a row with one mistyped symbol is not.
        wordy = sum(not _is_symbol(word) for word in row.words)
        if wordy and (
            2 * wordy > len(row.words) or len(row.words) < min(width, 3) or _declared_order(row)
        ):
            top = i + 1
        elif row.words:
            break
    return rows[:top], rows[top:]


def _looks_like(table: Table, network_wanted: bool) -> bool:
    """Whether the table is meant as a square, sound or not, and not as a list of links."""
    above, rows = _body(table)
    if any(_declared_order(row) is not None for row in above):
        return True
    if not rows or network_wanted and max((len(row.words) for row in rows), default=0) <= 3:
        return False
    cells = [cell for row in rows[:50] for cell in row.cells]
    width = max((len(row.cells) for row in rows), default=0)
    filled = sum(bool(row.words) for row in rows)
    fits = width in (len(rows), filled) or (width > 3 and filled <= 2 * width)
    holes = any(cell.lower() in _HOLES - {""} or cell == "-1" for cell in cells)
    counted = bool(rows) and len(rows[0].words) == 1 and filled == width + 1 and width != 2
    return (fits or holes or counted) and 4 * sum(map(_is_symbol, cells)) >= 3 * len(cells)


def claims(source: Source) -> bool:
    """Whether the table is so like a square, sound or not, that it is no list of links."""
    wanted = source.options.asks_for_network()
    if source.columns or not _looks_like(source.table, wanted):
        return False
    rows = [row for row in _body(source.table)[1] if row.words]
    rows = rows[len(rows) > 2 and len(rows[0].words) == 1 :]
    width = max((len(row.cells) for row in rows), default=0)
    cells = [cell for row in rows[:50] for cell in row.cells]
    within = sum(abs(to_integer(cell) or 0) <= width for cell in cells)
    fits = len(rows) <= width + 1 and (width > 4 or len(rows) <= width)
    return fits and (width > 4 or not wanted) and 5 * within > 4 * len(cells)


def read_pls(source: Source, notes: list[str]) -> PLS | None:
    if not re.search(r"^[ \t]*+order[ \t]++\d++[ \t]*+$", source.text[:2000], re.M | re.I):
        return None
    if not any(map(_declared_order, _body(source.table)[0])):
        return None
    return _read(source.table, source.options.zero, notes)


def read(source: Source, notes: list[str]) -> PLS | None:
    table, options = source.table, source.options
    if not (source.forced or options.problem == "pls") and (
        source.columns
        or not _looks_like(table, options.asks_for_network())
        or columns.of_table(table, None).has_ends
    ):
        return None
    try:
        return _read(table, options.zero, notes)
    except InputError as error:
        raise Doubt(str(error)) from None


def _read(table: Table, zero: str | None, notes: list[str]) -> PLS:
    above, rows = _body(table)
    notes += columns.of_titles([row for row in above if _declared_order(row) is None])
    if _negated(rows):
        notes.append("the negative numbers are the given symbols")
        rows = [Row(row.line, [cell.lstrip("-") for cell in row.cells]) for row in rows]
        zero = "empty"
    if table.first_index is not None and not zero:
        values = {to_integer(cell) for row in rows if row.line for cell in row.cells}
        if -1 in values and len(values) > 1 and not values & {0, len(rows[-1].cells)}:
            raise InputError(
                "it is ambiguous whether the symbols count from 0 or 1; "
                "settle it with --zero symbol or --zero empty"
            )
    filled = [row for row in rows if row.words]
    limits.within(len(filled) - 2, limits.ORDER, "order")
    order = next((n for row in above if (n := _declared_order(row)) is not None), None)
    if order is not None:
        limits.within(order, limits.ORDER, "order")
        rows = [Row(row.line, " ".join(row.words).split()) for row in filled]
        if len(rows) != order:
            raise InputError(f"the file declares order {order}, but has {len(rows)} rows")
        return _square(rows, zero or "symbol")
    counted = len(filled) > 2 and len(filled[0].words) == 1 and len(filled[0].cells) != len(rows)
    if counted and all(len(row.words) == len(filled) - 1 for row in filled[1:]):
        return _counted(filled, zero)
    first: InputError | None = None
    for note, layout in _layouts(rows, table.workbook):
        try:
            square = _square(layout, zero)
        except InputError as error:
            first = first or error
            continue
        notes += [note] if note else []
        return square
    widths = [len(row.cells) for row in filled]
    odd = next((row for row in filled if len(row.cells) != max(widths, key=widths.count)), None)
    if first is None and odd:
        raise odd.error(
            f"the row has {len(odd.cells)} cells, and most have {max(widths, key=widths.count)}"
        )
    raise first or InputError(f"not a square: {len(filled)} rows of {max(widths, default=0)} cells")


def _negated(rows: list[Row]) -> bool:
    """Some solvers write the given cells as negative numbers, among zeros."""
    values = {to_integer(cell) for row in rows if len(row.cells) > 1 for cell in row.cells}
    return all(v is not None and v <= 0 for v in values) and bool(values - {0, -1})


def _counted(rows: list[Row], zero: str | None) -> PLS:
    """Haraguchi's format starts with the number of given cells. The order there is taken too."""
    square = _square([Row(row.line, row.words) for row in rows[1:]], zero)
    given = int(np.count_nonzero(square.grid))
    if to_integer(rows[0].words[0]) not in (given, square.order):
        raise rows[0].error(
            f"it declares {rows[0].words[0]} given cells, but the square has {given}"
        )
    return square


def _layouts(rows: list[Row], workbook: bool) -> Iterator[tuple[str, list[Row]]]:
    """The ways to see these rows as n rows of n, the most literal first."""
    filled = [row for row in rows if row.words]
    width = max((len(row.cells) for row in rows), default=0)
    limits.within(width - 2, limits.ORDER, "order")
    if workbook:
        rows, filled = (
            [Row(r.line, r.cells + [""] * (width - len(r.cells))) for r in part]
            for part in (rows, filled)
        )
    for layout in (rows, filled, Table(rows).filled):
        if layout and all(len(row.cells) == len(layout) for row in layout):
            yield "", layout
    if len(filled) > 1:
        labels, body = [to_integer(cell) for cell in filled[0].words], filled[1:]
        counting = labels in (list(range(len(body))), list(range(1, len(body) + 1)))
        if (
            counting
            and [to_integer(row.cells[0]) for row in body] == labels
            and width == len(filled)
        ):
            yield (
                "the first row and column were read as labels",
                [Row(r.line, r.cells[1:]) for r in body],
            )
        if labels == list(range(len(body))) and width == len(body):
            yield "the first row was read as column labels", body
    if workbook and filled:
        # A workbook does not store the empty rows and columns at its end.
        rows = [row for row in rows if row.line <= filled[-1].line]
        n = max(len(rows), width, *(to_integer(cell) or 0 for row in filled for cell in row.words))
        limits.within(n, limits.ORDER, "order")
        rows += [Row(rows[-1].line, [])] * (n - len(rows))
        padded = [Row(row.line, row.cells + [""] * (n - len(row.cells))) for row in rows]
        yield f"empty rows and columns were added to make order {n}", padded


def _square(rows: list[Row], zero: str | None) -> PLS:
    n = len(rows)
    for row in rows:
        if len(row.cells) != n:
            raise row.error(f"expected {n} cells, got {len(row.cells)}")
    grid = [[_symbol(cell, row) for cell in row.cells] for row in rows]
    seen: set[Any] = {symbol for line in grid for symbol in line}
    if 0 in seen and (zero or _meaning_of_zero(grid, seen)) == "empty":
        seen.remove(0)
        grid = [[symbol or None for symbol in line] for line in grid]
    number = _numbering(seen - {None}, n, 0 in seen or zero == "symbol")
    for across, lines in ((True, grid), (False, zip(*grid))):
        for i, line in enumerate(lines):
            taken = set()
            for j, symbol in enumerate(line):
                row, place = rows[i if across else j], "its row" if across else f"column {i + 1}"
                if symbol is not None and not 1 <= number[symbol] <= n:
                    raise row.error(
                        f"the symbol {fields.show(symbol)} is out of range for order {n}"
                    )
                if symbol is not None and number[symbol] in taken:
                    raise row.error(f"the symbol {symbol} is repeated in {place}")
                taken.add(number.get(symbol))
    return PLS([[number.get(symbol, 0) for symbol in line] for line in grid])


def _meaning_of_zero(grid: list[list[Symbol]], seen: set[Any]) -> str:
    """Symbols run from 0 only if the last one, n, is absent and holes have another mark."""
    repeated = any(list(line).count(0) > 1 for line in (*grid, *zip(*grid)))
    numbers = [symbol for symbol in seen if isinstance(symbol, int) and symbol]
    only_letters = not numbers and any(isinstance(symbol, str) for symbol in seen)
    if len(grid) in seen or only_letters or (repeated and None not in seen):
        return "empty"
    if None in seen and not repeated:
        return "symbol"
    raise InputError(
        "it is ambiguous whether 0 is a symbol or an empty cell; "
        "settle it with --zero symbol or --zero empty"
    )


def _numbering(symbols: set[Any], n: int, from_zero: bool) -> dict[Any, int]:
    """Numbers keep their order. Letters count from A, or follow the digits, or are just sorted."""
    letters = {symbol for symbol in symbols if isinstance(symbol, str)}
    number = {symbol: symbol + from_zero for symbol in symbols - letters}
    fold = (lambda letter: letter) if n > 26 else str.upper
    start = 9 + from_zero if number else 0
    place = {letter: start + ord(fold(letter)[0]) - ord("A") + 1 for letter in letters}
    if not number and not all(1 <= value <= n for value in place.values()):
        ranks = sorted(set(place.values()))
        place = {letter: ranks.index(value) + 1 for letter, value in place.items()}
    return number | place
