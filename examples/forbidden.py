"""The fewest fibers, where some links cannot carry some wavelengths on any of their fibers."""

from collections.abc import Sequence

from numpy.random import Generator

import wavebound as wb


class Forbidden(wb.MinFiber):
    problem = "forbidden"
    forbidden: Sequence[tuple[int | str, int | str, int]] = ()  # (u, v, wavelength)

    @staticmethod
    def random_fields(instance: wb.MinFiber, rng: Generator) -> dict[str, object]:
        """Forbid a fifth, for ``generate`` and ``hunt``. Wavelength 0 stays, so every path fits."""
        entries = [(u, v, w) for u, v in instance.links for w in range(1, instance.capacity)]
        return {"forbidden": [entry for entry in entries if rng.random() < 0.2]}


def placements(instance: Forbidden) -> wb.Placements:
    return wb.Placements(blocked=instance.forbidden)


wb.declare_variant(Forbidden, placements=placements)
