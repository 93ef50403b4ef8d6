"""Phrases for the notice that says how a file was read, and for errors.

A reader keeps a list of *notes*, one for each thing that it assumed or left out, and ``loading``
joins them into the notice. ``dropped`` and ``titles`` return a list of one note or none, so that a
reader can add it to its notes without a test.
"""

from collections.abc import Sequence

# A message stays one readable line by showing at most this many names, cut to this length.
_NAMES_SHOWN = 6
_NAME_LENGTH = 30


def quoted(name: object) -> str:
    """Return a name from the file in quotes, cut short if it is long."""
    return repr(str(name)[:_NAME_LENGTH])


def listed(names: Sequence[object]) -> str:
    """Return the first few names, quoted and separated by commas."""
    shown = ", ".join(map(quoted, names[:_NAMES_SHOWN]))
    if len(names) > _NAMES_SHOWN:
        return f"{shown}, ..."
    return shown


def dropped(what: str, names: Sequence[object]) -> list[str]:
    """Return the note that the named parts of a file were not used, if there are any.

    ``what`` is their kind, in the singular. So "column" gives "columns 'a', 'b' dropped".
    """
    if not names:
        return []
    plural = "s" if len(names) > 1 else ""
    return [f"{what}{plural} {listed(names)} dropped"]


def titles(lines: Sequence[int]) -> list[str]:
    """Return the note that these lines were skipped as text above or below the data, if any."""
    if not lines:
        return []
    plural = "s" if len(lines) > 1 else ""
    return [f"line{plural} {', '.join(map(str, lines))} taken as a title or an ending"]
