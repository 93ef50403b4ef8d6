"""Requests with bit rates on a backbone, and small instances for the hunt."""

from typing import Annotated

import msgspec
from numpy.random import Generator

from wavebound.instances.generators import networks
from wavebound.instances.generators.traffic import Many, random_pairs
from wavebound.problems import rsa_modulation
from wavebound.problems.errors import InputError
from wavebound.problems.rsa import RSA
from wavebound.runtime.options import Count


def backbone(
    rng: Generator,
    *,
    network: str = "topohub:sndlib/nobel-us",
    requests: Many = 30,
    rates: str | float | list[float] = "100,200,400",
    modulations: str | list[list[float]] = rsa_modulation.TABLE,
    guard: Count = 1,
    directed: bool = False,
    km: Annotated[float, msgspec.Meta(gt=0, le=1e9)] = 400,
) -> RSA:
    """Random pairs, each with one of the ``rates`` in Gb/s. Links without a length have ``km``."""
    topology = networks.named(network, rng)
    topology.lengths = topology.lengths or [km] * len(topology.links)
    listed = rates if isinstance(rates, list) else rsa_modulation.numbers(str(rates), ",", "rates")
    if not listed or not all(0 < rate < 1e15 for rate in listed):
        raise InputError("rates: expected one or more bit rates above 0")
    pairs = random_pairs(topology, requests, rng)
    demands = [{"rate": listed[i]} for i in rng.integers(len(listed), size=requests)]
    widths = rsa_modulation.widths(demands, modulations, guard)
    return RSA(**topology.fields(), requests=pairs, widths=widths, directed=directed)
