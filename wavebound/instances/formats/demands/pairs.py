"""Demands as a source and a target in each row, or a path, with further columns by their roles."""

from dataclasses import replace
from decimal import Decimal

from wavebound.instances.formats import notices
from wavebound.instances.formats.assembly import worth
from wavebound.instances.formats.assembly.cells import amount_at, node_at, paths_in
from wavebound.instances.formats.options import Options
from wavebound.instances.formats.tables import headings
from wavebound.instances.formats.tables.columns import Columns
from wavebound.instances.formats.tables.table import Row, Table, is_number, to_number
from wavebound.instances.topology import Demand, Topology, copies
from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError

_LEAST_BITS = 1e8  # rates without a unit are in bit/s from here on, and in Gb/s below
_GIGABITS_IN_BIT = 1e-9


def read(
    table: Table, found: Columns, topology: Topology, options: Options, notes: list[str]
) -> Topology:
    """Return the topology with these demands or paths."""
    if not found.rows:
        raise InputError("the file holds no demands")
    found = _with_ends(found, options)
    found = worth.with_roles(found, options, notes)
    found = _with_spectrum_roles(found, topology, options)
    found = _with_count(found, options)
    role = "rate" if found.has("rate") and not found.has("count") else "count"
    amounts = _amounts(table, found, role)
    # Where requests have values or backups, a path must not displace the other columns.
    keeps_requests = options.takes_values() or found.has("protected")
    if any(found.of("path")) and not keeps_requests:
        notes += found.report("source", "target", "path", role)
        return replace(topology, paths=_paths(found, topology, amounts, role, options.demand_unit))
    demands = _demands(found, topology, amounts)
    if not (options.takes_requirements() or (options.leaves_problem_open() and found.has("slots"))):
        notes += found.report("source", "target", role)
        return replace(topology, demands=demands, counted=role == "count")
    wanted = ["slots", "reach"] if found.has("slots") else ["reach", "rate"]
    if found.has("slots") and options.takes_values() and not found.has("value"):
        wanted.append("rate")
    ends = ("source", "target") if found.has_ends else ("path",)
    notes += found.report(*ends, *wanted, "count", "value", "protected")
    if role == "rate":  # each row is one request
        demands = [(source, target, 1 if rate else 0) for source, target, rate in demands]
    return replace(
        topology, demands=demands, requirements=_requirements(table, found, wanted, notes)
    )


def _with_ends(found: Columns, options: Options) -> Columns:
    """Where no column is known as an end or a path, the first two free ones are the ends."""
    if found.names:
        for row in found.rows:
            if any(row.cells[len(found.names) :]):
                raise row.error("the row has more cells than the header")
    if found.has_ends or found.has("path"):
        return found
    free = found.free
    # The columns are the two ends, and a count or else slots and a reach.
    most = 4 if options.takes_requirements() else 3
    if len(free) < 2 or (len(free) > most and not found.names and not found.roles.keys() - {0}):
        raise found.rows[0].error("expected a source, a target and perhaps a count")
    return found.with_roles(source=free[0], target=free[1])


def _with_spectrum_roles(found: Columns, topology: Topology, options: Options) -> Columns:
    """Take a count in Gb/s as a rate, and spare columns of numbers as slots and reach."""
    if options.takes_requirements() and options.demand_unit and not found.has("slots"):
        roles = {i: "rate" if role == "count" else role for i, role in found.roles.items()}
        found = replace(found, roles=roles)
    free = found.free
    if any(map(found.has, ("slots", "rate", "count"))):
        return found
    if not all(is_number(cell) for i in free for cell in found.column(i)):
        return found
    if len(free) == 1 and options.takes_requirements() and not found.names:
        return found.with_roles(slots=free[0])
    if len(free) == 2 and (options.takes_requirements() or options.leaves_problem_open()):
        slots, reach = ([to_number(cell) or 0 for cell in found.column(i)] for i in free)
        if topology.lengths and max(slots) < min(reach) and not any(n % 1 for n in slots):
            return found.with_roles(slots=free[0], reach=free[1])
    return found


def _with_count(found: Columns, options: Options) -> Columns:
    """Take one spare column after the ends as the count, but only where there is no header.

    A column of numbers under an unknown heading may be counts or a measurement. Either guess can
    change the optimum, so the user is asked.
    """
    count, rate = found.place("count"), found.place("rate")
    if None not in (count, rate, options.demand_unit) and not options.takes_requirements():
        raise InputError(
            f"it is ambiguous whether --demand-unit divides {found.name(count)!r} or "
            f"{found.name(rate)!r}; settle it with --demand-columns"
        )
    if count is not None or rate is not None:
        return found
    last_end = max(found.place("source") or 0, found.place("target") or 0)
    spare = [i for i in found.free if i > last_end]
    if found.names:  # pandas writes no heading above its index
        spare = [i for i in spare if found.name(i) or not found.numbers_rows(i)]
    if not found.names:
        return found.with_roles(count=spare[0]) if len(found.free) == len(spare) == 1 else found
    numeric = [
        i for i in spare if any(to_number(cell) not in (None, 1) for cell in found.column(i))
    ]
    for i in numeric:
        is_the_only = len(numeric) == 1 and not found.has("slots")
        if is_the_only or (headings.may_count(found.name(i)) and not found.has("slots")):
            heading = notices.quoted(found.name(i))
            raise InputError(
                f"the heading {heading} is unknown, and may mean a count, a rate, slots or none "
                f"of them; say which, as in --demand-columns count={heading} or skip={heading}"
            )
    return found


def _amounts(table: Table, found: Columns, role: str) -> list[float]:
    """Return each row's amount, which is 1 where the table has none."""
    amounts = []
    for cell, row in zip(found.of(role), found.rows):
        if not cell and found.names and found.has(role):
            raise row.error("a cell under the header is empty")
        amounts.append(amount_at(table, cell, row) if cell else 1.0)
    return amounts


def _demands(found: Columns, topology: Topology, amounts: list[float]) -> list[Demand]:
    if not found.has_ends:
        paths = _listed_paths(found, topology)
        return [(path[0], path[-1], amount) for path, amount in zip(paths, amounts)]
    return [
        (node_at(topology, source, row), node_at(topology, target, row), amount)
        for (source, target), amount, row in zip(found.ends(), amounts, found.rows)
    ]


def _listed_paths(found: Columns, topology: Topology) -> list[list[fields.Node]]:
    cells = [Row(row.line, [cell]) for cell, row in zip(found.of("path"), found.rows)]
    return paths_in(cells, topology)


def _paths(
    found: Columns, topology: Topology, amounts: list[float], role: str, unit: float | None
) -> list[list[fields.Node]]:
    """Return each row's path, once for each lightpath. It must join the row's ends, if any."""
    paths = _listed_paths(found, topology)
    if found.has_ends:
        for (*pair, _), path, row in zip(_demands(found, topology, amounts), paths, found.rows):
            if pair != [path[0], path[-1]]:
                source, target = map(fields.show, pair)
                raise row.error(f"the path does not run from {source} to {target}")
    if role == "rate" and unit is None:
        return paths
    counts = copies(amounts, unit or 1)
    hops = sum(count * len(path) for count, path in zip(counts, paths))
    limits.within(hops, limits.HOPS, "hops of all paths")
    return [path for count, path in zip(counts, paths) for _ in range(count)]


def _requirements(
    table: Table, found: Columns, roles: list[str], notes: list[str]
) -> list[dict[str, float]]:
    """Return each row's slots, reach in km, rate in Gb/s, value and protection, where given."""
    requirements = worth.by_row(table, found)
    for role in filter(found.has, roles):
        values = [amount_at(table, cell, row) for cell, row in zip(found.of(role), found.rows)]
        heading, scale = found.name(found.place(role)), Decimal(1)
        if role == "reach":
            scale = headings.km_in_unit(heading)
        elif role == "rate":
            scale = Decimal(str(headings.gigabits(heading) or _guess_unit(values, notes)))
        for requirement, value in zip(requirements, values):
            requirement[role] = float(Decimal(str(value)) * scale)
    return requirements


def _guess_unit(rates: list[float], notes: list[str]) -> float:
    """Return the Gb/s in one unit of these rates."""
    if max(rates) >= _LEAST_BITS:
        notes.append("rates taken as bit/s")
        return _GIGABITS_IN_BIT
    notes.append("rates taken as Gb/s")
    return 1
