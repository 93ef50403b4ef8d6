"""The rule that picks the one reading of a file, among the candidates."""

from collections.abc import Callable, Mapping
from typing import Generic, NamedTuple, TypeVar

from wavebound.instances.formats.doubt import Doubt
from wavebound.problems.errors import InputError

Content = TypeVar("Content")


class Reading(NamedTuple, Generic[Content]):
    name: str
    content: Content
    notes: list[str]


def settle(
    attempts: Mapping[str, Callable[[list[str]], Content]], option_for: Callable[[str], str]
) -> Reading[Content]:
    """Run each attempt with a list for its notes, and return the one reading that fits.

    Readings that are equal count as one. ``option_for`` gives the option that picks a reading.

    Raises:
        Doubt: No reading fits.
        InputError: Two readings differ, or the file is damaged in a format that it is in.
    """
    readings: list[Reading[Content]] = []
    doubts, faults = [], []
    for name, attempt in attempts.items():
        notes: list[str] = []
        try:
            content = attempt(notes)
        except Doubt as doubt:
            doubts.append(f"as {name}, {doubt}")
        except InputError as fault:
            faults.append(f"as {name}, {fault}")
        else:
            if all(content != reading.content for reading in readings):
                readings.append(Reading(name, content, notes))
    choices = " or ".join(option_for(reading.name) for reading in readings)
    if faults and readings:
        faults.append(f"otherwise give {choices}")
    if faults:
        raise InputError("; ".join(faults))
    if len(readings) > 1:
        raise InputError(f"the layout is ambiguous; settle it with {choices}")
    if not readings:
        raise Doubt("; ".join(doubts))
    return readings[0]
