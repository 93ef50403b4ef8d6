"""Requests with bit rates on a backbone."""

from typing import Annotated

import msgspec
from numpy.random import Generator

from wavebound.instances.generators import networks
from wavebound.instances.generators.traffic import DemandCount, random_pairs
from wavebound.problems import rsa_modulation
from wavebound.problems.errors import InputError
from wavebound.problems.rsa import RSA
from wavebound.runtime.options import Count

_HIGHEST_RATE = 1e15  # refuses infinity, and numbers too large to count slots for


def backbone(
    rng: Generator,
    *,
    network: str = "topohub:sndlib/nobel-us",
    requests: DemandCount = 30,
    rates: str | float | list[float] = "100,200,400",
    modulations: str | list[list[float]] = rsa_modulation.TABLE,
    guard: Count = 1,
    directed: bool = False,
    km: Annotated[float, msgspec.Meta(gt=0, le=1e9)] = 400,
) -> RSA:
    """Random pairs, each with one of the ``rates`` in Gb/s. Links without a length have ``km``."""
    topology = networks.named(network, rng)
    if not topology.lengths:
        topology.lengths = [km] * len(topology.links)
    if not isinstance(rates, list):
        rates = rsa_modulation.numbers(str(rates), ",", "rates")
    if not rates or not all(0 < rate < _HIGHEST_RATE for rate in rates):
        raise InputError("rates: expected one or more bit rates above 0")
    pairs = random_pairs(topology, requests, rng)
    demands = [{"rate": rates[i]} for i in rng.integers(len(rates), size=requests)]
    widths = rsa_modulation.widths(demands, modulations, guard)
    return RSA(**topology.fields(), requests=pairs, widths=widths, directed=directed)
