"""The most throughput where a request holds its slots from its start until just before its end."""

from numpy.random import Generator

import wavebound as wb


class Scheduled(wb.MaxThroughput):
    problem = "scheduled"
    times: list[tuple[float, float]] | None = None  # (start, end); by default, all at once

    @staticmethod
    def random_fields(instance: wb.MaxThroughput, rng: Generator) -> dict[str, object]:
        """Draw times for ``generate`` and ``hunt``: starts from 0 to 19, and durations to 8."""
        starts = rng.integers(20, size=instance.size).tolist()
        return {"times": [(start, start + int(rng.integers(1, 9))) for start in starts]}


def placements(instance: Scheduled) -> wb.Placements:
    return wb.Placements(times=instance.times)


wb.declare_variant(Scheduled, placements=placements)
