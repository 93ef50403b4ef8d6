"""Phrases for the notice that says how a file was read, and for errors."""

from collections.abc import Sequence

# A message stays one readable line by showing this many names, of this many characters.
_NAMES_SHOWN = 6
_NAME_LENGTH = 30


def quoted(name: object) -> str:
    """Return a name from the file in quotes, cut short if it is long."""
    return repr(str(name)[:_NAME_LENGTH])


def listed(names: Sequence[object]) -> str:
    """Return the first few names, quoted and parted by commas."""
    shown = ", ".join(map(quoted, names[:_NAMES_SHOWN]))
    if len(names) > _NAMES_SHOWN:
        return f"{shown}, ..."
    return shown


def dropped(what: str, names: Sequence[object]) -> list[str]:
    """Return the note that these parts of a file were not used, or no note if there are none."""
    if not names:
        return []
    plural = "s" if len(names) > 1 else ""
    return [f"{what}{plural} {listed(names)} dropped"]


def titles(lines: Sequence[int]) -> list[str]:
    """Return the note that these lines were not read as data, or no note if there are none."""
    if not lines:
        return []
    plural = "s" if len(lines) > 1 else ""
    return [f"line{plural} {', '.join(map(str, lines))} taken as a title or an ending"]
