"""The spaces of small instances in which the hunt looks for a method's worst case.

A move keeps what its space promises, such as a full load or a ring.
"""

from wavebound.instances.spaces.coloring import of_coloring
from wavebound.instances.spaces.networks import DRAWN, lighter, near_network, of_networks
from wavebound.instances.spaces.pls import fuller_squares, near_square, of_pls
from wavebound.instances.spaces.rsa import of_max_throughput, of_rsa
from wavebound.instances.spaces.space import Space

__all__ = [
    "DRAWN",
    "Space",
    "fuller_squares",
    "lighter",
    "near_network",
    "near_square",
    "of_coloring",
    "of_max_throughput",
    "of_networks",
    "of_pls",
    "of_rsa",
]
