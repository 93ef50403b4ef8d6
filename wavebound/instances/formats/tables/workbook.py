"""From an xlsx workbook to its sheets as tables."""

import io
import warnings
import zipfile
from typing import TYPE_CHECKING

from wavebound.instances.formats.tables.table import COMMENT, Row, Table, spelled
from wavebound.instances.formats.text import tidy
from wavebound.problems import limits
from wavebound.problems.errors import InputError

if TYPE_CHECKING:
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet


def sheets(content: bytes) -> dict[str, Table | InputError]:
    """Return the sheets that hold anything, by name.

    A faulty sheet is returned as its error, which matters only if that sheet is used.
    """
    try:
        _check_archive(content)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return _Workbook(content).sheets()
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parts raise
        raise InputError(f"not a readable xlsx workbook: {error!r}") from None


def _check_archive(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if not any(name.startswith("xl/") for name in archive.namelist()):
            raise InputError("this is a zip archive, and no xlsx workbook; unpack or convert it")
        unpacked = sum(member.file_size for member in archive.infolist())
    limits.within(unpacked, limits.FILE_BYTES, "bytes in the unpacked workbook")


class _Workbook:
    """A workbook that is opened twice, to see both the formulas and their stored values."""

    def __init__(self, content: bytes) -> None:
        from openpyxl import load_workbook

        self._formulas = load_workbook(io.BytesIO(content), read_only=True, data_only=False)
        self._values = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        self._cells_read = 0

    def sheets(self) -> dict[str, Table | InputError]:
        found: dict[str, Table | InputError] = {}
        for formulas, values in zip(self._formulas.worksheets, self._values.worksheets):
            try:
                table = self._table(formulas, values)
            except InputError as error:
                found[formulas.title] = error
                continue
            if table.filled:
                found[formulas.title] = table
        return found

    def _table(self, formulas: "ReadOnlyWorksheet", values: "ReadOnlyWorksheet") -> Table:
        formulas.reset_dimensions()  # a sheet may declare any size
        values.reset_dimensions()
        table = Table([], workbook=True)
        for line, (written, stored) in enumerate(zip(formulas.iter_rows(), values.iter_rows()), 1):
            self._cells_read += 1 + len(stored)
            limits.within(self._cells_read, limits.CELLS, "cells")
            limits.within(line, limits.LINES, "lines")
            row = Row(line, [tidy(spelled(c.value)).strip().replace("\n", " ") for c in stored])
            if any(map(_lacks_value, written, stored)):
                raise row.error("a formula has no stored value; open and save the file")
            if not COMMENT.match("".join(row.cells)):
                table.rows.append(row)
        return table


def _lacks_value(written: "ReadOnlyCell", stored: "ReadOnlyCell") -> bool:
    # A formula that gives an empty string has no value either, but is marked as text.
    is_text = stored.data_type in ("s", "str")
    return written.data_type == "f" and stored.value is None and not is_text
