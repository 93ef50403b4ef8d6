"""The spaces of spectrum assignment: those of ``rwa``, with lengths and widths added."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from numpy.random import Generator

from wavebound.instances.spaces.networks import of_networks, random_ends
from wavebound.instances.spaces.space import Space, pick
from wavebound.problems.fields import Node
from wavebound.problems.rsa import RSA
from wavebound.problems.rwa import RWA

# Small numbers keep a finding easy to read. The upper ends are excluded.
_LENGTHS = (1, 4)
_SLOTS = (1, 4)
_SHORT_REACHES = (2, 6)
_LONG_REACH = 1000  # farther than any route
# A request has one width with this probability, and otherwise needs a slot more on a long route.
_ONE_WIDTH_PROBABILITY = 0.7
_MOST_REQUESTS_PER_NODE = 3
_MOVES = ("remove", "reorder", "change ends", "change width", "add")


class _Request(NamedTuple):
    ends: Sequence[Node]
    width: Any  # an entry of ``RSA.widths``: slots, or a list of choices of [slots, reach]


def of_rsa(size: int) -> list[Space[RSA]]:
    """Return a space for each shape of network with at most ``size`` nodes."""
    return [
        Space(partial(_fresh, space), partial(_neighbor, size), _smaller)
        for space in of_networks(RWA, size)
    ]


def _random_width(rng: Generator) -> int | list[list[int]]:
    slots = int(rng.integers(*_SLOTS))
    if rng.random() < _ONE_WIDTH_PROBABILITY:
        return slots
    return [[slots, int(rng.integers(*_SHORT_REACHES))], [slots + 1, _LONG_REACH]]


def _fresh(rwa_space: Space[RWA], rng: Generator) -> RSA:
    rwa = rwa_space.fresh(rng)
    widths = [_random_width(rng) for _ in rwa.requests]
    lengths = rng.integers(*_LENGTHS, size=len(rwa.links)).tolist()
    return RSA(rwa.links, rwa.requests, widths, directed=rwa.directed, lengths=lengths)


def _requests(instance: RSA) -> list[_Request]:
    return [_Request(ends, width) for ends, width in zip(instance.pairs, instance.widths)]


def _with_requests(instance: RSA, requests: list[_Request]) -> RSA:
    return replace(
        instance,
        requests=[request.ends for request in requests],
        widths=[request.width for request in requests],
    )


def _neighbor(size: int, instance: RSA, rng: Generator) -> RSA:
    """Remove a request, move it in the list, give it other ends or another width, or add one."""
    requests = _requests(instance)
    move = pick(_MOVES, rng)
    chosen = int(rng.integers(len(requests)))
    ends, width = requests[chosen]
    if move != "add" or len(requests) >= _MOST_REQUESTS_PER_NODE * size:
        del requests[chosen]
    if move == "remove" and requests:
        return _with_requests(instance, requests)

    if move in ("change ends", "add"):
        ends = random_ends(instance, rng)
    place = rng.integers(len(requests) + 1)
    if move in ("change width", "add"):
        width = _random_width(rng)
    requests.insert(place, _Request(ends, width))
    return _with_requests(instance, requests)


def _smaller(instance: RSA) -> Iterator[RSA]:
    """Yield the instance without one request, unless that is its last."""
    requests = _requests(instance)
    if len(requests) > 1:
        for i in range(len(requests)):
            yield _with_requests(instance, requests[:i] + requests[i + 1 :])
