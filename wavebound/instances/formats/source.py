"""An opened file, as the classifier and the readers see it."""

import re
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple
from xml.etree.ElementTree import Element

from wavebound.instances.formats import foreign, notices, text
from wavebound.instances.formats.options import Options
from wavebound.instances.formats.shapes import document
from wavebound.instances.formats.shapes.document import Part, Record
from wavebound.instances.formats.shapes.outline import Outline
from wavebound.instances.formats.tables import arrays, columns, headings, splitting, workbook
from wavebound.instances.formats.tables.roles import Roles
from wavebound.instances.formats.tables.table import Table
from wavebound.instances.topology import Topology
from wavebound.problems.errors import InputError
from wavebound.runtime.files import PathLike

_ZIP_MARK = b"PK\x03\x04"
_NUMPY_MARK = b"\x93NUMPY"
_WRAPPER_DEPTH = 3  # YANG wraps GNPy's data in up to two further objects


class NetworkWithDemands(NamedTuple):
    """A network, and a table of demands from the same file that is still to be read."""

    network: Topology
    demands: Table


class Source:
    """A file's content. At most one of ``text``, ``json``, ``xml`` and ``sheets`` is filled.

    Args:
        roles: The roles that the user gave to this file's columns.
        wanted: "links", "demands", "routes" or "occupied": the part to take where the file has
            several.
    """

    def __init__(
        self, path: PathLike, options: Options, roles: Roles, wanted: str, notes: list[str]
    ) -> None:
        self.options, self.roles, self.wanted, self.notes = options, roles, wanted, notes
        self.text = ""
        self.json: object = None
        self.xml: Element | None = None
        self.sheets: dict[str, Table | InputError] = {}
        content = text.read_bytes(path)
        if name := foreign.binary(content):
            raise InputError(f"this is {name}")
        if content.startswith(_ZIP_MARK):
            self.sheets = workbook.sheets(content)
        elif content.startswith(_NUMPY_MARK):
            self.table = arrays.from_npy(content)
        else:
            self._parse(text.decode(content, options.encoding, notes))

    def _parse(self, decoded: str) -> None:
        start = decoded.lstrip()
        has_section_title = re.match(r"\[[A-Za-z][\w ]*\][,;\s]*\n", start)
        if start.startswith("<"):
            self.xml = text.parse_xml(text.tidy(decoded))
        elif not start.startswith(("{", "[")) or has_section_title:
            self.text = text.tidy(decoded)
        elif splitting.is_list_of_tuples(decoded):
            self.table = splitting.from_text(text.tidy(decoded), self.notes)
        else:
            try:
                self.json = text.parse_json(decoded)
            except InputError:
                # An array as NumPy or MATLAB prints it starts like JSON.
                printed = start.startswith("[") and arrays.from_assignments(decoded, self.notes)
                if not printed:
                    raise
                self.table = printed

    @property
    def forced(self) -> bool:
        """Whether the user has named this file's format."""
        return self.wanted == "links" and self.options.format is not None

    @property
    def fields(self) -> Record:
        """The fields of a JSON object, or none if the file is something else."""
        return self.json if isinstance(self.json, Mapping) else {}

    def holder_of(self, key: str) -> Record:
        """Return the JSON object with this field: the file's own, or one in a GNPy wrapper."""
        level = [self.fields]
        for _ in range(_WRAPPER_DEPTH):
            for data in level:
                if key in data:
                    return data
            inner = (value for data in level for name, value in data.items() if "gnpy" in name)
            level = [value for value in inner if isinstance(value, Mapping)]
        return {}

    @cached_property
    def outline(self) -> Outline:
        """The lists in a JSON or XML file."""
        if self.xml is not None:
            return Outline({self.xml.tag: document.from_xml(self.xml)})
        return Outline(self.json)

    def sheet(self, name: str) -> Table:
        found = self.sheets[name]
        if isinstance(found, InputError):
            raise InputError(f"sheet {name!r}: {found}")
        return found

    @cached_property
    def table(self) -> Table:
        """The file as a table. For a file that is none, the error says what it is."""
        if self.xml is not None or self.json is not None:
            return self._table_in_document()
        if self.sheets:
            name = self._wanted_sheet()
            if len(self.sheets) > 1:
                self.notes.append(f"only the sheet {name!r} was read")
            return self.sheet(name)
        if printed := arrays.from_assignments(self.text, self.notes):
            return printed
        if not self.forced and (kind := foreign.textual(self.text)):
            raise InputError(f"unknown format: this looks like {kind}")
        return splitting.from_text(self.text, self.notes)

    def _wanted_sheet(self) -> str:
        """Choose the first sheet, unless the names of the sheets point to another."""
        first = next(iter(self.sheets))
        named = [name for name in self.sheets if headings.part_named(name) == self.wanted]
        if self.wanted == "links":
            named += [name for name in self.sheets if name.lower() in ("network", "topology")]
        elif self.wanted != "demands":
            return next((name for name in self.sheets if self.wanted in name.lower()), first)
        if not named or first in named:
            return first
        if headings.part_named(first):
            return named[0]
        if len(headings.tokens(named[0])) > 1:
            return first  # such as "Link costs"
        if columns.of_table(self.sheet(first)).has_ends:
            raise InputError(
                f"both the sheets {first!r} and {named[0]!r} may hold the {self.wanted}; "
                "save the one to read as a file of its own"
            )
        return named[0]

    def _table_in_document(self) -> Table:
        part = self._wanted_part()
        table = None
        if part is not None:
            sizes = [
                (key, value)
                for key, value in self.fields.items()
                if key.lower() in arrays.SIZE_NAMES and type(value) is int
            ]
            size_key, size = sizes[0] if sizes and part.form == "rows" else (None, None)
            table = arrays.from_json(part.entries, size)
            unused = [key for key in self.fields if key not in (size_key, *part.path[:1])]
            self.notes += notices.dropped("field", unused)
        if table is not None:
            return table
        if self.xml is not None:
            raise InputError(f"unknown format: XML of <{self.xml.tag:.40}>")
        keys = ", ".join(f"{key:.30}" for key in list(self.fields)[:8])
        raise InputError(f"unknown format: JSON with the fields {keys or '(none)'}")

    def _wanted_part(self) -> Part | None:
        """Choose the list of a document that is its table: the one so named, or the only one."""
        if self.wanted == "links":
            named = self.outline.links()
        elif self.wanted == "demands":
            named = self.outline.demands()
        else:
            named = next((part for part in self.outline.parts if part.path == (self.wanted,)), None)
        lists = [part for part in self.outline.parts if part.form != "values"]
        if named is None and len(lists) == 1:
            named = lists[0]
        if named is None or named.form in ("neighbors", "adjacency", "amounts", "unread"):
            return None
        return named
