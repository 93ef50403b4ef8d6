"""A table of where the light at every port starts and ends, for the annealing search.

``wiring.try_swap`` follows light through the network to find the gain of a swap. Annealing rejects
nearly every swap, so it pays to read the ends from a table instead, and to follow light only to
bring the table up to date after a swap that is made.

A swap is judged by its *weighted* gain. A satisfied request weighs ``REQUEST_WEIGHT``, and a search
can put further penalties on single pairs of nodes: on an *unmet* request, and on a *needless*
lightpath, which is one that serves no request.

A *wiring* says which port of its router each end of a fiber is plugged into, and a *swap* exchanges
what is plugged into two input ports, or two output ports, of one router. An *access port* is a port
without a fiber, where light starts or ends. Light that meets none runs in a *loop*.
"""

from typing import NamedTuple

import numpy as np

from wavebound.heuristics.slr.wiring import (
    INPUTS,
    NO_FIBER,
    NO_NODE,
    NO_PORT,
    OUTPUTS,
    Routers,
    Swap,
    count_lightpath,
    input_port,
    make_swap,
    source_of,
    target_of,
    wrap,
)
from wavebound.problems import limits
from wavebound.runtime.jit import Array, helper, kernel

# Penalties are whole numbers, so this is also how many units of a penalty make up one request.
REQUEST_WEIGHT = 1024

# The two kinds of penalty, numbered as in ``TurnBound.penalized_pairs``.
UNMET = 0
NEEDLESS = 1

# The last axis of ``LightEnds.ends``.
_SOURCE = 0
_TARGET = 1


class LightEnds(NamedTuple):
    """The ends of all light in a wiring, and the penalties on pairs of ends."""

    ends: Array  # [node, input port, wavelength, 2]: the source and target, or NO_NODE in a loop
    penalty: Array  # [source, target, kind]


def tabulate_ends(routers: Routers) -> LightEnds:
    """Build the table for the current wiring, without penalties.

    Light that passes from an access port straight to another one is not needless, since every
    wiring has it. So ``routers.unmet`` is changed to count such light as requested.
    """
    _, node_count, size = routers.fiber_at.shape
    limits.table_fits(2 * node_count * max(size * size, node_count), "the ends of all light")
    table = LightEnds(
        ends=np.zeros((node_count, size, size, 2), np.int32),
        penalty=np.zeros((node_count, node_count, 2), np.int32),
    )
    access_ports = (routers.fiber_at[INPUTS] == NO_FIBER).sum(axis=1, dtype=np.int32)
    routers.unmet[np.diag_indices(node_count)] += access_ports**2
    _record_all(routers, table)
    return table


@helper
def count_swap(routers: Routers, table: LightEnds, swap: Swap, direction: int) -> tuple[int, int]:
    """Count the lightpaths as if the swap were made (``APPLY``), or take that back (``UNDO``).

    On each wavelength, the two lightpaths through the ports exchange their targets. A loop that is
    joined to a lightpath changes no end.

    Returns:
        The gain in satisfied requests, and the weighted gain.
    """
    side, node, port, other_port = swap
    size = routers.fiber_at.shape[2]
    gain = 0
    weighted_gain = 0
    for wavelength in range(size):
        in_port = input_port(side, port, wavelength, size)
        other_in_port = input_port(side, other_port, wavelength, size)
        source = table.ends[node, in_port, wavelength, _SOURCE]
        other_source = table.ends[node, other_in_port, wavelength, _SOURCE]
        if min(source, other_source) == NO_NODE:
            continue
        target = table.ends[node, in_port, wavelength, _TARGET]
        other_target = table.ends[node, other_in_port, wavelength, _TARGET]

        met = count_lightpath(routers, source, target, -direction)
        gain += met
        weighted_gain += _weigh(table, source, target, -direction, met)
        met = count_lightpath(routers, other_source, other_target, -direction)
        gain += met
        weighted_gain += _weigh(table, other_source, other_target, -direction, met)
        met = count_lightpath(routers, source, other_target, direction)
        gain += met
        weighted_gain += _weigh(table, source, other_target, direction, met)
        met = count_lightpath(routers, other_source, target, direction)
        gain += met
        weighted_gain += _weigh(table, other_source, target, direction, met)
    return gain, weighted_gain


@helper
def _weigh(table: LightEnds, source: int, target: int, lightpaths: int, met: int) -> int:
    """Return the weighted gain from these changes in a pair's lightpaths and satisfied requests."""
    needless = lightpaths - met
    request_weight = REQUEST_WEIGHT + table.penalty[source, target, UNMET]
    return met * request_weight - needless * table.penalty[source, target, NEEDLESS]


@helper
def make_and_record_swap(routers: Routers, table: LightEnds, swap: Swap) -> None:
    """Make a swap that ``count_swap`` has counted, and bring the table up to date."""
    make_swap(routers, swap)
    side, node, port, other_port = swap
    size = routers.fiber_at.shape[2]
    for wavelength in range(size):
        _record(routers, table, node, input_port(side, port, wavelength, size), wavelength)
        _record(routers, table, node, input_port(side, other_port, wavelength, size), wavelength)


@kernel
def _record_all(routers: Routers, table: LightEnds) -> None:
    _, node_count, size = routers.fiber_at.shape
    for node in range(node_count):
        for in_port in range(size):
            for wavelength in range(size):
                _record(routers, table, node, in_port, wavelength)


@helper
def _record(routers: Routers, table: LightEnds, node: int, in_port: int, wavelength: int) -> None:
    """Write the ends of the light that enters here at every input port on its way."""
    size = routers.fiber_at.shape[2]
    source = source_of(routers, node, in_port, wavelength, NO_PORT)
    target = target_of(routers, node, wrap(in_port + wavelength, size), wavelength, NO_PORT)
    # Walk back through the inputs to the source, and then on through the outputs to the target.
    for side in range(2):
        at_node = node
        at_port = in_port
        while True:
            table.ends[at_node, at_port, wavelength, _SOURCE] = source
            table.ends[at_node, at_port, wavelength, _TARGET] = target
            if side == OUTPUTS:
                at_port = wrap(at_port + wavelength, size)
            fiber = routers.fiber_at[side, at_node, at_port]
            if fiber == NO_FIBER:
                break
            at_node = routers.node[1 - side, fiber]
            at_port = input_port(1 - side, routers.port[1 - side, fiber], wavelength, size)
            if at_node == node and at_port == in_port:  # The light runs in a loop.
                break
