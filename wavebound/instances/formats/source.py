"""A file as readers see it, and the rule that picks the one reading."""

import re
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, TypeVar
from xml.etree.ElementTree import Element

from wavebound.instances.formats import arrays, foreign, table, text, workbook
from wavebound.instances.formats.options import Options, Roles
from wavebound.instances.formats.table import Table
from wavebound.problems.errors import InputError
from wavebound.runtime.files import PathLike

T = TypeVar("T")


class Doubt(InputError):
    """The file looks like a reader's own but does not read as such, so it may be another's."""


class Source:
    """Of ``text``, ``json``, ``xml`` and ``sheets``, at most one is filled."""

    def __init__(self, path: PathLike, options: Options, notes: list[str]) -> None:
        self.options, self.notes = options, notes
        self.columns: Roles = None
        self.forced = False  # the user has named the format
        self.text, self.sheets = "", dict[str, Table | InputError]()
        self.json: Any = None
        self.xml: Element | None = None
        self.wanted_sheet = "link|edge|fib"
        content = text.read_bytes(path)
        if name := foreign.binary(content):
            raise InputError(f"this is {name}")
        if content.startswith(b"PK\x03\x04"):
            self.sheets = workbook.sheets(content)
        elif content.startswith(b"\x93NUMPY"):
            self.table = arrays.from_npy(content)
        else:
            self._parse(text.decode(content, options.encoding, notes))

    def _parse(self, decoded: str) -> None:
        first = decoded.lstrip()[:1]
        if first in ("{", "["):
            try:
                self.json = text.parse_json(decoded)
            except InputError:
                if first == "{" or not (printed := arrays.from_assignments(decoded, self.notes)):
                    raise
                self.table = printed
        elif first == "<":
            self.xml = text.parse_xml(text.tidy(decoded))
        else:
            self.text = text.tidy(decoded)

    @property
    def fields(self) -> Mapping[str, Any]:
        """Of a JSON object."""
        return self.json if isinstance(self.json, Mapping) else {}

    def sheet(self, name: str) -> Table:
        if isinstance(found := self.sheets[name], InputError):
            raise InputError(f"sheet {name!r}: {found}")
        return found

    @cached_property
    def table(self) -> Table:
        """Raises for a file that is no table, with what it is."""
        if self.xml is not None:
            raise InputError(f"unknown format: XML of <{self.xml.tag[:40]}>")
        if self.json is not None:
            if listed := arrays.from_json(self.json, self.notes):
                return listed
            keys = ", ".join(key[:30] for key in list(self.fields)[:8])
            raise InputError(f"unknown format: JSON with the fields {keys or '(none)'}")
        if self.sheets:
            first, *others = self.sheets
            if re.match("(nodes?|cities|sites|links?|edges|demands?|traffic)$", first, re.I):
                named = (name for name in self.sheets if re.match(self.wanted_sheet, name, re.I))
                first = next(named, first)
            self.notes += [f"only the sheet {first!r} was read"] * bool(others)
            return self.sheet(first)
        if printed := arrays.from_assignments(self.text, self.notes):
            return printed
        if not self.forced and (name := foreign.textual(self.text)):
            raise InputError(f"unknown format: this looks like {name}")
        return table.from_text(self.text, self.notes)


def choose(
    readers: Mapping[str, Callable[[list[str]], T | None]],
    notes: list[str],
    advice: Callable[[str], str],
) -> tuple[str, T] | None:
    """The name and result of the one reading that fits.

    A reader takes a list for its notes. It returns None if the file is not its own, raises
    ``Doubt`` if it may be, and raises any other ``InputError`` if it is its own but damaged.
    """
    fitting, doubts, faults = list[tuple[str, T, list[str]]](), list[str](), list[str]()
    for name, reader in readers.items():
        try:
            found = reader(own := list[str]())
        except InputError as error:
            (doubts if isinstance(error, Doubt) else faults).append(f"as {name}, {error}")
            continue
        if found is not None and all(found != other for _, other, _ in fitting):
            fitting.append((name, found, own))
    choices = " or ".join(advice(name) for name, _, _ in fitting)
    if faults:
        raise InputError("; ".join(faults) + f"; otherwise give {choices}" * bool(fitting))
    if len(fitting) > 1:
        raise InputError(f"the layout is ambiguous; settle it with {choices}")
    if not fitting and doubts:
        raise Doubt("; ".join(doubts))
    for name, found, own in fitting:
        notes += own
        return name, found
    return None
