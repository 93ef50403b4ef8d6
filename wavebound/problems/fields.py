"""Checks on single values, shared by instances and solutions."""

import difflib
import numbers
import reprlib
from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from decimal import Decimal
from typing import Any

import numpy as np

from wavebound.problems.errors import InputError

Node = int | str
FORMAT = 1
# Columns go by their position, unless these headings say that the two ends stand reversed.
_TARGET_FIRST = {("target", "source"), ("destination", "source"), ("to", "from"), ("dst", "src")}


def show(value: object) -> str:
    """A value as it appears in a message: quoted, and cut if it is long."""
    return reprlib.repr(value)


def whole_number(value: Any, place: str) -> int:
    """Any integer. Booleans and fractions are refused; 3.0 is 3."""
    whole = isinstance(value, float | np.floating) and float(value).is_integer()
    if not (whole or type(value) is int or isinstance(value, np.integer)):
        raise InputError(f"{place}: expected an integer, got {show(value)}")
    return int(value)


def integer(value: Any, place: str, low: int = 0, high: int | None = None) -> int:
    """A ``whole_number`` in ``low..high``."""
    if type(value) is not int:
        value = whole_number(value, place)
    if value < low:
        raise InputError(f"{place}: must be at least {low}, got {show(value)}")
    if high is not None and value > high:
        raise InputError(f"{place}: must be at most {high:,}, got {show(value)}")
    return value


def length(value: Any, place: str) -> int | float:
    """A finite number of 0 or more, as an integer if it is whole."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise InputError(f"{place}: expected a length, got {show(value)}")
    if value != value or not 0 <= value < 1e15:  # type: ignore[operator]
        raise InputError(f"{place}: a length must be at least 0 and below 1e15, got {show(value)}")
    # A narrow float stands for the decimal that it prints as.
    number = float(str(value) if isinstance(value, np.floating) else value)
    return int(number) if number.is_integer() else number


def node(value: Any, place: str) -> Node:
    if type(value) is int:
        return value
    if isinstance(value, np.integer):
        return int(value)
    if isinstance(value, str):
        return text(value, place)
    raise InputError(f"{place}: a node is a string or an integer, got {show(value)}")


def text(value: Any, place: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{place}: expected a string, got {show(value)}")
    if not value.isascii() and any("\ud800" <= letter <= "\udfff" for letter in value):
        raise InputError(f"{place}: {value!a} is not valid Unicode")
    return str(value)


def callback(value: Any, place: str) -> None:
    if value is not None and not callable(value):
        raise InputError(f"{place}: expected a function, got {show(value)}")


def items(value: Any, place: str, length: int | None = None) -> Sequence[Any]:
    """A list, tuple, array, data frame, view of a graph or other iterable, as a sequence."""
    if not isinstance(value, list | tuple):
        value = _listed(value, place)
    if length is not None and len(value) != length:
        raise InputError(f"{place}: expected {length} entries, got {len(value)}")
    return value


def _listed(value: Any, place: str) -> list[Any]:
    if isinstance(value, np.ndarray):
        value = plain(value)
    if is_table(value):
        return _rows(value)
    if is_edge_view(value):
        return list(value())  # without the keys of a multigraph
    # The nodes of a graph are a mapping too, but also a set.
    dictionary = isinstance(value, Mapping) and not isinstance(value, Set)
    if dictionary or isinstance(value, str | bytes) or not isinstance(value, Iterable):
        raise InputError(f"{place}: expected a list, got {show(value)}")
    return list(value)


def is_table(value: object) -> bool:
    """Whether this is a pandas data frame or series. Asking so does not import pandas."""
    return hasattr(value, "iloc") and hasattr(value, "to_numpy")


def is_edge_view(value: object) -> bool:
    """Whether this is the ``edges`` of a networkx graph."""
    return isinstance(value, Mapping) and type(value).__name__.endswith("EdgeView")


def _rows(table: Any) -> list[Any]:
    """The rows of a data frame, or the entries of a single column. The index is left out."""
    if table.ndim == 1:
        return plain(table.to_numpy())
    columns = [plain(table.iloc[:, j].to_numpy()) for j in range(table.shape[1])]
    if len(columns) == 1:
        return columns[0]
    if tuple(str(heading).lower() for heading in table.columns[:2]) in _TARGET_FIRST:
        columns[:2] = columns[1], columns[0]
    return [list(row) for row in zip(*columns)]


def record(
    value: Any, place: str, required: Collection[str], optional: Collection[str] = ()
) -> Mapping[str, Any]:
    """A JSON object with all the required fields and no unknown one."""
    if not isinstance(value, Mapping):
        raise InputError(f"{place}: expected an object, got {show(value)}")
    for key in value:
        if key not in required and key not in optional:
            raise InputError(f"{place}: {unknown('field', key, [*required, *optional])}")
    for key in required:
        if key not in value:
            raise InputError(f"{place}: the field {key!r} is missing")
    return value


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """The message for a name that is not among the known ones."""
    choices = list(known)
    close = difflib.get_close_matches(str(name)[:100], choices, n=1)
    hint = f" (did you mean {close[0]!r}?)" if close else ""
    return f"unknown {kind} {show(name)}{hint}; known: {', '.join(choices) or 'none'}"


def check_format(data: Mapping[str, Any], newest: int = FORMAT) -> None:
    """Refuse a stored object that a newer release wrote."""
    version = integer(data.get("format", FORMAT), "format", 1)
    if version > newest:
        raise InputError(
            f"format {show(version)} is newer than this release reads (format {newest}); "
            "upgrade wavebound"
        )


def plain(value: Any) -> Any:
    """A copy made of JSON's own types."""
    if type(value) is int or type(value) is str:
        return value
    if isinstance(value, np.ndarray | np.generic):
        narrow = value.dtype.kind == "f" and value.itemsize < 8  # as in ``length``
        return (np.asarray(value).astype(str).astype(float) if narrow else value).tolist()
    if isinstance(value, Mapping) and not isinstance(value, Set):
        return {key: plain(entry) for key, entry in value.items()}
    if isinstance(value, Set):  # sorted, so that equal sets give equal digests
        return sorted(map(plain, value), key=repr)
    if isinstance(value, list | tuple | range):
        return [plain(entry) for entry in value]
    return value
