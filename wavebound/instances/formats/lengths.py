"""The lengths of links: from coordinates, and refusing to go on where they are missing."""

import math
from dataclasses import replace

from wavebound.instances.topology import Topology
from wavebound.problems import fields
from wavebound.problems.errors import InputError

EARTH_RADIUS_KM = 6371
_DECIMALS = 3  # whole meters, so that a length is the same on every platform


def require(topology: Topology, purpose: str) -> list[float]:
    """Return the links' lengths, or raise an error that says why there are none and what helps."""
    if topology.lengths is not None and not topology.why_no_lengths:
        return topology.lengths
    cause = topology.why_no_lengths or "add a length to each link"
    raise InputError(
        f"{purpose}, and the network has no lengths: {cause}, or compute them from the nodes' "
        "longitude and latitude with --lengths great-circle"
    )


def great_circle(topology: Topology, notes: list[str]) -> Topology:
    """Return the topology with each link as long as the shortest way over the globe."""
    if topology.why_no_degrees:
        raise InputError(f"--lengths great-circle needs degrees, and {topology.why_no_degrees}")
    places = topology.positions
    for node in dict.fromkeys(end for link in topology.links for end in link):
        if node not in places:
            raise InputError(f"--lengths great-circle: {fields.show(node)} has no coordinates")
        longitude, latitude = places[node]
        if abs(longitude) > 180 or abs(latitude) > 90:
            raise InputError(
                f"--lengths great-circle: {fields.show(node)} is at {longitude:g}, {latitude:g}, "
                "which cannot be a longitude and a latitude in degrees"
            )
    notes.append("lengths are great-circle distances, with x as the longitude")
    if topology.lengths and not topology.why_no_lengths:
        notes.append("the file's own lengths dropped")
    lengths = [_distance(places[u], places[v]) for u, v in topology.links]
    return replace(topology, lengths=lengths, why_no_lengths="")


def _distance(start: tuple[float, float], end: tuple[float, float]) -> float:
    """Return the km between two points of longitude and latitude, by the haversine formula."""
    lon1, lat1, lon2, lat2 = map(math.radians, (*start, *end))
    north = math.sin((lat2 - lat1) / 2) ** 2
    east = math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    return round(2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(1, north + east))), _DECIMALS)
