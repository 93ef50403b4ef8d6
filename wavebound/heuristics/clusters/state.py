"""The arrays of the cluster search.

A *hop* is one arc of one path. The hops of all paths are numbered in one sequence, path after path.
*Joint* h is the point between the hops h - 1 and h, and exists if they belong to the same path. A
joint *converts* if its two hops differ in wavelength.

A *place* is one wavelength on one fiber of one arc, and holds at most one hop. The places of an arc
are consecutive, and within them so are those of a wavelength.
"""

from typing import NamedTuple

import numpy as np

from wavebound.runtime.jit import Array

# The kinds of joint.
NO_JOINT = 0  # before the first hop of a path
PLAIN_JOINT = 1
BARRED_JOINT = 2  # at a node that may not convert

EMPTY = -1  # the holder of a place without a hop
NO_PLACE = -1  # the place of a hop that is still to be laid out
NOT_LISTED = -1  # the position of a joint that does not convert

# The entries of ``State.counters``.
STEP = 0  # the number of the current step, from 1
CONVERSION_COUNT = 1  # the entries of ``Conversions.joints`` in use
COST = 2  # the conversions, of which each at a barred joint counts ``moves.BARRED``
BEST_COST = 3


class Paths(NamedTuple):
    """The paths, which never change."""

    arc: Array  # [hop]
    node: Array  # [hop]: the node where it begins, which is that of the joint before it
    joint_kind: Array  # [joint]: with a last entry NO_JOINT, after the last hop


class Places(NamedTuple):
    """A place has the number ``first[arc] + wavelength * fibers[arc] + fiber``."""

    first: Array  # [arc]
    fibers: Array  # [arc]
    holder: Array  # [place]: its hop, or EMPTY


class Hops(NamedTuple):
    """Where the hops are."""

    color: Array  # [hop]: its wavelength
    place: Array  # [hop]
    best_color: Array  # [hop]: its wavelength when the cost was least


class Conversions(NamedTuple):
    """The joints that convert, listed so that one can be drawn in constant time."""

    joints: Array  # in any order
    position: Array  # [joint]: where it stands in ``joints``, or NOT_LISTED
    surplus: Array  # [node]: its conversions, minus those that it is known to need


class Cluster(NamedTuple):
    """The working space of one step."""

    places: Array  # pairs of places, one after the other, that will exchange their hops
    boundary: Array  # the joints that may begin or cease to convert in the exchange
    last_step: Array  # [place]: the last step whose cluster had it


class State(NamedTuple):
    """All that the compiled functions of ``moves`` read and write."""

    paths: Paths
    places: Places
    hops: Hops
    conversions: Conversions
    cluster: Cluster
    counters: Array
    random: Array


def empty_state(
    paths: Paths, fibers: Array, wavelengths: int, colors: Array, needed: Array, random: Array
) -> State:
    """Allocate a state whose hops have no places yet; ``moves.lay_out`` gives them some.

    Args:
        paths: The paths to place.
        fibers: The number of fibers of each arc.
        wavelengths: The number of wavelengths of each fiber.
        colors: The wavelength that each hop should get if there is room.
        needed: The conversions that each node is known to need.
        random: The state of the kernels' random numbers.
    """
    hop_count = len(paths.arc)
    fiber_count = int(fibers.sum())
    place_count = fiber_count * wavelengths
    places = Places(
        first=((fibers.cumsum() - fibers) * wavelengths).astype(np.int32),
        fibers=fibers.astype(np.int32),
        holder=np.full(place_count, EMPTY, dtype=np.int32),
    )
    hops = Hops(
        color=np.array(colors, dtype=np.int32),
        place=np.full(hop_count, NO_PLACE, dtype=np.int32),
        best_color=np.zeros(hop_count, dtype=np.int32),
    )
    conversions = Conversions(
        joints=np.zeros(hop_count, dtype=np.int32),
        position=np.full(hop_count, NOT_LISTED, dtype=np.int32),
        surplus=-needed.astype(np.int32),
    )
    # A cluster has at most the two wavelengths' places of each fiber, and a hop has two joints.
    cluster = Cluster(
        places=np.zeros(2 * fiber_count, dtype=np.int32),
        boundary=np.zeros(4 * fiber_count, dtype=np.int32),
        last_step=np.zeros(place_count, dtype=np.int64),
    )
    counters = np.zeros(4, dtype=np.int64)
    return State(paths, places, hops, conversions, cluster, counters, random)
