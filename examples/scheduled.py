"""The most throughput where a request holds its slots from its start until just before its end."""

import wavebound as wb


class Scheduled(wb.MaxThroughput):
    problem = "scheduled"
    times: list[tuple[float, float]] | None = None  # (start, end); by default, all at once


def placements(instance: Scheduled) -> wb.Placements:
    return wb.Placements(times=instance.times)


wb.declare_variant(Scheduled, placements=placements)
