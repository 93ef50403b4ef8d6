"""Partial Latin squares as a row, a column and a symbol on each line."""

import re

import numpy as np

from wavebound.instances.formats import columns
from wavebound.instances.formats.source import Doubt, Source
from wavebound.instances.formats.table import to_integer
from wavebound.problems import limits
from wavebound.problems.errors import InputError
from wavebound.problems.pls import PLS


def read(source: Source, notes: list[str]) -> PLS | None:
    """The first line has the order, and perhaps the number of triples."""
    options, table, rows = source.options, source.table, source.table.filled
    if source.columns or (options.asks_for_network() and not source.forced):
        return None
    top = next(
        (
            i
            for i, row in enumerate(rows[:4])
            if len(row.words) == 3 and to_integer(row.words[0]) is not None
        ),
        None,
    )
    if top is None or any(len(row.words) != 3 for row in rows[top:]):
        return None
    numbers = [[to_integer(word) for word in row.words] for row in rows[top:]]
    if any(value is None or not 0 <= value <= limits.ORDER for row in numbers for value in row):
        return None
    triples, above = np.array(numbers), [" ".join(row.words).lower() for row in rows[:top]]
    named = [
        bool(re.match(r"(r|row|i) (c|col|column|j) \w+$", line)) and line != "i j w"
        for line in above
    ]
    declared = [
        re.fullmatch(r"(?:order |n ?=? ?)?(\d{1,9})(?: (\d{1,9}))?", line) for line in above
    ]
    counts = [int(n) for line in declared if line for n in line.groups() if n]
    sure = (
        source.forced
        or options.problem == "pls"
        or any(line.startswith("r") for line, n in zip(above, named) if n)
    )
    if (
        columns.of_table(table, None).has_ends
        or not sure
        and not (counts or (triples[:, 0] == triples[:, 1]).any())
    ):
        return None
    if len(triples) == 3 and not (source.forced or any(named)):
        if not counts or table.first_index is not None:
            return None  # a grid of order 3
    if counts[1:] not in ([], [len(triples)]):
        raise Doubt(f"it declares {counts[1]} cells, but {len(triples)} follow")
    if not counts:
        raise (InputError if sure and len(triples) > 3 else Doubt)(
            "the order of the square is missing; write it on the first line"
        )
    n = (
        limits.within(counts[0], limits.ORDER, "order")
        if sure
        else min(counts[0], limits.ORDER + 1)
    )
    if n > limits.ORDER or triples.max() > n:
        return None
    places, symbols = _first(triples[:, :2], n), _first(triples[:, 2], n)
    # Where one part does not tell, it counts as the other does; that only renames its lines.
    if places is None and symbols is None:
        raise Doubt(
            f"it is ambiguous whether the numbers count from 0 or 1, "
            f"as neither 0 nor {n} occurs; write the square as a grid"
        )
    places, symbols = (
        (places if places is not None else symbols or 0),
        (symbols if symbols is not None else places or 0),
    )
    row, column, symbol = (triples - [places, places, symbols]).T
    grid = np.zeros((n, n), dtype=int)
    grid[row, column] = symbol + 1
    if np.count_nonzero(grid) < len(triples):
        raise Doubt("a cell is given twice")
    notes.append(f"rows and columns count from {places}, symbols from {symbols}")
    notes += columns.of_titles([row for row, a, b in zip(rows, named, declared) if not (a or b)])
    try:
        return PLS(grid)
    except InputError as error:
        raise Doubt(str(error)) from None


def _first(values: np.ndarray, n: int) -> int | None:
    if 0 in values and n in values:
        raise Doubt(f"both 0 and {n} occur, which order {n} does not allow")
    return 0 if 0 in values else 1 if n in values else None
