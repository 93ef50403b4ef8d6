"""Partial Latin squares as grids: plain, .pls and Haraguchi's format."""

from collections.abc import Iterator

import numpy as np

from wavebound.instances.formats import notices
from wavebound.instances.formats.doubt import Doubt
from wavebound.instances.formats.shapes import grid
from wavebound.instances.formats.source import Source
from wavebound.instances.formats.tables.table import Row, Table, to_integer, width_of
from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError
from wavebound.problems.pls import PLS

Symbol = int | str | None  # None is a marked hole
_LABEL_LINES = 2  # rows or columns that a grid may have beyond its order, for a count and labels
_LETTERS = 26
_DIGITS = 9


def read(source: Source, notes: list[str]) -> PLS:
    """Read a grid without a mark. A faulty one may be some other table, so errors are doubts."""
    try:
        return read_pls(source, notes)
    except InputError as error:
        raise Doubt(str(error)) from None


def read_pls(source: Source, notes: list[str]) -> PLS:
    """Read a grid. Under a line ``order n``, its symbols count from 0."""
    table = source.table
    zero: str | None = source.options.zero
    found = grid.find(table)
    rows = found.rows
    notes += notices.titles([row.line for row in found.above if grid.order_in(row) is None])
    if _has_negative_givens(rows):
        notes.append("the negative numbers are the given symbols")
        rows = [Row(row.line, [cell.lstrip("-") for cell in row.cells]) for row in rows]
        zero = "empty"
    if table.first_index is not None and not zero:
        _require_evident_first_symbol(rows)
    filled = [row for row in rows if row.words]
    limits.within(len(filled) - _LABEL_LINES, limits.ORDER, "order")
    if (order := found.declared_order) is not None:
        limits.within(order, limits.ORDER, "order")
        if len(filled) != order:
            raise InputError(f"the file declares order {order}, but has {len(filled)} rows")
        return _square([Row(r.line, " ".join(r.words).split()) for r in filled], zero or "symbol")
    has_count = len(filled) > 2 and len(filled[0].words) == 1 and len(filled[0].cells) != len(rows)
    if has_count and all(len(row.words) == len(filled) - 1 for row in filled[1:]):
        return _counted(filled, zero)
    errors = []
    for note, layout in _layouts(rows, table.workbook):
        try:
            square = _square(layout, zero)
        except InputError as error:
            errors.append(error)
            continue
        if note:
            notes.append(note)
        return square
    raise errors[0] if errors else _not_square(filled)


def _has_negative_givens(rows: list[Row]) -> bool:
    """Some solvers write the given cells as negative numbers, among zeros."""
    values = {to_integer(cell) for row in rows if len(row.cells) > 1 for cell in row.cells}
    return all(v is not None and v <= 0 for v in values) and bool(values - {0, -1})


def _require_evident_first_symbol(rows: list[Row]) -> None:
    """In a program's array with -1 for holes, either 0 or n must show where the symbols start."""
    values = {to_integer(cell) for row in rows if row.line for cell in row.cells}
    if -1 in values and len(values) > 1 and values.isdisjoint({0, len(rows[-1].cells)}):
        raise InputError(
            "it is ambiguous whether the symbols count from 0 or 1; "
            "settle it with --zero symbol or --zero empty"
        )


def _not_square(rows: list[Row]) -> InputError:
    widths = [len(row.cells) for row in rows]
    usual = max(widths, key=widths.count, default=0)
    for row in rows:
        if len(row.cells) != usual:
            return row.error(f"the row has {len(row.cells)} cells, and most have {usual}")
    return InputError(f"not a square: {len(rows)} rows of {usual} cells")


def _counted(rows: list[Row], zero: str | None) -> PLS:
    """Read Haraguchi's format, which starts with the number of given cells, or else the order."""
    square = _square([Row(row.line, row.words) for row in rows[1:]], zero)
    given = int(np.count_nonzero(square.grid))
    if to_integer(rows[0].words[0]) not in (given, square.order):
        raise rows[0].error(
            f"it declares {rows[0].words[0]} given cells, but the square has {given}"
        )
    return square


def _padded(rows: list[Row], width: int) -> list[Row]:
    return [Row(row.line, row.cells + [""] * (width - len(row.cells))) for row in rows]


def _layouts(rows: list[Row], workbook: bool) -> Iterator[tuple[str, list[Row]]]:
    """Yield the ways to see these rows as n rows of n, each with its note, most literal first."""
    width = width_of(rows)
    limits.within(width - _LABEL_LINES, limits.ORDER, "order")
    if workbook:
        rows = _padded(rows, width)
    filled = [row for row in rows if row.words]
    for layout in (rows, filled, Table(rows).filled):
        if layout and all(len(row.cells) == len(layout) for row in layout):
            yield "", layout
    if len(filled) > 1:
        labels, body = [to_integer(cell) for cell in filled[0].words], filled[1:]
        from_zero = labels == list(range(len(body)))
        from_one = labels == list(range(1, len(body) + 1))
        has_side = width == len(filled) and [to_integer(row.cells[0]) for row in body] == labels
        if (from_zero or from_one) and has_side:
            inner = [Row(row.line, row.cells[1:]) for row in body]
            yield "the first row and column were read as labels", inner
        if from_zero and width == len(body):
            yield "the first row was read as column labels", body
    if workbook and filled:
        # A workbook does not store the empty rows and columns at its end.
        rows = [row for row in rows if row.line <= filled[-1].line]
        n = max(len(rows), width, *(to_integer(cell) or 0 for row in filled for cell in row.words))
        limits.within(n, limits.ORDER, "order")
        rows += [Row(rows[-1].line, [])] * (n - len(rows))
        yield f"empty rows and columns were added to make order {n}", _padded(rows, n)


def _symbol(cell: str, row: Row) -> Symbol:
    if not grid.is_symbol(cell):
        raise row.error(f"{fields.show(cell)} is neither a symbol nor an empty cell")
    number = to_integer(cell)
    if cell.lower() in grid.HOLES or number == -1:
        return None
    return cell if number is None else number


def _square(rows: list[Row], zero: str | None) -> PLS:
    """Number the symbols from 1, and check the Latin rule so that an error can name its line."""
    n = len(rows)
    for row in rows:
        if len(row.cells) != n:
            raise row.error(f"expected {n} cells, got {len(row.cells)}")
    symbols = [[_symbol(cell, row) for cell in row.cells] for row in rows]
    seen = {symbol for line in symbols for symbol in line}
    if 0 in seen and (zero or _meaning_of_zero(symbols, seen)) == "empty":
        seen.remove(0)
        symbols = [[symbol or None for symbol in line] for line in symbols]
    number = _numbering(seen, n, from_zero=0 in seen or zero == "symbol")
    in_column: list[set[int]] = [set() for _ in range(n)]
    for row, line in zip(rows, symbols):
        in_row = set()
        for j, symbol in enumerate(line):
            if symbol is None:
                continue
            if not 1 <= number[symbol] <= n:
                raise row.error(f"the symbol {fields.show(symbol)} is out of range for order {n}")
            if number[symbol] in in_row:
                raise row.error(f"the symbol {symbol} is repeated in its row")
            if number[symbol] in in_column[j]:
                raise row.error(f"the symbol {symbol} is repeated in column {j + 1}")
            in_row.add(number[symbol])
            in_column[j].add(number[symbol])
    return PLS([[number.get(symbol, 0) for symbol in line] for line in symbols])


def _meaning_of_zero(symbols: list[list[Symbol]], seen: set[Symbol]) -> str:
    """Return "symbol" only if the symbol n is absent and holes have another mark, else "empty"."""
    repeated = any(list(line).count(0) > 1 for line in (*symbols, *zip(*symbols)))
    kinds = {type(symbol) for symbol in seen - {0, None}}
    if len(symbols) in seen or kinds == {str} or (repeated and None not in seen):
        return "empty"
    if None in seen and not repeated:
        return "symbol"
    raise InputError(
        "it is ambiguous whether 0 is a symbol or an empty cell; "
        "settle it with --zero symbol or --zero empty"
    )


def _numbering(seen: set[Symbol], n: int, from_zero: bool) -> dict[Symbol, int]:
    """Number the symbols. Letters count from A, or follow the digits, or are just sorted."""
    shift = 1 if from_zero else 0
    numbers: dict[Symbol, int] = {s: s + shift for s in seen if isinstance(s, int)}
    first = _DIGITS + shift + 1 if numbers else 1
    letters: dict[Symbol, int] = {}
    for symbol in seen:
        if isinstance(symbol, str):
            letter = symbol if n > _LETTERS else symbol.upper()[0]
            letters[symbol] = first + ord(letter) - ord("A")
    if not numbers and not all(1 <= value <= n for value in letters.values()):
        ranks = sorted(set(letters.values()))
        letters = {letter: ranks.index(value) + 1 for letter, value in letters.items()}
    return numbers | letters
