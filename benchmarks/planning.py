"""Converters and link costs at full size: python -m benchmarks.planning [SEED ...].

The baseline is the optimum of the same paths without the field.
"""

import dataclasses
import sys

import wavebound as wb

_NETWORK = "topohub:sndlib/germany50"
_CAPACITY = 80
_SECONDS = 30


def _measure(seed: int) -> None:
    free = wb.generate(
        "fiber-saturated", seed=seed, problem="min-conversion", network=_NETWORK, capacity=_CAPACITY
    )
    assert isinstance(free, wb.MinConversion) and free.lengths is not None
    best = wb.solve(free, time_limit=_SECONDS)
    print(f"seed {seed}: {best}")

    # Converters only where that solution has them leave the optimum as it is, but harder to find.
    _, conversions = free.usage(best.solution)
    sites = [free.nodes[v] for v in conversions]
    limited = dataclasses.replace(free, converters=sites)
    print(f"  at {len(sites)} nodes: {wb.solve(limited, time_limit=_SECONDS)}")

    costs = [round(km) for km in free.lengths]
    priced = wb.MinFiber(free.links, free.paths, _CAPACITY, link_costs=costs)
    print(f"  priced by km: {wb.solve(priced, time_limit=_SECONDS)}", flush=True)


def main() -> None:
    for seed in sys.argv[1:] or ["0"]:
        _measure(int(seed))


if __name__ == "__main__":
    main()
