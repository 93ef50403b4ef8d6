"""Splitting a table into titles, header and data, and finding the role of each column.

The *header* is the row that has a *heading* for each column. A *title* is any other row that is not
data, such as a caption. A column's *role* says what it holds, such as "source" or "length". The
source and the target are a row's two *ends*. Start reading at ``of_table``.
"""

import re
from collections import Counter
from dataclasses import dataclass, field, replace

from wavebound.instances.formats import notices
from wavebound.instances.formats.tables import headings, roles
from wavebound.instances.formats.tables.headings import ENDS
from wavebound.instances.formats.tables.roles import Roles
from wavebound.instances.formats.tables.table import (
    SAMPLE_ROWS,
    TOP_ROWS,
    Row,
    Table,
    is_number,
    lines_of,
    used_columns,
    width_of,
)
from wavebound.problems import fields
from wavebound.problems.errors import InputError

TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|totale):?", re.I)
_ARROWS = ("--", "->", "<->", "\u2192", "\u2194")
_LAST_ROWS = 50  # the usual width of a row is taken from these, far from any titles
_WORDS_IN_HEADING = 4  # at most, where white space has parted a heading
_ENDS_AND_ONE_COLUMN = 3


@dataclass
class Columns:
    """The rows of data in a table, and what is known of their columns.

    Attributes:
        rows: The rows of data.
        names: The headings, if there is a header.
        roles: The role of each column that has one. Of two columns with the same role, the one
            that comes first in this dictionary counts, which need not be the left one.
        titles: The rows that are neither header nor data.
        given: The columns whose roles are the user's choice.
    """

    rows: list[Row]
    names: list[str] = field(default_factory=list)
    roles: dict[int, str] = field(default_factory=dict)
    titles: list[Row] = field(default_factory=list)
    given: frozenset[int] = frozenset()

    def __post_init__(self) -> None:
        self.width = width_of(self.rows)

    def place(self, role: str) -> int | None:
        """Return the column that has this role."""
        return next((i for i, found in self.roles.items() if found == role), None)

    def has(self, role: str) -> bool:
        return role in self.roles.values()

    @property
    def has_ends(self) -> bool:
        return self.has("source") and self.has("target")

    def column(self, i: int | None) -> list[str]:
        """Return each row's cell in a column, or "" where it has none."""
        return [row.cells[i] if i is not None and i < len(row.cells) else "" for row in self.rows]

    def of(self, role: str) -> list[str]:
        """Return each row's cell in the column with this role."""
        return self.column(self.place(role))

    def ends(self) -> list[tuple[str, str]]:
        """Return each row's source and target."""
        return list(zip(self.of("source"), self.of("target")))

    def name(self, i: int | None) -> str:
        """Return a column's heading, or "" if it has none."""
        if i is None or i >= len(self.names):
            return ""
        return self.names[i]

    @property
    def free(self) -> list[int]:
        """The columns that hold something, and have no role yet."""
        return sorted(used_columns(self.rows) - self.roles.keys())

    def numbers_rows(self, i: int) -> bool:
        """Tell whether a column numbers the rows from 0 or 1, as in 1, 2, 3 or L0, L1, L2."""
        starts = set()
        for position, cell in enumerate(self.column(i)):
            numbered = re.fullmatch(r"(\D{0,20})(\d{1,9})", cell)
            if not numbered:
                return False
            starts.add((numbered[1], int(numbered[2]) - position))
        return len(starts) == 1 and starts.pop()[1] in (0, 1)

    def with_roles(self, **places: int) -> "Columns":
        """Return a copy in which these free columns have roles."""
        return replace(self, roles={i: role for role, i in places.items()} | self.roles)

    def without_roles(self, *unwanted: str) -> "Columns":
        return replace(self, roles={i: r for i, r in self.roles.items() if r not in unwanted})

    def report(self, *used: str) -> list[str]:
        """Return the notes that account for every column and title, given the roles in use."""
        taken = {}
        for role in used:
            i = self.place(role)
            if i is not None and self.name(i):
                taken[i] = f"{role} {notices.quoted(self.name(i))}"
            elif i is not None:
                taken[i] = f"{role} column {i + 1}"
        left = [self.name(i) or i + 1 for i in sorted(used_columns(self.rows) - taken.keys())]
        return [
            ", ".join(taken.values()),
            *notices.dropped("column", left),
            *notices.titles(lines_of(self.titles)),
        ]


def of_table(table: Table, given: Roles = None) -> Columns:
    """Find a table's data, with the roles that the user gave, or else those that a header names."""
    rows = _without_decoration(table.filled)
    _refuse_totals(rows)
    body = without_ending(rows, zeros=True)
    found = _by_header(table, body, given) or _under_titles(table, body)
    found.titles += rows[len(body) :]
    return assigned(found, given)


def _without_decoration(rows: list[Row]) -> list[Row]:
    """Remove the arrow from ``a -> b``, and the unit from ``a b 100 km``."""
    if rows and len(rows[-1].cells) > 1 and rows[-1].cells[1] in _ARROWS:
        rows = [Row(row.line, [cell for cell in row.cells if cell not in _ARROWS]) for row in rows]
        rows = [row for row in rows if row.words]
    if len(rows) > 1 and all(len(row.words) > 1 and row.cells[-1] == "km" for row in rows):
        rows = [Row(row.line, row.cells[:-1]) for row in rows]
    return rows


def _refuse_totals(rows: list[Row]) -> None:
    if len(rows) < 3:
        return
    word = rows[-1].words[0]
    if TOTAL.fullmatch(word) and not any(word in row.cells for row in rows[:-1]):
        raise rows[-1].error("this looks like a row of totals; remove it")


def without_ending(rows: list[Row], zeros: bool = False) -> list[Row]:
    """Remove a last line that only marks the end of the data, such as END or ``-1 -1``.

    With ``zeros``, a line such as ``0 0`` is a mark too. The line stays if an earlier row has its
    word in the first two cells, since that word is then a node.
    """
    if len(rows) < 2:
        return rows
    last = {word.upper() for word in rows[-1].words}
    is_mark = last in ({"END"}, {"EOF"}, {"-1"}) or (zeros and last == {"0"})
    if is_mark and not any(last.intersection(row.cells[:2]) for row in rows[:-1]):
        return rows[:-1]
    return rows


def assigned(found: Columns, given: Roles) -> Columns:
    """Give the columns the roles that the user gave.

    If the user names an end or the path, all other columns are skipped. Otherwise the ends and the
    path stay where they were found, and the other columns lose their roles.
    """
    assignments = roles.parse(given)
    if not assignments:
        return found
    names = [name.casefold() for name in found.names]
    chosen = {}
    for role, column in assignments:
        if isinstance(column, int):
            place = column - 1
        elif column.casefold() in names:
            place = names.index(column.casefold())
        else:
            raise InputError(f"--columns: {fields.unknown('heading', column, found.names)}")
        if not 0 <= place < found.width or place in chosen:
            raise InputError(f"--columns: there is no free column {column} among {found.width}")
        chosen[place] = role
    if {*ENDS, "path"}.intersection(chosen.values()):
        rest = {i: "skip" for i in range(found.width) if i not in chosen}
        return replace(found, roles=chosen | rest, given=frozenset(range(found.width)))
    if set(chosen.values()) <= {"value", "protected"}:  # these add to what the header says
        rest = {i: role for i, role in found.roles.items() if i not in chosen}
    else:
        kept = (*ENDS, "path")
        rest = {i: role for i, role in found.roles.items() if i not in chosen and role in kept}
    return replace(found, roles=chosen | rest, given=frozenset(chosen))


def under(names: list[str], rows: list[Row], titles: list[Row]) -> Columns:
    """Give the rows the roles that this header names.

    A heading that states a role and nothing else is preferred to one that only mentions it.
    """
    meanings = [headings.meaning(name) for name in names]
    ranked = sorted(range(len(names)), key=lambda i: headings.vagueness(names[i]))
    found = Columns(rows, names, {i: meanings[i].role for i in ranked if meanings[i].role}, titles)
    # "start" and "end" beside "source" and "target" are something else.
    for i, role in found.roles.items():
        if role in ENDS and i != found.place(role):
            found.roles[i] = "other"
        if headings.is_length_of_one_span(names[i], names):
            found.roles[i] = "other"
    # "Demand" or "n" above 1, 2, 3 at the left names the rows, and so does an empty heading.
    if found.roles.get(0) in ("count", "path") and len(names) > 2 and found.numbers_rows(0):
        found.roles[0] = "id"
    if names and not names[0]:
        found.roles[0] = "id"
    return found


def _usual_width(rows: list[Row]) -> int:
    """Return the most common number of cells. A tie goes to the later row."""
    widths = Counter(len(row.cells) for row in reversed(rows))
    return max(widths, key=widths.__getitem__, default=0)


def _by_header(table: Table, rows: list[Row], given: Roles) -> Columns | None:
    """Find a header that names both ends, or the user's headings, in a top row or a comment."""
    asked = {column.casefold() for _, column in roles.parse(given) if isinstance(column, str)}
    width = _usual_width(rows[-_LAST_ROWS:])
    comments = _top_comments(table)
    for header in [*rows[:TOP_ROWS], *reversed(comments)]:
        commented = header in comments
        names = header.cells
        if table.spaced or commented:
            names = _rejoined(names, width)
        if commented and width == _ENDS_AND_ONE_COLUMN:
            names = _as_three_headings(names)
        titles = [row for row in rows[:TOP_ROWS] if row.line < header.line]
        below = rows[len(titles) :] if commented else rows[len(titles) + 1 :]
        if asked and asked <= {name.casefold() for name in names}:
            return under(names, below, titles)
        if not _names_ends(names, [row for row in rows[:SAMPLE_ROWS] if row is not header]):
            continue
        if commented:
            # A comment may mention both ends and yet not be the header of the rows below it.
            is_prose = len(names) != width or not below or len(below[0].cells) != width
            follows_counts = any(is_number(row.words[0]) for row in titles)
            if is_prose or follows_counts:
                continue
        found = under(names, below, titles)
        if _is_misaligned(found, width, table.spaced):
            return Columns(below, titles=[*titles, header])
        return found
    return None


def _top_comments(table: Table) -> list[Row]:
    """Return the last comments among the top rows, without the table's empty columns."""
    if not table.rows:
        return []
    end = table.rows[:TOP_ROWS][-1].line
    used = used_columns(table.rows[:SAMPLE_ROWS])
    return [
        Row(row.line, [cell for i, cell in enumerate(row.cells) if cell or i in used])
        for row in [row for row in table.comments if row.line < end][-TOP_ROWS:]
    ]


def _names_ends(names: list[str], other_rows: list[Row]) -> bool:
    """Tell whether the names include a source and a target.

    In "u v" or "start end" the words may be nodes, but other rows would then use them again.
    """
    by_role = {headings.role(name): name for name in names[:SAMPLE_ROWS]}
    if not all(end in by_role for end in ENDS):
        return False
    words = {by_role[end] for end in ENDS}
    return not any(words.intersection(row.cells) for row in other_rows)


def _is_misaligned(found: Columns, width: int, spaced: bool) -> bool:
    """Tell whether the headings do not stand above their columns."""
    if len(found.names) < width and found.numbers_rows(0):
        return True  # the column of ids has no heading
    # If white space has parted a heading, those after it stand too far to the right. That cannot
    # have moved the ends if they are the first two columns.
    last_end = max(found.place("source") or 0, found.place("target") or 0)
    return spaced and len(found.names) > width and last_end > 1


def _rejoined(words: list[str], width: int) -> list[str]:
    """Join headings such as ``Node A`` and ``length (km)``, which white space has parted."""
    if len(words) <= width:
        return words
    names: list[str] = []
    for word in words:
        is_suffix = re.fullmatch(r"[A-Z\d]|[(\[].*|id|node", word, re.I)
        if names and is_suffix and len(names[-1].split(" ")) < _WORDS_IN_HEADING:
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names


def _as_three_headings(words: list[str]) -> list[str]:
    """Read a comment such as ``format: source target holding time`` as three headings."""
    named = words[1:] if words and words[0].endswith(":") else words
    ends, rest = named[: len(ENDS)], named[len(ENDS) :]
    third = " ".join(rest)
    starts_with_ends = tuple(map(headings.role, ends)) == ENDS
    if starts_with_ends and len(rest) < _WORDS_IN_HEADING and headings.role(third):
        return [*ends, third]
    return words


def _under_titles(table: Table, rows: list[Row]) -> Columns:
    """Set aside the titles of a table whose ends no header names. The last may be a header."""
    start = max(len(rows) // 2, min(TOP_ROWS, len(rows) - 1))
    sample = rows[start : start + SAMPLE_ROWS]
    width = _usual_width(sample)
    top = 1 if table.headed else _count_titles(rows, sample, width)
    if rows and top:
        names = rows[top - 1].cells
        if table.spaced:
            names = _rejoined(names, width)
        if len(names) == width and not any(map(is_number, names)) and any(names[1:]):
            return under(names, rows[top:], rows[: top - 1])
    return Columns(rows[top:], titles=rows[:top])


def _count_titles(rows: list[Row], sample: list[Row], width: int) -> int:
    """Count the titles at the top of the rows.

    A title is unlike the sample of data: it has another width, or text where the sample has
    numbers. It also names no node, which means that the other rows do not use its words.
    """
    full = [row for row in sample if len(row.cells) == width]
    numeric = [all(is_number(row.cells[i]) for row in full) for i in range(width)]
    # A row's ends are among its first three cells, since an id may come first.
    uses = Counter(word for row in rows if len(row.cells) <= width for word in row.cells[:3])
    count = 0
    for row in rows[: min(TOP_ROWS, len(rows) - 1)]:
        # A link such as "New York Boston 300" is too wide, as a title may be. So if a row ends in a
        # number, any of its words may be a node that shows it to be data.
        possible_nodes = row.words if is_number(row.words[-1]) else row.words[:2]
        words = [word for word in possible_nodes if not is_number(word)]
        text_for_number = any(
            is_numeric and cell and not is_number(cell)
            for is_numeric, cell in zip(numeric, row.cells)
        )
        own_use = 1 if len(row.cells) <= width else 0  # whether ``uses`` counts this row
        is_unlike = len(row.cells) != width or text_for_number
        if not words or not is_unlike or any(uses[word] > own_use for word in words):
            break
        count += 1
    return count
