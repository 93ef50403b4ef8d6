"""A wiring of shift Latin routers as arrays, and the gain from swapping two ports.

A router of size K has K input ports and K output ports, which are its two *sides*. Light that
enters input port i on wavelength k leaves by output port (i + k) mod K. A *wiring* plugs each fiber
into an output port at its tail and an input port at its head. A port without a fiber is an *access
port*, where light starts or ends. So the wiring alone decides all lightpaths. Light that never
meets an access port runs in a closed *loop*, and serves nothing.

The move of every search here is a *swap*, which exchanges what is plugged into two ports on one
side of one router. In the router's table, that swaps two rows or two columns.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from wavebound.problems import limits
from wavebound.problems.slr import SLR, Wiring, plugs_of, wire
from wavebound.runtime.jit import Array, helper, kernel

# The two sides of a router. The side opposite to ``side`` is ``1 - side``.
INPUTS = 0
OUTPUTS = 1

NO_FIBER = -1  # what an access port holds
NO_NODE = -1  # the end of light that runs in a loop
NO_PORT = -1

# The columns of ``Routers.trial``: the ends of the light through the first and the second port.
_SOURCE = 0
_TARGET = 1
_OTHER_SOURCE = 2
_OTHER_TARGET = 3

# The two directions in which the effect of a swap can be counted.
APPLY = 1
UNDO = -1


class Routers(NamedTuple):
    """The routers of a network with their current wiring."""

    fiber_at: Array  # [side, node, port]: the fiber plugged in there, or NO_FIBER
    port: Array  # [side, fiber]: its port at its head (INPUTS) and at its tail (OUTPUTS)
    node: Array  # [side, fiber]: its head (INPUTS) and its tail (OUTPUTS)
    unmet: Array  # [source, target]: requests minus lightpaths, so negative if some are needless
    trial: Array  # [wavelength, 4]: the ends that the swap on trial exchanges, or NO_NODE first


class Swap(NamedTuple):
    """The exchange of what is plugged into two ports on one side of one router."""

    side: int
    node: int
    port: int
    other_port: int


def wired_routers(
    instance: SLR, rng: np.random.Generator, given: Wiring | None = None
) -> tuple[Routers, int]:
    """Plug every fiber into random ports, or into those of a given wiring.

    Returns:
        The routers, and the number of requests that they satisfy.
    """
    routers = _unwired_routers(instance)
    if given is None:
        _draw_ports(instance, routers, rng)
    else:
        _copy_ports(instance, routers, given)
    fibers = np.arange(len(instance.fibers))
    for side in (INPUTS, OUTPUTS):
        routers.fiber_at[side, routers.node[side], routers.port[side]] = fibers
    return routers, _count_all_lightpaths(routers)


def as_wiring(instance: SLR, port: Array) -> Wiring:
    """Return the solution with these ports, which are laid out as ``Routers.port``."""
    return wire(instance, port[OUTPUTS].tolist(), port[INPUTS].tolist())


def _unwired_routers(instance: SLR) -> Routers:
    node_count = len(instance.nodes)
    fiber_count = len(instance.fibers)
    size = instance.router_size
    limits.table_fits(node_count * max(node_count, 2 * size), "node pairs")

    tails, heads = np.array(instance.fibers, dtype=np.int32).reshape(fiber_count, 2).T
    sources, targets = np.array(instance.endpoints, dtype=np.int64).reshape(-1, 2).T
    requests = np.zeros((node_count, node_count), dtype=np.int32)
    np.add.at(requests, (sources, targets), 1)
    return Routers(
        fiber_at=np.full((2, node_count, size), NO_FIBER, dtype=np.int32),
        port=np.zeros((2, fiber_count), dtype=np.int32),
        node=np.array([heads, tails]),
        unmet=requests,
        trial=np.zeros((size, 4), dtype=np.int32),
    )


def _draw_ports(instance: SLR, routers: Routers, rng: np.random.Generator) -> None:
    for fibers_by_side in instance.ports:
        for side, fibers in enumerate(fibers_by_side):
            routers.port[side, fibers] = rng.permutation(instance.router_size)[: len(fibers)]


def _copy_ports(instance: SLR, routers: Routers, given: Wiring) -> None:
    # Parallel fibers are interchangeable, so each takes any of the port pairs between its ends.
    port_pairs = defaultdict(list)
    for (tail, out_port), (head, in_port) in plugs_of(instance, given).items():
        port_pairs[tail, head].append((out_port, in_port))
    for fiber, (tail, head) in enumerate(instance.fibers):
        routers.port[OUTPUTS, fiber], routers.port[INPUTS, fiber] = port_pairs[tail, head].pop()


@helper
def wrap(port: int, size: int) -> int:
    """Return ``port % size`` for a port at most ``size`` out of range, without a division."""
    if port < 0:
        return port + size
    if port >= size:
        return port - size
    return port


@helper
def input_port(side: int, port: int, wavelength: int, size: int) -> int:
    """Return the input port of the light that uses this port, of either side, on the wavelength."""
    if side == INPUTS:
        return port
    return wrap(port - wavelength, size)


@helper
def source_of(routers: Routers, node: int, in_port: int, wavelength: int, stop: int) -> int:
    """Return the node where the light at an input port starts. See ``_follow`` for ``stop``."""
    return _follow(routers, INPUTS, node, in_port, -wavelength, stop)


@helper
def target_of(routers: Routers, node: int, out_port: int, wavelength: int, stop: int) -> int:
    """Return the node where the light at an output port ends. See ``_follow`` for ``stop``."""
    return _follow(routers, OUTPUTS, node, out_port, wavelength, stop)


@helper
def _follow(routers: Routers, side: int, node: int, port: int, shift: int, stop: int) -> int:
    """Follow light from a port, out of this side of each router, to an access port.

    Returns:
        The node of that access port. It is ``NO_NODE`` if the light first comes back to the same
        port, or to the port ``stop`` on the same side of the same router.
    """
    size = routers.fiber_at.shape[2]
    first_node = node
    first_port = port
    while routers.fiber_at[side, node, port] != NO_FIBER:
        fiber = routers.fiber_at[side, node, port]
        node = routers.node[1 - side, fiber]
        port = wrap(routers.port[1 - side, fiber] + shift, size)
        if node == first_node and (port == first_port or port == stop):  # noqa: SIM109
            return NO_NODE
    return node


@helper
def count_lightpath(routers: Routers, source: int, target: int, change: int) -> int:
    """Count one lightpath more (1) or fewer (-1), and return the change in satisfied requests."""
    before = routers.unmet[source, target]
    after = before - change
    routers.unmet[source, target] = after
    return max(before, 0) - max(after, 0)


@kernel
def _count_all_lightpaths(routers: Routers) -> int:
    """Count the light from every access port, and return the number of satisfied requests."""
    _, node_count, size = routers.fiber_at.shape
    satisfied = 0
    for source in range(node_count):
        for in_port in range(size):
            if routers.fiber_at[INPUTS, source, in_port] != NO_FIBER:
                continue
            for wavelength in range(size):
                out_port = wrap(in_port + wavelength, size)
                target = target_of(routers, source, out_port, wavelength, NO_PORT)
                satisfied += count_lightpath(routers, source, target, 1)
    return satisfied


@helper
def try_swap(routers: Routers, swap: Swap) -> int:
    """Count the lightpaths as if the swap were made, and return the gain in satisfied requests.

    Either ``make_swap`` or ``drop_swap`` must follow.

    On each wavelength, the two lightpaths through the ports exchange their targets. If they are one
    and the same, or one is a loop, then only a loop is cut off or joined, and no end changes.
    """
    side, node, port, other_port = swap
    size = routers.fiber_at.shape[2]
    trial = routers.trial
    gain = 0
    for wavelength in range(size):
        in_port = input_port(side, port, wavelength, size)
        other_in_port = input_port(side, other_port, wavelength, size)
        source = source_of(routers, node, in_port, wavelength, other_in_port)
        other_source = source_of(routers, node, other_in_port, wavelength, in_port)
        if min(source, other_source) == NO_NODE or source == other_source:
            trial[wavelength, _SOURCE] = NO_NODE
            continue
        out_port = wrap(in_port + wavelength, size)
        other_out_port = wrap(other_in_port + wavelength, size)
        target = target_of(routers, node, out_port, wavelength, other_out_port)
        other_target = target_of(routers, node, other_out_port, wavelength, out_port)
        trial[wavelength, _SOURCE] = source
        trial[wavelength, _TARGET] = target
        trial[wavelength, _OTHER_SOURCE] = other_source
        trial[wavelength, _OTHER_TARGET] = other_target
        gain += _exchange_targets(routers, wavelength, APPLY)
    return gain


@helper
def drop_swap(routers: Routers) -> None:
    """Take back the counts of the last ``try_swap``."""
    for wavelength in range(len(routers.trial)):
        if routers.trial[wavelength, _SOURCE] != NO_NODE:
            _exchange_targets(routers, wavelength, UNDO)


@helper
def _exchange_targets(routers: Routers, wavelength: int, direction: int) -> int:
    """Apply or undo the counts of the swap on trial on one wavelength, and return the gain."""
    source = routers.trial[wavelength, _SOURCE]
    target = routers.trial[wavelength, _TARGET]
    other_source = routers.trial[wavelength, _OTHER_SOURCE]
    other_target = routers.trial[wavelength, _OTHER_TARGET]
    gain = count_lightpath(routers, source, target, -direction)
    gain += count_lightpath(routers, other_source, other_target, -direction)
    gain += count_lightpath(routers, source, other_target, direction)
    gain += count_lightpath(routers, other_source, target, direction)
    return gain


@helper
def make_swap(routers: Routers, swap: Swap) -> None:
    """Exchange the fibers at the two ports. This counts no lightpaths."""
    side, node, port, other_port = swap
    fiber = routers.fiber_at[side, node, port]
    other_fiber = routers.fiber_at[side, node, other_port]
    routers.fiber_at[side, node, port] = other_fiber
    routers.fiber_at[side, node, other_port] = fiber
    if fiber != NO_FIBER:
        routers.port[side, fiber] = other_port
    if other_fiber != NO_FIBER:
        routers.port[side, other_fiber] = port


@helper
def save_ports(routers: Routers, saved: Array) -> None:
    """Copy ``routers.port`` into ``saved``."""
    for side in range(2):
        for fiber in range(saved.shape[1]):
            saved[side, fiber] = routers.port[side, fiber]
