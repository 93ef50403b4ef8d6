"""The prices that congestion puts on links."""

import wavebound as wb
from wavebound.heuristics.rwa.congestion import congestion
from wavebound.runtime.run import Run


def test_congestion_prices_the_bottleneck():
    links = [[0, 1], [1, 2], [2, 0], [2, 3], [3, 4], [4, 5], [5, 3]]
    instance = wb.RWA(links, "all")
    assert congestion(instance, Run(instance)).round(1).tolist() == [0, 0, 0, 1, 0, 0, 0]
