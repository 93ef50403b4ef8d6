"""Checking a ``Placements``, and adding what it says to a ``Packing``."""

import dataclasses
from collections.abc import Iterable, Sequence
from itertools import pairwise

from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError
from wavebound.problems.fields import show
from wavebound.problems.placements import entries, functions
from wavebound.problems.placements.declaration import Limit, Placement, Placements
from wavebound.problems.placements.packing import Demand, Format, Packing


def restricted(packing: Packing, declared: Placements) -> Packing:
    """Return a packing that also follows this declaration.

    Raises:
        InputError: A field of the declaration does not fit the instance.
    """
    for step in (_routes, _limits, _spectrum, _widths, _times, _stock, _protection, _values):
        packing = step(packing, declared)
    return functions.with_functions(_occupied_nodes(packing, declared), declared)


def given_fields(declared: Placements) -> list[str]:
    """Name the fields that a declaration sets."""
    names = []
    for field in dataclasses.fields(declared):
        value = getattr(declared, field.name)
        is_default = value is None or (isinstance(value, tuple | list) and not value)
        if not is_default:
            names.append(field.name)
    return names


def _changed(packing: Packing, demands: Iterable[Demand]) -> Packing:
    return dataclasses.replace(packing, demands=tuple(demands))


def _routes(packing: Packing, declared: Placements) -> Packing:
    if declared.routes is None:
        return packing
    ends = [(demand.source, demand.target) for demand in packing.demands]
    listed = entries.routes(declared.routes, "routes", packing.network, ends)
    demands = []
    for demand, walks in zip(packing.demands, listed):
        if walks is not None and demand.routes is not None:
            walks = tuple(walk for walk in walks if walk in demand.routes)
        demands.append(demand if walks is None else demand._replace(routes=walks))
    return _changed(packing, demands)


def _limits(packing: Packing, declared: Placements) -> Packing:
    requests, network = len(packing.demands), packing.network
    if declared.max_hops is not None:
        most = entries.for_each(declared.max_hops, "max_hops", requests, fields.integer)
        packing = _with_limit(packing, [1] * len(network.ends), most)
    for number, limit in enumerate(fields.items(declared.limits, "limits")):
        place = f"limits[{number}]"
        if not isinstance(limit, Limit):
            raise InputError(f"{place}: expected a wavebound.Limit, got {show(limit)}")
        given = fields.items(limit.per_link, f"{place}.per_link", len(network.links))
        per_link = [fields.length(amount, f"{place}.per_link") for amount in given]
        totals = entries.for_each(limit.most, f"{place}.most", requests, fields.length)
        scale = entries.common_scale(per_link)
        amounts = network.by_arc(entries.scaled(amount, scale) for amount in per_link)
        packing = _with_limit(packing, amounts, [entries.scaled(total, scale) for total in totals])
    return packing


def _with_limit(packing: Packing, amounts: Sequence[int], most: Sequence[int]) -> Packing:
    demands = (
        demand._replace(most=(*demand.most, total)) for demand, total in zip(packing.demands, most)
    )
    return dataclasses.replace(_changed(packing, demands), amounts=(*packing.amounts, amounts))


def _spectrum(packing: Packing, declared: Placements) -> Packing:
    blocked = dict(packing.blocked)
    for arc, slots in entries.slots_by_arc(declared.blocked, "blocked", packing.network).items():
        blocked[arc] = blocked.get(arc, frozenset()) | slots
    bands = packing.bands if declared.bands is None else _bands(declared.bands)
    return dataclasses.replace(packing, blocked=blocked, bands=bands)


def _bands(given: object) -> tuple[range, ...]:
    bands = tuple(fields.items(given, "bands"))
    for number, band in enumerate(bands):
        if not isinstance(band, range) or band.step != 1 or not 0 <= band.start <= band.stop:
            raise InputError(f"bands[{number}]: expected a range of slots, got {show(band)}")
        limits.within(band.stop, limits.SLOTS, f"bands[{number}]: slots")
    for lower, higher in pairwise(sorted(filter(None, bands), key=lambda band: band.start)):
        if higher.start < lower.stop:
            raise InputError(f"bands: {lower} and {higher} overlap")
    return bands


def _widths(packing: Packing, declared: Placements) -> Packing:
    if declared.widths is None:
        return packing
    widths = _integers(packing, declared.widths, "widths", 1, limits.CAPACITY)
    any_length = sum(packing.units)
    return _changed(
        packing,
        (
            demand._replace(formats=(Format(width, any_length),))
            for demand, width in zip(packing.demands, widths)
        ),
    )


def _integers(packing: Packing, given: object, place: str, low: int, high: int) -> list[int]:
    def integer(value: object, where: str) -> int:
        return fields.integer(value, where, low, high)

    return entries.for_each(given, place, len(packing.demands), integer)


def _times(packing: Packing, declared: Placements) -> Packing:
    if declared.times is None:
        return packing
    spans = []
    for request, entry in enumerate(fields.items(declared.times, "times", len(packing.demands))):
        place = f"times[{request}]"
        start, end = (entries.moment(time, place) for time in fields.items(entry, place, 2))
        if not start < end:
            raise InputError(f"{place}: the end must come after the start, got {show(entry)}")
        spans.append((start, end))
    periods, count = _periods(spans)
    demands = (demand._replace(periods=own) for demand, own in zip(packing.demands, periods))
    return dataclasses.replace(_changed(packing, demands), periods=max(1, count))


def _periods(spans: Sequence[tuple[float, float]]) -> tuple[list[range], int]:
    """Find the periods of each span of time, and count all periods.

    A period is a moment after a start and just before the next end. Two spans that overlap are
    both present at the first such moment from the later start on, so no other moment matters.
    """
    # At one moment, the ends come before the starts.
    events = [(end, False, request) for request, (_, end) in enumerate(spans)]
    events += [(start, True, request) for request, (start, _) in enumerate(spans)]
    first = [0] * len(spans)
    periods = [range(0)] * len(spans)
    count = 0
    growing = False
    for _, is_start, request in sorted(events):
        if is_start:
            first[request] = count
            growing = True
            continue
        if growing:
            count += 1
            growing = False
        periods[request] = range(first[request], count)
    return periods, count


def _stock(packing: Packing, declared: Placements) -> Packing:
    if declared.stock is not None:
        stock = {**packing.stock, **entries.counts(declared.stock, "stock")}
        packing = dataclasses.replace(packing, stock=stock)
    if declared.uses is None or callable(declared.uses):
        return packing
    listed = fields.items(declared.uses, "uses", len(packing.demands))
    number_of = {name: number for number, name in enumerate(packing.stock)}
    demands = []
    for request, (demand, uses) in enumerate(zip(packing.demands, listed)):
        amounts = entries.amounts(uses, f"uses[{request}]", number_of)
        demands.append(demand._replace(uses=demand.uses + amounts))
    return _changed(packing, demands)


def _occupied_nodes(packing: Packing, declared: Placements) -> Packing:
    """Record the nodes that requests occupy on any route. Their links are left to a function."""
    if declared.occupies is None or callable(declared.occupies):
        return packing
    arcs = len(packing.network.ends)
    listed = fields.items(declared.occupies, "occupies", len(packing.demands))
    resources = [
        entries.resources(entry, f"occupies[{request}]", packing.network)
        for request, entry in enumerate(listed)
    ]
    demands = (
        demand._replace(occupies=(*demand.occupies, *(node for node in own if node >= arcs)))
        for demand, own in zip(packing.demands, resources)
    )
    packing = _changed(packing, demands)
    if all(resource >= arcs for own in resources for resource in own):
        return packing

    # Such a link may be on the route too, and is then held once. So its price is not a constant.
    def of_request(placement: Placement) -> Iterable[int]:
        return resources[placement.request]

    extended = (*packing.functions.occupies, of_request)
    return dataclasses.replace(
        packing, functions=dataclasses.replace(packing.functions, occupies=extended)
    )


def _protection(packing: Packing, declared: Placements) -> Packing:
    groups = list(packing.groups)
    for number, group in enumerate(fields.items(declared.risk_groups, "risk_groups")):
        place = f"risk_groups[{number}]"
        links = fields.items(group, place)
        groups.append(frozenset(entries.link(link, place, packing.network) for link in links))
    packing = dataclasses.replace(packing, groups=tuple(groups))
    if declared.protected is None:
        return packing
    flags = entries.for_each(declared.protected, "protected", len(packing.demands), entries.flag)
    return _changed(
        packing,
        (
            demand._replace(legs=2) if protected else demand
            for demand, protected in zip(packing.demands, flags)
        ),
    )


def _values(packing: Packing, declared: Placements) -> Packing:
    if declared.values is None:
        return packing
    values = _integers(packing, declared.values, "values", 0, limits.VALUE)
    return _changed(
        packing, (demand._replace(value=value) for demand, value in zip(packing.demands, values))
    )
