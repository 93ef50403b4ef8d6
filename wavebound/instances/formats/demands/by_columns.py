"""Demands whose columns have roles."""

from dataclasses import replace
from decimal import Decimal

from wavebound.instances.formats import headings
from wavebound.instances.formats.columns import Columns
from wavebound.instances.formats.demands.cells import amount_at, node_at, paths_in
from wavebound.instances.formats.options import Options
from wavebound.instances.formats.table import Row, Table, to_number
from wavebound.instances.topology import Topology, lightpaths
from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError


def by_columns(
    table: Table, found: Columns, topology: Topology, options: Options, notes: list[str]
) -> Topology:
    if not found.rows:
        raise InputError("the file holds no demands")
    if not found.has_ends and found.place("path") is None and len(free := found.free) > 1:
        found = found.with_roles(source=free[0], target=free[1])
    for row in found.rows if found.names else ():
        if any(row.cells[len(found.names) :]):
            raise row.error("the row has more cells than the header")
    found, role = _amounts(_with_slots(table, found, topology, options), options)
    routed = found.place("path") is not None and any(found.of("path"))
    wanted = ["slots", "reach", "rate"][: 2 if found.place("slots") is not None else 3]
    wanted *= not routed and _for_spectrum(options, found)
    notes += found.report(
        "source", "target", *["path"] * routed, *wanted, *[role] * (role == "count" or not wanted)
    )
    if (
        (name := found.name(found.place("count")))
        and not headings.role(name)[0]
        and not options.demand_columns
    ):
        notes.append(f"the unknown heading {name[:30]!r} was taken as the count (--demand-columns)")
    amounts = [1.0] * len(found.rows)
    if found.place(role) is not None:
        cells = list(zip(found.of(role), found.rows))
        for row in (row for cell, row in cells if not cell and found.names):
            raise row.error("a cell under the header is empty")
        amounts = [amount_at(table, cell, row) if cell else 1 for cell, row in cells]
    demands = [
        (node_at(topology, s, row), node_at(topology, t, row), amount)
        for s, t, amount, row in zip(found.of("source"), found.of("target"), amounts, found.rows)
        if found.has_ends or not routed
    ]
    if not routed:
        if not wanted:
            return replace(topology, demands=demands, counted=role == "count")
        if role != "count":
            demands = [(s, t, 1 if amount else 0) for s, t, amount in demands]
        return replace(topology, demands=demands, wants=_wants(table, found, wanted, notes))
    paths = paths_in([Row(row.line, [c]) for c, row in zip(found.of("path"), found.rows)], topology)
    for (s, t, _), path, row in zip(demands, paths, found.rows):
        if (s, t) != (path[0], path[-1]):
            raise row.error(f"the path does not run from {fields.show(s)} to {fields.show(t)}")
    counted = role == "count" or options.demand_unit is not None
    numbered = lightpaths(
        [(i, i, a if counted else 1) for i, a in enumerate(amounts)], options.demand_unit or 1
    )
    limits.within(sum(len(paths[int(i)]) for i, _ in numbered), limits.HOPS, "hops of all paths")
    return replace(topology, paths=[paths[int(i)] for i, _ in numbered])


def _for_spectrum(options: Options, found: Columns) -> bool:
    return options.takes_wants() or (
        options.leaves_problem_open() and "slots" in found.roles.values()
    )


def _with_slots(table: Table, found: Columns, topology: Topology, options: Options) -> Columns:
    """Spare columns of numbers as slots and reach, and a count in Gb/s as a rate."""
    if options.takes_wants():
        for i in (i for i, role in found.roles.items() if role == "count"):
            if headings.gigabits(found.name(i)) or (
                options.demand_unit and "slots" not in found.roles.values()
            ):
                found.roles[i] = "rate"
    free = found.free
    if {"slots", "rate", "count"} & {*found.roles.values()} or not 0 < len(free) < 3:
        return found
    if any(to_number(cell) is None for i in free for cell in found.column(i)):
        return found
    if len(free) == 1:
        if options.takes_wants() and found.names:
            raise InputError(
                f"the heading {found.name(free[0])[:30]!r} may mean slots, a rate or a count; "
                "name its role with --demand-columns"
            )
        return found.with_roles(slots=free[0]) if options.takes_wants() else found
    slots, reach = ([to_number(cell) or 0 for cell in found.column(i)] for i in free)
    evident = topology.lengths and max(slots) < min(reach) and not any(n % 1 for n in slots)
    if evident and (options.takes_wants() or options.leaves_problem_open()):
        return found.with_roles(slots=free[0], reach=free[1])
    return found


def _wants(
    table: Table, found: Columns, roles: list[str], notes: list[str]
) -> list[dict[str, float]]:
    listed = {
        role: [amount_at(table, cell, row) for cell, row in zip(found.of(role), found.rows)]
        for role in roles
        if found.place(role) is not None
    }
    scales = {"reach": headings.km_in_unit(found.name(found.place("reach"))), "slots": "1"}
    if rates := listed.get("rate"):
        unit = headings.gigabits(found.name(found.place("rate")))
        scales["rate"] = str(unit or (1e-9 if max(rates) >= 1e8 else 1))
        notes += [] if unit else [f"rates taken as {'bit/s' if max(rates) >= 1e8 else 'Gb/s'}"]
    return [
        {
            role: float(Decimal(str(values[i])) * Decimal(scales[role]))
            for role, values in listed.items()
        }
        for i in range(len(found.rows))
    ]


def _amounts(found: Columns, options: Options) -> tuple[Columns, str]:
    """The role of the amounts. One spare column of numbers after the ends is a count."""
    count, rate = found.place("count"), found.place("rate")
    if None not in (count, rate, options.demand_unit) and not options.takes_wants():
        raise InputError(
            f"it is ambiguous whether --demand-unit divides {found.name(count)!r} or "
            f"{found.name(rate)!r}; settle it with --demand-columns"
        )
    if count is not None or rate is not None:
        return found, "count" if count is not None else "rate"
    free, last = found.free, max(found.place("source") or 0, found.place("target") or 0)
    if len(free) == 1 and free[0] > last:
        if not found.names or any(to_number(cell) is not None for cell in found.column(free[0])):
            return found.with_roles(count=free[0]), "count"
    return found, "count"
