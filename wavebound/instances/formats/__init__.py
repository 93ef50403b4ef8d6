"""Reading instances from files."""

import dataclasses
import json
from pathlib import Path
from typing import Any

from wavebound.problems import fields, from_dict
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError
from wavebound.problems.pls import PLS
from wavebound.runtime.files import PathLike


def _text(path: PathLike) -> str:
    try:
        return Path(path).read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise InputError(f"{path}: cannot read: {getattr(error, 'strerror', error)}") from None


def read_json(path: PathLike) -> Any:
    try:
        return json.loads(_text(path))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None


def _pls(text: str) -> PLS:
    """``order N``, then N rows of the symbols 0..N-1, with -1 for empty."""
    header, *rows = (line.split() for line in text.splitlines() if line.strip())
    try:
        order, grid = int(header[-1]), [[int(entry) + 1 for entry in row] for row in rows]
    except ValueError as error:
        raise InputError(f"expected integers: {error}") from None
    return PLS(fields.items(grid, "rows", order))


def _counted_pairs(path: PathLike) -> list[list[int]]:
    """A ``.net`` or ``.trf`` file: a header that ends in the count, then one pair a line."""
    try:
        header, *pairs = (
            [int(w) for w in line.split()] for line in _text(path).strip().splitlines()
        )
        return list(fields.items(pairs, "lines", header[-1]))
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def load(
    path: PathLike, *, problem: str | None = None, demands: PathLike | None = None
) -> Instance:
    """Read instance JSON or a ``.pls`` file; ``problem`` overrides the one that it names."""
    if demands is not None:
        links = list({frozenset(arc): arc for arc in _counted_pairs(path)}.values())
        network = {"links": links, "requests": _counted_pairs(demands), "directed": True}
        return from_dict({"problem": problem or "rwa", "name": Path(demands).stem, **network})
    text = _text(path)
    data = None if text.lstrip().startswith("order") else read_json(path)
    try:
        data = _pls(text).to_dict() if data is None else data
        instance = from_dict({**data, "problem": problem} if problem else data)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return instance if instance.name else dataclasses.replace(instance, name=Path(path).stem)
