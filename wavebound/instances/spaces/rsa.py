"""The spaces of spectrum assignment: those of ``rwa``, with lengths, widths and values added."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

from numpy.random import Generator

from wavebound.instances.spaces.networks import near_network, of_networks, random_ends
from wavebound.instances.spaces.space import Space, pick
from wavebound.problems.copying import recast
from wavebound.problems.fields import Node
from wavebound.problems.max_throughput import MaxThroughput
from wavebound.problems.rsa import RSA
from wavebound.problems.rsa_base import SpectrumProblem
from wavebound.problems.rwa import RWA

SpectrumT = TypeVar("SpectrumT", bound=SpectrumProblem)

# Small numbers keep a finding easy to read. The upper ends are excluded.
_LENGTHS = (1, 4)
_SLOTS = (1, 4)
_SHORT_REACHES = (2, 6)
_VALUES = (1, 5)
_WAVELENGTHS = (1, 4)  # the capacity where each request needs one slot
_CAPACITIES = (4, 8)  # the capacity otherwise, into which the widest request fits
_LONG_REACH = 1000  # farther than any route
# A request has one width with this probability, and otherwise needs a slot more on a long route.
_ONE_WIDTH_PROBABILITY = 0.7
_MOST_REQUESTS_PER_NODE = 3
_MOVES = ("remove", "reorder", "change ends", "change width", "add")


class _Request(NamedTuple):
    ends: Sequence[Node]
    width: Any  # an entry of ``RSA.widths``: slots, or a list of choices of [slots, reach]
    value: int
    origin: int  # the request of the instance whose protection it inherits


def of_rsa(size: int) -> list[Space[RSA]]:
    """Return a space for each shape of network with at most ``size`` nodes."""
    return [
        Space(partial(_fresh, space), partial(_neighbor, size), _smaller)
        for space in of_networks(RWA, size)
    ]


def of_max_throughput(size: int) -> list[Space[MaxThroughput]]:
    """Return two spaces for each shape of network: with widths and values of 1, and with any."""
    found: list[Space[MaxThroughput]] = []
    for space in of_networks(RWA, size):
        fixed_grid = partial(_fresh_throughput, space, False)
        flexible = partial(_fresh_throughput, space, True)
        found.append(Space(fixed_grid, partial(_fixed_grid_neighbor, size), _smaller))
        found.append(Space(flexible, partial(_neighbor, size), _smaller))
    return found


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


def _fresh_throughput(rwa_space: Space[RWA], is_flexible: bool, rng: Generator) -> MaxThroughput:
    if not is_flexible:
        rwa = rwa_space.fresh(rng)
        capacity = int(rng.integers(*_WAVELENGTHS))
        return MaxThroughput(rwa.links, rwa.requests, capacity, directed=rwa.directed)
    rsa = _fresh(rwa_space, rng)
    values = rng.integers(*_VALUES, size=rsa.size).tolist()
    return recast(rsa, MaxThroughput, capacity=int(rng.integers(*_CAPACITIES)), values=values)


def _requests(instance: SpectrumProblem) -> list[_Request]:
    values = instance.values if isinstance(instance, MaxThroughput) else [1] * instance.size
    listed = zip(instance.pairs, vars(instance)["widths"], values)
    return [_Request(ends, width, value, i) for i, (ends, width, value) in enumerate(listed)]


def _with_requests(instance: SpectrumT, requests: list[_Request]) -> SpectrumT:
    changes: dict[str, Any] = {
        "requests": [request.ends for request in requests],
        "widths": [request.width for request in requests],
    }
    if isinstance(instance, MaxThroughput):
        changes["values"] = [request.value for request in requests]
    if instance.protected is not None:
        changes["protected"] = [instance.protected[request.origin] for request in requests]
    return replace(instance, **changes)


def _neighbor(size: int, instance: SpectrumT, rng: Generator) -> SpectrumT:
    """Remove a request, move it in the list, give it other ends or another width, or add one.

    A new width comes with a new value, where requests have values.
    """
    requests = _requests(instance)
    move = pick(_MOVES, rng)
    chosen = int(rng.integers(len(requests)))
    request = requests[chosen]
    if move != "add" or len(requests) >= _MOST_REQUESTS_PER_NODE * size:
        del requests[chosen]
    if move == "remove" and requests:
        return _with_requests(instance, requests)

    if move in ("change ends", "add"):
        request = request._replace(ends=random_ends(instance, rng))
    place = rng.integers(len(requests) + 1)
    if move in ("change width", "add"):
        request = request._replace(width=_random_width(rng))
        if isinstance(instance, MaxThroughput):
            request = request._replace(value=int(rng.integers(*_VALUES)))
    requests.insert(place, request)
    return _with_requests(instance, requests)


def _fixed_grid_neighbor(size: int, instance: MaxThroughput, rng: Generator) -> MaxThroughput:
    return near_network(size, instance, rng, carried=_by_request(instance))


def _by_request(instance: SpectrumProblem) -> list[str]:
    """Name the built-in fields whose entries go along with the requests."""
    names = ["widths"]
    if isinstance(instance, MaxThroughput):
        names.append("values")
    if instance.protected is not None:
        names.append("protected")
    return names


def _smaller(instance: SpectrumT) -> Iterator[SpectrumT]:
    """Yield the instance without one request, unless that is its last."""
    requests = _requests(instance)
    if len(requests) > 1:
        for i in range(len(requests)):
            yield _with_requests(instance, requests[:i] + requests[i + 1 :])
