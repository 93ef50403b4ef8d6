"""From bit rates to slots, by a table of modulation formats.

A denser format carries more in one slot, and reaches less far. So a request for a bit rate becomes
a choice of ``[slots, reach]``, with one entry for each format.
"""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError

# Gb/s in one slot of 12.5 GHz, and the reach in km: 16-QAM, 8-QAM, QPSK and BPSK.
TABLE = "50:625,37.5:1250,25:2500,12.5:100000"
# The slots that separate a block from the next, where a format gives the width.
_DEFAULT_GUARD = 1


class _Format(NamedTuple):
    rate_per_slot: float  # in Gb/s
    reach: float  # in km


def exact(number: float) -> Fraction:
    """Take a float as the decimal that it prints as, so that 0.1 + 0.2 equals 0.3."""
    return Fraction(str(number))


def numbers(text: str, mark: str, place: str) -> list[float]:
    """Read numbers of 0 or more that are separated by ``mark``."""
    try:
        return [fields.length(float(word), place) for word in text.split(mark)]
    except ValueError:
        raise InputError(f"{place}: expected numbers, got {fields.show(text)}") from None


def widths(
    demands: Sequence[Mapping[str, float]],
    modulations: object = None,
    guard: int | None = None,
    demand_unit: float | None = None,
) -> list[float | list[list[float]]]:
    """Compute the field ``widths`` of an ``RSA`` instance.

    Args:
        demands: Each has ``slots`` or a ``rate`` in Gb/s, and perhaps a ``reach`` in km. One with
            neither takes one slot.
        modulations: The formats, as text like ``TABLE`` or as pairs of Gb/s a slot and reach.
        guard: The slots that are added to each width. By default there is 1 where a format gives
            the width, and otherwise none.
        demand_unit: If given, one slot carries this rate at any distance, and no format is used.
    """
    if modulations in (None, "default"):
        modulations = TABLE
    formats = _read_formats(modulations)
    if guard is not None:
        guard = fields.integer(guard, "guard", 0, limits.CAPACITY)
    return [_width(demand, formats, guard, demand_unit) for demand in demands]


def _width(
    demand: Mapping[str, float],
    formats: Sequence[_Format],
    guard: int | None,
    demand_unit: float | None,
) -> float | list[list[float]]:
    if "slots" in demand or "rate" not in demand:
        slots = demand.get("slots", 1)
    elif demand_unit:
        slots = _slots(demand["rate"], demand_unit)
    else:
        return _choices(demand, formats, _DEFAULT_GUARD if guard is None else guard)
    slots += guard or 0
    if "reach" in demand:
        return [[slots, demand["reach"]]]
    return slots


def _choices(
    demand: Mapping[str, float], formats: Sequence[_Format], guard: int
) -> list[list[float]]:
    """List the [slots, reach] with which each format carries the demand's bit rate."""
    own_reach = demand.get("reach", math.inf)
    return [
        [_slots(demand["rate"], rate_per_slot) + guard, min(reach, own_reach)]
        for rate_per_slot, reach in formats
    ]


def _slots(rate: float, rate_per_slot: float) -> int:
    return math.ceil(exact(rate) / exact(rate_per_slot))


def _read_formats(table: object) -> list[_Format]:
    place = "modulations"
    if isinstance(table, str):
        table = [numbers(entry, ":", place) for entry in table.split(",")]
    formats = []
    for entry in fields.items(table, place):
        rate, reach = fields.items(entry, f"{place}: Gb/s a slot, and reach", 2)
        formats.append(_Format(fields.length(rate, place), fields.length(reach, place)))
    if not formats or any(rate == 0 for rate, _ in formats):
        raise InputError(f"{place}: each format needs a bit rate above 0")
    return formats
