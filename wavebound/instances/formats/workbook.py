"""From an xlsx workbook to its sheets as tables."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

from wavebound.instances.formats.table import COMMENT, Row, Table, spelled
from wavebound.instances.formats.text import tidy
from wavebound.problems import limits
from wavebound.problems.errors import InputError


def sheets(content: bytes) -> dict[str, Table | InputError]:
    """The sheets that hold anything. A sheet's fault matters only if the sheet is used."""
    import openpyxl

    def opened(values: bool) -> list[Any]:
        return openpyxl.load_workbook(
            io.BytesIO(content), read_only=True, data_only=values
        ).worksheets

    found, cells = dict[str, Table | InputError](), [0]
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if not any(name.startswith("xl/") for name in archive.namelist()):
                raise InputError(
                    "this is a zip archive, and no xlsx workbook; unpack or convert it"
                )
            unpacked = sum(member.file_size for member in archive.infolist())
            limits.within(unpacked, limits.FILE_BYTES, "bytes in the unpacked workbook")
            for formulas, values in zip(opened(False), opened(True)):
                try:
                    if (table := Table(list(_rows(formulas, values, cells)), workbook=True)).filled:
                        found[formulas.title] = table
                except InputError as error:
                    found[formulas.title] = error
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parts raise
        raise InputError(f"not a readable xlsx workbook: {error!r}") from None
    return found


def _rows(formulas: Any, values: Any, cells: list[int]) -> Iterator[Row]:
    def rows(sheet: Any) -> Iterable[tuple]:
        sheet.reset_dimensions()  # a sheet may declare any size
        return sheet.iter_rows()

    for line, (written, computed) in enumerate(zip(rows(formulas), rows(values)), 1):
        cells[0] += 1 + len(computed)
        limits.within(cells[0], limits.CELLS, "cells")
        limits.within(line, limits.LINES, "lines")
        # A formula that gives an empty string has no value either, but is marked as text.
        missing = (b for a, b in zip(written, computed) if a.data_type == "f" and b.value is None)
        if any(cell.data_type not in ("s", "str") for cell in missing):
            raise InputError(f"line {line}: a formula has no stored value; open and save the file")
        words = [tidy(spelled(cell.value)).strip().replace("\n", " ") for cell in computed]
        if not COMMENT.match("".join(words)):
            yield Row(line, words)
