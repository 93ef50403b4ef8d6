"""Requests with bit rates on a backbone, and small instances for the hunt."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

import msgspec
from numpy.random import Generator

from wavebound.instances import spaces
from wavebound.instances.generators import networks
from wavebound.instances.generators.traffic import Many, random_pairs
from wavebound.problems import rsa_modulation
from wavebound.problems.errors import InputError
from wavebound.problems.rsa import RSA
from wavebound.problems.rwa import RWA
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


def to_hunt_in(size: int) -> list[spaces.Space]:
    """The networks of ``rwa`` with lengths of 1 to 3, and widths of up to 4 slots."""
    return [
        spaces.Space(partial(_fresh, space), partial(_near, size), _smaller)
        for space in spaces.of_networks(RWA, size)
    ]


def _width(rng: Generator) -> Any:
    slots = int(rng.integers(1, 4))
    return slots if rng.random() < 0.7 else [[slots, int(rng.integers(2, 6))], [slots + 1, 1000]]


def _fresh(space: spaces.Space, rng: Generator) -> RSA:
    base = space.fresh(rng)
    widths, lengths = [_width(rng) for _ in base.requests], rng.integers(1, 4, len(base.links))
    return RSA(base.links, base.requests, widths, directed=base.directed, lengths=lengths)


def _with(instance: RSA, items: list[tuple[Any, Any]]) -> RSA:
    return replace(instance, requests=[r for r, _ in items], widths=[w for _, w in items])


def _near(size: int, instance: RSA, rng: Generator) -> RSA:
    """Take a request out, move it, give it other ends or another width, or add one."""
    items, move = list(zip(instance.requests, instance.widths)), rng.integers(5)
    at = int(rng.integers(len(items)))
    pair, width = items.pop(at) if move < 4 or len(items) >= 3 * size else items[at]
    if move in (2, 4):
        pair = [instance.nodes[v] for v in rng.permutation(len(instance.nodes))[:2]]
    if move or not items:
        items.insert(rng.integers(len(items) + 1), (pair, _width(rng) if move > 2 else width))
    return _with(instance, items)


def _smaller(instance: RSA) -> Iterator[RSA]:
    items = list(zip(instance.requests, instance.widths))
    for i in range(len(items) if len(items) > 1 else 0):
        yield _with(instance, items[:i] + items[i + 1 :])
