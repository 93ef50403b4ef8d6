"""From bit rates to slots, by a table of modulation formats."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError

# Gb/s in one slot of 12.5 GHz, and the reach in km: 16-QAM, 8-QAM, QPSK and BPSK.
TABLE = "50:625,37.5:1250,25:2500,12.5:100000"


def numbers(text: str, mark: str, place: str) -> list[float]:
    try:
        return [fields.length(float(word), place) for word in text.split(mark)]
    except ValueError:
        raise InputError(f"{place}: expected numbers, got {fields.show(text)}") from None


def _formats(table: Any) -> list[tuple[float, float]]:
    if isinstance(table, str):
        table = [numbers(entry, ":", "modulations") for entry in table.split(",")]
    pairs = (
        fields.items(entry, "modulations: Gb/s a slot, and reach", 2)
        for entry in fields.items(table, "modulations")
    )
    found = [(fields.length(a, "modulations"), fields.length(b, "modulations")) for a, b in pairs]
    if not found or not all(rate for rate, _ in found):
        raise InputError("modulations: each format needs a bit rate above 0")
    return found


def _slots(amount: Any, each: Any) -> int:
    return math.ceil(Fraction(str(amount)) / Fraction(str(each)))


def widths(
    demands: Sequence[Mapping[str, Any]],
    modulations: Any = None,
    guard: int | None = None,
    demand_unit: float | None = None,
) -> list[Any]:
    """A demand has ``slots`` or a ``rate`` in Gb/s, and perhaps a ``reach``; or it takes one slot.

    With ``demand_unit``, one slot carries that rate at any distance. The ``guard`` slots are added
    to each width; by default 1 where a format gives the width, and otherwise none.
    """
    formats = _formats(TABLE if modulations in (None, "default") else modulations)
    more = None if guard is None else fields.integer(guard, "guard", 0, limits.CAPACITY)
    found = list[Any]()
    for demand in demands:
        limit = demand.get("reach", math.inf)
        if "rate" in demand and "slots" not in demand and not demand_unit:
            extra = 1 if more is None else more
            found.append([[_slots(demand["rate"], r) + extra, min(km, limit)] for r, km in formats])
            continue
        if "rate" in demand and "slots" not in demand:
            slots = _slots(demand["rate"], demand_unit) + (more or 0)
        else:
            slots = demand.get("slots", 1) + (more or 0)
        found.append([[slots, limit]] if "reach" in demand else slots)
    return found
