"""Checks on single values, shared by instances, solutions and proofs.

A check takes a value that may be anything, and the *place* where it stands, such as ``paths[3]``.
It returns the value in its clean form, or raises an ``InputError`` that starts with the place.
"""

import dataclasses
import difflib
import numbers
import reprlib
from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from decimal import Decimal
from typing import Any, TypeGuard

import numpy as np

from wavebound.problems.errors import InputError

Node = int | str  # the name of a node
JsonObject = dict[str, Any]

FORMAT = 1  # the version of the JSON form of an instance
# Below this, a float holds every whole length or coordinate exactly.
NUMBER_LIMIT = 1e15
# Only so many letters of an unknown name are compared with the known ones, which is slow.
_COMPARED_LETTERS = 100
# The headings by which a data frame says which of its columns hold the two ends.
_SOURCE_HEADINGS = {"source", "src", "from", "origin", "u"}
_TARGET_HEADINGS = {"target", "destination", "dst", "dest", "to", "v"}
# The positions of the source and the target, in a data frame that begins with its ends.
_SOURCE_FIRST = (0, 1)
_TARGET_FIRST = (1, 0)


def show(value: object) -> str:
    """Write a value for a message: quoted, and cut if it is long."""
    return reprlib.repr(value)


def whole_number(value: object, place: str) -> int:
    """Read any integer. Booleans and fractions are refused, and 3.0 is read as 3."""
    if type(value) is int:
        return value
    if isinstance(value, np.integer):
        return int(value)
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return int(value)
    raise InputError(f"{place}: expected an integer, got {show(value)}")


def integer(value: object, place: str, low: int = 0, high: int | None = None) -> int:
    """Read a ``whole_number`` from ``low`` to ``high``, both included."""
    if type(value) is not int:  # the common case is spared a call
        value = whole_number(value, place)
    if value < low:
        raise InputError(f"{place}: must be at least {low}, got {show(value)}")
    if high is not None and value > high:
        raise InputError(f"{place}: must be at most {high:,}, got {show(value)}")
    return value


def length(value: Any, place: str) -> int | float:
    """Read a finite number of 0 or more, as an integer if it is whole."""
    is_number = isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)
    if not is_number:
        raise InputError(f"{place}: expected a length, got {show(value)}")
    is_nan = value != value
    if is_nan or not 0 <= value < NUMBER_LIMIT:
        raise InputError(f"{place}: a length must be at least 0 and below 1e15, got {show(value)}")
    if isinstance(value, np.floating):
        value = str(value)  # a float32 stands for the decimal that it prints as
    number = float(value)
    return int(number) if number.is_integer() else number


def node(value: object, place: str) -> Node:
    """Read the name of a node, which is an integer or a string."""
    if type(value) is int:
        return value
    if isinstance(value, np.integer):
        return int(value)
    if isinstance(value, str):
        return text(value, place)
    raise InputError(f"{place}: a node is a string or an integer, got {show(value)}")


def text(value: object, place: str) -> str:
    """Read a string. One with a lone surrogate is refused, since no file could store it."""
    if not isinstance(value, str):
        raise InputError(f"{place}: expected a string, got {show(value)}")
    if not value.isascii() and any("\ud800" <= letter <= "\udfff" for letter in value):
        raise InputError(f"{place}: {value!a} is not valid Unicode")
    return str(value)


def callback(value: object, place: str) -> None:
    """Require a function or None."""
    if value is not None and not callable(value):
        raise InputError(f"{place}: expected a function, got {show(value)}")


def items(value: object, place: str, length: int | None = None) -> Sequence[Any]:
    """Read a list, array, data frame, view of a graph or other iterable as a sequence.

    With ``length``, it must have that many entries. The entries themselves are not checked.
    """
    if not isinstance(value, list | tuple):
        value = _listed(value, place)
    if length is not None and len(value) != length:
        raise InputError(f"{place}: expected {length} entries, got {len(value)}")
    return value


def _listed(value: Any, place: str) -> list[object]:
    if isinstance(value, np.ndarray):
        value = plain(value)
    if is_table(value):
        return _rows(value, place)
    if is_edge_view(value):
        return list(value())  # without the keys of a multigraph
    if _is_dictionary(value) or isinstance(value, str | bytes) or not isinstance(value, Iterable):
        raise InputError(f"{place}: expected a list, got {show(value)}")
    return list(value)


def _is_dictionary(value: object) -> TypeGuard[Mapping[object, object]]:
    # The nodes of a networkx graph are a mapping too, but they are meant as a set.
    return isinstance(value, Mapping) and not isinstance(value, Set)


def is_table(value: object) -> bool:
    """Tell whether this is a pandas data frame or series, without importing pandas."""
    return hasattr(value, "iloc") and hasattr(value, "to_numpy")


def is_edge_view(value: object) -> bool:
    """Tell whether this is the ``edges`` of a networkx graph, without importing networkx."""
    return isinstance(value, Mapping) and type(value).__name__.endswith("EdgeView")


def end_columns(table: Any) -> tuple[int, int] | None:
    """Find the columns of a data frame that are headed as the source and the target."""
    headings = [str(heading).strip().lower() for heading in getattr(table, "columns", ())]
    sources = [j for j, heading in enumerate(headings) if heading in _SOURCE_HEADINGS]
    targets = [j for j, heading in enumerate(headings) if heading in _TARGET_HEADINGS]
    if not sources or not targets:
        return None
    return sources[0], targets[0]


def _rows(table: Any, place: str) -> list[object]:
    """List the rows of a data frame, or the entries of a single column, without the index."""
    if table.ndim == 1:
        return plain(table.to_numpy())
    columns = [plain(table.iloc[:, j].to_numpy()) for j in range(table.shape[1])]
    if len(columns) == 1:
        return columns[0]
    ends = end_columns(table)
    if ends == _TARGET_FIRST:
        columns[0], columns[1] = columns[1], columns[0]
    elif ends not in (None, _SOURCE_FIRST):
        raise InputError(
            f"{place}: a data frame is read by position, so put its source and target first, or "
            f"give its rows as lists; its columns are {show(list(table.columns))}"
        )
    return [list(row) for row in zip(*columns)]


def record(
    value: object, place: str, required: Collection[str], optional: Collection[str] = ()
) -> Mapping[str, Any]:
    """Read a JSON object that has all the required fields and no unknown one."""
    if not isinstance(value, Mapping):
        raise InputError(f"{place}: expected an object, got {show(value)}")
    for key in value:
        if key not in required and key not in optional:
            raise InputError(f"{place}: {unknown('field', key, [*required, *optional])}")
    for key in required:
        if key not in value:
            raise InputError(f"{place}: the field {key!r} is missing")
    return value


def construct(kind: type, value: object, place: str, ignored: Collection[str] = ()) -> Any:
    """Build a data class from a JSON object with its fields, and perhaps the ``ignored`` ones."""
    required = []
    optional = []
    for declared in dataclasses.fields(kind):
        if declared.default is declared.default_factory is dataclasses.MISSING:
            required.append(declared.name)
        else:
            optional.append(declared.name)
    given = record(value, place, required, [*optional, *ignored])
    return kind(**{name: entry for name, entry in given.items() if name not in ignored})


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """Write the message for a name that is not among the known ones, with the closest of them."""
    choices = list(known)
    close = difflib.get_close_matches(str(name)[:_COMPARED_LETTERS], choices, n=1)
    hint = f" (did you mean {close[0]!r}?)" if close else ""
    return f"unknown {kind} {show(name)}{hint}; known: {', '.join(choices) or 'none'}"


def check_format(data: Mapping[str, object], newest: int = FORMAT) -> None:
    """Refuse a stored object that a newer release wrote."""
    version = integer(data.get("format", FORMAT), "format", 1)
    if version > newest:
        raise InputError(
            f"format {show(version)} is newer than this release reads (format {newest}); "
            "upgrade wavebound"
        )


def plain(value: object) -> Any:
    """Copy a value into JSON's own types, as far as it has such a form."""
    if type(value) is int or type(value) is str:
        return value
    if isinstance(value, np.ndarray | np.generic):
        if value.dtype.kind == "f" and value.itemsize < np.dtype(float).itemsize:
            # A float32 stands for the decimal that it prints as.
            return np.asarray(value).astype(str).astype(float).tolist()
        return value.tolist()
    if isinstance(value, Set):  # sorted, so that equal sets give equal digests
        return sorted(map(plain, value), key=repr)
    if isinstance(value, Mapping):
        return {key: plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(entry) for entry in value]
    return value
