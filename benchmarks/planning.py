"""Converters and link costs at full size: python -m benchmarks.planning [SEED ...].

The baseline is the optimum of the same paths without the field.
"""

import dataclasses
import sys
from typing import Any

import wavebound as wb

_FULL: dict[str, Any] = {"network": "topohub:sndlib/germany50", "capacity": 80}


def main(*seeds: str) -> None:
    for seed in map(int, seeds or "0"):
        free: Any = wb.generate("fiber-saturated", seed=seed, problem="min-conversion", **_FULL)
        best = wb.solve(free, time_limit=30)
        sites = [free.nodes[v] for v in free.usage(best.solution)[1]]
        print(f"seed {seed}: {best}")
        limited = dataclasses.replace(free, converters=sites)
        print(f"  at {len(sites)} nodes: {wb.solve(limited, time_limit=30)}")
        priced = wb.MinFiber(free.links, free.paths, 80, link_costs=map(round, free.lengths))
        print(f"  priced by km: {wb.solve(priced, time_limit=30)}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
