"""Routing and wavelength assignment where no route has more than ``max_hops`` links."""

import wavebound as wb


class HopLimited(wb.RWA):
    problem = "hop-limited"
    max_hops: int = 4


def placements(instance: HopLimited) -> wb.Placements:
    return wb.Placements(max_hops=instance.max_hops)


wb.declare_variant(HopLimited, placements=placements)
