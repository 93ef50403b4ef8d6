"""A table's titles, its header, and the role of each column."""

import re
from collections import Counter
from dataclasses import dataclass, field

from wavebound.instances.formats import headings
from wavebound.instances.formats.arrays import dropped
from wavebound.instances.formats.options import Roles
from wavebound.instances.formats.table import Row, Table, to_integer, to_number
from wavebound.problems import fields
from wavebound.problems.errors import InputError

ROLES = ("source", "target", "id", "length", "count", "rate", "path", "slots", "reach", "skip")
_ENDS = {"source", "target"}
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|totale):?", re.I)
_ARROWS = ("--", "->", "<->", "\u2192", "\u2194")


@dataclass
class Columns:
    rows: list[Row]
    names: list[str] = field(default_factory=list)  # the header, if there is one
    roles: dict[int, str] = field(default_factory=dict)
    titles: list[Row] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.width = max((len(row.cells) for row in self.rows), default=0)

    def place(self, role: str) -> int | None:
        return next((i for i, found in self.roles.items() if found == role), None)

    @property
    def has_ends(self) -> bool:
        return {*self.roles.values()} >= _ENDS

    def column(self, i: int | None) -> list[str]:
        return [row.cells[i] if i is not None and i < len(row.cells) else "" for row in self.rows]

    def of(self, role: str) -> list[str]:
        return self.column(self.place(role))

    def name(self, i: int | None) -> str:
        return self.names[i] if i is not None and i < len(self.names) else ""

    @property
    def free(self) -> list[int]:
        """The columns that hold something, and have no role yet."""
        used = {i for row in self.rows for i, cell in enumerate(row.cells) if cell}
        return sorted(used - self.roles.keys())

    def numbers_rows(self, i: int) -> bool:
        """Whether a column counts 1, 2, 3 or L0, L1, L2."""
        parts = [re.fullmatch(r"(\D{0,20})(\d{1,9})", cell) for cell in self.column(i)]
        found = [(part[1], int(part[2]) - k) for k, part in enumerate(parts) if part]
        return len(found) == len(parts) and len(set(found)) == 1 and found[0][1] in (0, 1)

    def with_roles(self, **places: int) -> "Columns":
        added = {i: role for role, i in places.items()}
        return Columns(self.rows, self.names, added | self.roles, self.titles)

    def report(self, *used: str) -> list[str]:
        """The notes that account for every title and column."""
        places = {i: role for role in used if (i := self.place(role)) is not None}
        taken = (
            f"{role} {repr(self.name(i)[:30]) if self.name(i) else f'column {i + 1}'}"
            for i, role in places.items()
        )
        others = [i for i in sorted({*self.free, *self.roles}) if i not in places]
        left = [self.name(i) or i + 1 for i in others if any(self.column(i))]
        return [", ".join(taken), *dropped("column", left), *of_titles(self.titles)]


def of_titles(titles: list[Row]) -> list[str]:
    lines = ", ".join(str(row.line) for row in titles)
    return [f"line{'s' * (len(titles) > 1)} {lines} taken as a title or an ending"] * bool(titles)


def of_table(table: Table, given: Roles) -> Columns:
    """With the roles that the user gave, or else those that a header names."""
    rows = table.filled
    if any(cell in _ARROWS for row in rows[-1:] for cell in row.cells[1:2]):
        rows = [Row(row.line, [cell for cell in row.cells if cell not in _ARROWS]) for row in rows]
    for last in (row for row in rows[2:][-1:] if _TOTAL.fullmatch(row.words[0])):
        if sum(last.words[0] in row.cells for row in rows) == 1:
            raise last.error("this looks like a row of totals; remove it")
    if len(rows) > 1 and all(row.cells[-1] == "km" for row in rows):
        rows = [Row(row.line, row.cells[:-1]) for row in rows]
    body = without_ending(rows, zeros=True)
    found = _by_header(table, body, _wanted(given)) or under_titles(table, body)
    found.titles += rows[len(body) :]
    return assigned(found, given)


def without_ending(rows: list[Row], zeros: bool = False) -> list[Row]:
    """Without a last line such as END, ``-1 -1``, or ``0 0`` where nothing else is 0."""
    last = {word.upper() for row in rows[1:][-1:] for word in row.words}
    if last in ({"END"}, {"EOF"}, {"-1"}) or (zeros and last == {"0"}):
        if not any(last & {*row.cells[:2]} for row in rows[:-1]):
            return rows[:-1]
    return rows


def assigned(found: Columns, given: Roles) -> Columns:
    if not (wanted := _wanted(given)):
        return found
    roles, names = {}, [name.casefold() for name in found.names]
    for role, where in wanted:
        if isinstance(where, str) and where.casefold() not in names:
            raise InputError(f"--columns: {fields.unknown('heading', where, found.names)}")
        place = names.index(where.casefold()) if isinstance(where, str) else where - 1
        if not 0 <= place < found.width or place in roles:
            raise InputError(f"--columns: there is no free column {where} among {found.width}")
        roles[place] = role
    rest = {i: "skip" for i in range(found.width) if i not in roles}
    if not ({*roles.values()} & {*_ENDS, "path"}):  # the ends are still to be found
        rest = {i: role for i, role in found.roles.items() if i not in roles and role in _ENDS}
    return Columns(found.rows, found.names, roles | rest, found.titles)


def roles_in(given: Roles) -> set[str]:
    return {role for role, _ in _wanted(given)}


def _wanted(given: Roles) -> list[tuple[str, str | int]]:
    """Each role with its heading, or its column from 1."""
    if isinstance(given, dict):
        pairs = list(given.items())
    else:
        entries = given.split(",") if isinstance(given, str) else given or []
        parted = (entry.partition("=") for entry in entries)
        pairs = [(role, where.strip() or i) for i, (role, _, where) in enumerate(parted, 1)]
    wanted = list[tuple[str, str | int]]()
    for word, where in pairs:
        role = "skip" if word.strip() in ("", "-", "_") else word.strip().lower()
        if (role := role if role in ROLES else headings.role(role)[0]) not in ROLES:
            raise InputError(f"--columns: {fields.unknown('role', word, ROLES)}")
        if role != "skip" and role in dict(wanted):
            raise InputError(f"--columns: {role} is given twice")
        wanted.append((role, (to_integer(where) or where) if isinstance(where, str) else where))
    return wanted


def under(names: list[str], rows: list[Row], titles: list[Row]) -> Columns:
    """A heading that says just a role comes before one that only mentions it."""
    meant = {i: headings.role(name) for i, name in enumerate(names)}
    ranked = sorted(meant, key=lambda i: not meant[i][1])
    found = Columns(rows, names, {i: meant[i][0] for i in ranked if meant[i][0]}, titles)
    # "Demand" or "n" above 1, 2, 3 at the left names the rows.
    for i, role in found.roles.items():  # "start" and "end" beside the ends are something else
        if role in _ENDS and i != found.place(role):
            found.roles[i] = "other"
    if found.roles.get(0) in ("count", "path") and len(names) > 2 and found.numbers_rows(0):
        found.roles[0] = "id"
    if names and not names[0]:
        found.roles[0] = "id"
    return found


def _by_header(
    table: Table, rows: list[Row], wanted: list[tuple[str, str | int]]
) -> Columns | None:
    asked = {where.casefold() for _, where in wanted if isinstance(where, str)}
    width = Counter(len(row.cells) for row in rows[-50:][::-1]).most_common(1)[0][0] if rows else 0
    kept = {i for row in table.rows[:200] for i, cell in enumerate(row.cells) if cell}
    remarks = [
        Row(r.line, [c for i, c in enumerate(r.cells) if c or i in kept]) for r in table.remarks
    ]
    for row in [*rows[:8], *reversed(remarks)]:
        commented = row in remarks
        names = _joined(row.cells, width) if table.spaced or commented else row.cells
        roles = {headings.role(name)[0]: name for name in names[:200]}
        titles = [other for other in rows[:8] if other.line < row.line]
        below = rows[len(titles) + (not commented) :]
        if asked and asked <= {name.casefold() for name in names}:
            return under(names, below, titles)
        if not roles.keys() >= _ENDS:
            continue
        # In "u v" or "start end" the words may be nodes, which other rows would use again.
        others = (other for other in rows[:200] if other is not row)
        if any({roles["source"], roles["target"]} & {*other.cells} for other in others):
            continue
        if commented and (len(names) != width or not below or len(below[0].cells) != width):
            continue  # it is prose, or the counts come first
        if commented and any(to_number(other.words[0]) is not None for other in titles):
            continue
        found = under(names, below, titles)
        last = max(found.place("source") or 0, found.place("target") or 0)
        if (len(names) < width and found.numbers_rows(0)) or (
            table.spaced and len(names) > width and last > 1
        ):  # the headings do not stand above their columns
            return Columns(below, titles=[*titles, row])
        return found
    return None


def _joined(words: list[str], width: int) -> list[str]:
    """Headings such as ``Node A`` and ``length (km)``, which white space has parted."""
    joined = list[str]()
    for word in words:
        trailing = re.fullmatch(r"[A-Z\d]|[(\[].*|id|node", word, re.I)
        if len(words) > width and joined and trailing and joined[-1].count(" ") < 3:
            joined[-1] += f" {word}"
        else:
            joined.append(word)
    return joined


def under_titles(table: Table, rows: list[Row]) -> Columns:
    """Rows at the top that are unlike the rest, in words that no other row has, are titles."""
    lower = rows[max(len(rows) // 2, min(8, len(rows) - 1)) :][:200]
    width = Counter(len(row.cells) for row in lower[::-1]).most_common(1)[0][0] if rows else 0
    shaped = [row for row in lower if len(row.cells) == width]
    numeric = [all(to_number(row.cells[i]) is not None for row in shaped) for i in range(width)]
    uses = Counter(word for row in rows if len(row.cells) <= width for word in row.cells[:3])
    top = int(table.headed)
    for row in [] if table.headed else rows[: min(8, len(rows) - 1)]:
        # A name with spaces makes a link's row too long, but leaves its other end in it.
        leading = row.words if to_number(row.words[-1]) is not None else row.words[:2]
        words = [word for word in leading if to_number(word) is None]
        unlike = len(row.cells) != width or any(
            number and cell and to_number(cell) is None for number, cell in zip(numeric, row.cells)
        )
        if not (
            words and unlike and all(uses[word] <= (len(row.cells) <= width) for word in words)
        ):
            break
        top += 1
    if (
        top
        and len(
            names := _joined(rows[top - 1].cells, width) if table.spaced else rows[top - 1].cells
        )
        == width
    ):
        if all(to_number(name) is None for name in names) and any(names[1:]):
            return under(names, rows[top:], rows[: top - 1])
    return Columns(rows[top:], titles=rows[:top])
