"""The fewest fibers, where some links cannot carry some wavelengths on any of their fibers."""

from collections.abc import Sequence

import wavebound as wb


class Forbidden(wb.MinFiber):
    problem = "forbidden"
    forbidden: Sequence[tuple[int | str, int | str, int]] = ()  # (u, v, wavelength)


def placements(instance: Forbidden) -> wb.Placements:
    return wb.Placements(blocked=instance.forbidden)


wb.declare_variant(Forbidden, placements=placements)
