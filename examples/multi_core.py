"""The most throughput on fibers with several cores, where a lightpath keeps its core."""

import wavebound as wb


class MultiCore(wb.MaxThroughput):
    problem = "multi-core"
    cores: int = 2


def placements(instance: MultiCore) -> wb.Placements:
    """Make each core a band: slot s of core c has the number c * capacity + s."""
    if instance.cores < 1:
        raise wb.InputError(f"cores: must be at least 1, got {instance.cores}")
    slots = instance.capacity
    cores = [range(core * slots, (core + 1) * slots) for core in range(instance.cores)]
    return wb.Placements(bands=cores)


wb.declare_variant(MultiCore, placements=placements)
