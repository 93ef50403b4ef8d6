"""GNPy's service requests."""

from dataclasses import replace

from wavebound.instances.formats.shapes.document import dig, records_in
from wavebound.instances.formats.source import Source
from wavebound.instances.formats.tables.table import to_number
from wavebound.instances.topology import Demand, Topology
from wavebound.problems import fields
from wavebound.problems.errors import InputError

_BITS_IN_GIGABIT = 1e9


def read(source: Source, topology: Topology, notes: list[str]) -> Topology:
    """Read traffic in bit/s. On a directed network a bidirectional request counts both ways."""
    data, options = source.holder_of("path-request"), source.options
    directed = topology.directed if options.directed is None else options.directed
    requests = records_in(data, "path-request", "source", "destination")
    if routed := sum(bool(request.get("explicit-route-objects")) for request in requests):
        notes.append(f"the explicit route constraints of {routed} request(s) dropped")
    if data.get("synchronization"):
        notes.append("the disjointness constraints dropped")
    demands: list[Demand] = []
    for i, request in enumerate(requests):
        place = f"path-request[{i}]"
        start = topology.find(fields.text(request["source"], place))
        end = topology.find(fields.text(request["destination"], place))
        bandwidth = dig(request, "path-constraints", "te-bandwidth", "path_bandwidth")
        traffic = to_number(str(bandwidth or 1))
        if traffic is None or traffic < 0:
            raise InputError(f"{place}: {fields.show(bandwidth)} is not a bandwidth")
        demands.append((start, end, traffic))
        if directed and not options.both_ways and request.get("bidirectional") is True:
            demands.append((end, start, traffic))
    if not options.takes_requirements():
        return replace(topology, demands=demands, counted=False, two_way_demands=False)
    requirements = [{"rate": bits / _BITS_IN_GIGABIT} if bits > 1 else {} for *_, bits in demands]
    return replace(
        topology, demands=[(start, end, 1) for start, end, _ in demands], requirements=requirements
    )
