"""Shift Latin routers, modeled in two ways: by their ports and by their tables.

A router of size K passes wavelength k from input port i to output port (i + k) mod K. A *turn*
leads from a fiber that enters a router to one that leaves it, and passes exactly one wavelength.
The two models decide that wavelength in different ways, and the module ``slr_light`` then follows
the light through the turns to count the requests that are served.

Variables:
    in_port[f, i], out_port[f, i]: Fiber f enters, or leaves, a router at port i (``by_ports``).
    entry[v, i, a]: The wavelength from row i to column a of the table of router v (``by_tables``).
    laps[v, j, b]: The multiple of K that turns a congruence on that table into an equation.
    turn[e, f, k]: Wavelength k passes from fiber e to fiber f.
    served[s, t]: The number of requests from s to t that are served. Their sum is the objective.
"""

from itertools import pairwise, product

from wavebound.models.cpsat.common import (
    Choice,
    Family,
    Index,
    Model,
    Variable,
    chosen,
    family_of,
    family_of_list,
    new_choice,
    total,
)
from wavebound.models.cpsat.slr_light import count_served
from wavebound.models.formulation import Formulation, Value
from wavebound.problems import limits
from wavebound.problems.slr import SLR, Wiring, wire
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.run import Run

_Table = list[list[Variable]]  # the wavelength in each row and column


def by_ports(instance: SLR, run: Run, symmetry: bool = True) -> Formulation:
    """Choose each fiber's ports; a turn's wavelength is their difference mod K."""
    size = instance.router_size
    _check_size(instance, size_per_turn=size * size)

    model = cp_model.CpModel()
    fibers = range(len(instance.fibers))
    in_port = [new_choice(model, "in_port", (f,), size) for f in fibers]
    out_port = [new_choice(model, "out_port", (f,), size) for f in fibers]
    turns: dict[Index, Choice] = {}
    for entering, leaving in instance.ports:
        for port in range(size):  # a port takes one fiber
            model.add_at_most_one(in_port[e][port] for e in entering)
            model.add_at_most_one(out_port[f][port] for f in leaving)
        for e, f in product(entering, leaving):
            run.checkpoint()
            turns[e, f] = new_choice(model, "turn", (e, f), size)
            _pass_port_difference(model, in_port[e], out_port[f], turns[e, f])
        if symmetry and entering:
            # Shifting all ports of one router by the same amount changes no difference.
            model.add(in_port[entering[0]][0] == 1)
    if symmetry and out_port:
        # Adding a constant to every output port only renames the wavelengths.
        model.add(out_port[0][0] == 1)
    turn = family_of(turns)
    served = count_served(model, instance, turn, run)

    def decode(value: Value) -> Wiring:
        out_ports = [chosen(value, port) for port in out_port]
        in_ports = [chosen(value, port) for port in in_port]
        return wire(instance, out_ports, in_ports)

    variables = {
        "in_port": family_of_list(in_port),
        "out_port": family_of_list(out_port),
        "turn": turn,
        "served": served,
    }
    return Formulation(model, variables, total(served.values()), decode)


def _pass_port_difference(
    model: Model, in_port: Choice, out_port: Choice, wavelength: Choice
) -> None:
    """Given input port i, make the wavelength k exactly if the output port is (i + k) mod K."""
    size = len(wavelength)
    for i, k in product(range(size), repeat=2):
        leaves_there = out_port[(i + k) % size]
        model.add_bool_or([~in_port[i], ~leaves_there, wavelength[k]])
        model.add_bool_or([~in_port[i], leaves_there, ~wavelength[k]])


def by_tables(instance: SLR, run: Run, symmetry: bool = True) -> Formulation:
    """Fill each router's whole table with a Latin square that a shift router can have.

    The fibers own the first rows and columns of a table, in the order of ``instance.ports``. The
    other rows and columns are access ports, where lightpaths start and end.
    """
    size = instance.router_size
    _check_size(instance, size_per_turn=size)
    limits.model_fits(2 * len(instance.nodes) * size * size)  # ``entry`` and ``laps``

    model = cp_model.CpModel()
    tables = [_new_shift_table(model, v, size, run) for v in range(len(instance.nodes))]
    turns: dict[Index, Choice] = {}
    for table, (entering, leaving) in zip(tables, instance.ports):
        for (row, e), (column, f) in product(enumerate(entering), enumerate(leaving)):
            run.checkpoint()
            turns[e, f] = new_choice(model, "turn", (e, f), size)
            wavelength = total(k * passes for k, passes in enumerate(turns[e, f]))
            model.add(table[row][column] == wavelength)
        if symmetry:
            _order_access_ports(model, table, first_access=len(entering))
    turn = family_of(turns)
    served = count_served(model, instance, turn, run)

    variables = {"entry": _entries(tables), "turn": turn, "served": served}
    return Formulation(
        model,
        variables,
        total(served.values()),
        lambda value: _decode_tables(instance, tables, value),
    )


def _new_shift_table(model: Model, router: int, size: int, run: Run) -> _Table:
    """Add a Latin square c in which c(i,a) - c(i,b) + c(j,b) - c(j,a) = 0 mod K.

    This is the 4-entry constraint of Banerjee and Frank, for all rows i, j and columns a, b,
    including those of access ports. The model states it only for i = a = 0, since the constraint
    of any other rectangle is a signed sum of four of those.
    """
    c: _Table = []
    for i in range(size):
        c.append([model.new_int_var(0, size - 1, f"entry[{router},{i},{a}]") for a in range(size)])
    for row in c:
        model.add_all_different(row)
    for column in zip(*c):
        model.add_all_different(column)
    for j, b in product(range(1, size), repeat=2):
        run.checkpoint()
        laps = model.new_int_var(-1, 1, f"laps[{router},{j},{b}]")
        model.add(c[0][0] - c[0][b] + c[j][b] - c[j][0] == size * laps)
    return c


def _order_access_ports(model: Model, table: _Table, first_access: int) -> None:
    """Sort the access rows, and the access columns, since each kind is interchangeable.

    As many fibers leave a router as enter it, so both kinds begin at ``first_access``.
    """
    for i, j in pairwise(range(first_access, len(table))):
        model.add(table[i][0] < table[j][0])
        model.add(table[0][i] < table[0][j])


def _entries(tables: list[_Table]) -> Family:
    entry: Family = {}
    for v, table in enumerate(tables):
        for i, a in product(range(len(table)), repeat=2):
            entry[v, i, a] = table[i][a]
    return entry


def _decode_tables(instance: SLR, tables: list[_Table], value: Value) -> Wiring:
    """Read the ports off the tables. An entry is the output port minus the input port, mod K.

    Only differences of ports matter, so row 0 may be taken as input port 0. Its entries are then
    the output ports themselves.
    """
    in_ports = [0] * len(instance.fibers)
    out_ports = [0] * len(instance.fibers)
    for table, (entering, leaving) in zip(tables, instance.ports):
        for row, e in enumerate(entering):
            in_ports[e] = (value(table[0][0]) - value(table[row][0])) % instance.router_size
        for column, f in enumerate(leaving):
            out_ports[f] = value(table[0][column])
    return wire(instance, out_ports, in_ports)


def _check_size(instance: SLR, size_per_turn: int) -> None:
    """Refuse a model that is too large.

    Each turn takes about ``size_per_turn`` clauses to decide its wavelength, and more to follow the
    light of each source on each wavelength. The limit is on variables, so two clauses count as one.
    """
    turns = sum(len(entering) ** 2 for entering, _ in instance.ports)
    sources = len({source for source, _ in instance.endpoints})
    light_per_turn = sources * instance.router_size
    limits.model_fits(turns * (size_per_turn + light_per_turn) // 2)
