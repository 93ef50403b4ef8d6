"""Shift Latin routers in two ways, by ports and by tables, under one model of the light."""

from collections import Counter
from itertools import pairwise, product
from typing import Any

from wavebound.models.cpsat.common import Model, Variables, chosen, one_of, total
from wavebound.models.formulation import Formulation, Value
from wavebound.problems import limits
from wavebound.problems.slr import SLR, Wiring, wire
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.run import Run


def by_ports(instance: SLR, run: Run, symmetry: bool = True) -> Formulation:
    """Choose each fiber's ports; a turn's wavelength is their difference mod K."""
    model, size = cp_model.CpModel(), instance.router_size
    _check_size(instance, size * size)
    in_port: Variables = {}
    out_port: Variables = {}
    turn: Variables = {}
    fibers = range(len(instance.fibers))
    ins = [one_of(model, in_port, (f,), size, "in_port") for f in fibers]
    outs = [one_of(model, out_port, (f,), size, "out_port") for f in fibers]
    for entering, leaving in instance.ports:
        for port in range(size):
            model.add_at_most_one(ins[e][port] for e in entering)
            model.add_at_most_one(outs[f][port] for f in leaving)
        for e, f in product(entering, leaving):
            run.checkpoint()
            wavelength = one_of(model, turn, (e, f), size, "turn")
            for i, k in product(range(size), repeat=2):
                model.add_bool_or([~ins[e][i], ~outs[f][(i + k) % size], wavelength[k]])
                model.add_bool_or([~ins[e][i], outs[f][(i + k) % size], ~wavelength[k]])
        if symmetry and entering:
            # Turning all ports of one router by the same amount changes no difference.
            model.add(ins[entering[0]][0] == 1)
    if symmetry and outs:
        # Adding a constant to every output port only renames the wavelengths.
        model.add(outs[0][0] == 1)
    served = _light(model, instance, turn, run)

    def decode(value: Value) -> Wiring:
        return wire(instance, [chosen(value, o) for o in outs], [chosen(value, i) for i in ins])

    variables = {"in_port": in_port, "out_port": out_port, "turn": turn, "served": served}
    return Formulation(model, variables, total(served.values()), decode)


def by_tables(instance: SLR, run: Run, symmetry: bool = True) -> Formulation:
    """Fill each router's whole table under the Latin and the 4-entry shift constraints."""
    model, size = cp_model.CpModel(), instance.router_size
    _check_size(instance, size)
    limits.model_fits(2 * len(instance.nodes) * size * size)
    entry: Variables = {}
    turn: Variables = {}
    tables = [_shift_table(model, v, size, entry, run) for v in range(len(instance.nodes))]
    for table, (entering, leaving) in zip(tables, instance.ports):
        # The fibers own the first rows and columns; the rest are access ports.
        for (i, e), (a, f) in product(enumerate(entering), enumerate(leaving)):
            run.checkpoint()
            wavelength = one_of(model, turn, (e, f), size, "turn")
            model.add(table[i][a] == total(k * x for k, x in enumerate(wavelength)))
        if symmetry:
            # Access rows are interchangeable, and so are access columns.
            for i, j in pairwise(range(len(entering), size)):
                model.add(table[i][0] < table[j][0])
                model.add(table[0][i] < table[0][j])
    served = _light(model, instance, turn, run)

    def decode(value: Value) -> Wiring:
        ins, outs = [0] * len(instance.fibers), [0] * len(instance.fibers)
        for table, (entering, leaving) in zip(tables, instance.ports):
            for i, (e, f) in enumerate(zip(entering, leaving)):
                ins[e] = (value(table[0][0]) - value(table[i][0])) % size
                outs[f] = value(table[0][i])
        return wire(instance, outs, ins)

    variables = {"entry": entry, "turn": turn, "served": served}
    return Formulation(model, variables, total(served.values()), decode)


def _check_size(instance: SLR, per_turn: int) -> None:
    turns = sum(len(entering) ** 2 for entering, _ in instance.ports)
    sources = len({source for source, _ in instance.endpoints})
    limits.model_fits(turns * (per_turn + sources * instance.router_size) // 2)


def _shift_table(model: Model, v: int, size: int, entry: Variables, run: Run) -> list[list[Any]]:
    """A Latin square with c(i,a) - c(i,b) + c(j,b) - c(j,a) = 0 mod K, unused entries included.

    It is stated for the rectangles with a corner at (0, 0); every other is a signed sum of four.
    """
    for i, a in product(range(size), repeat=2):
        entry[v, i, a] = model.new_int_var(0, size - 1, f"entry[{v},{i},{a}]")
    c = [[entry[v, i, a] for a in range(size)] for i in range(size)]
    for line in (*c, *zip(*c)):
        model.add_all_different(line)
    for j, b in product(range(1, size), repeat=2):
        run.checkpoint()
        laps = model.new_int_var(-1, 1, f"laps[{v},{j},{b}]")
        model.add(c[0][0] - c[0][b] + c[j][b] - c[j][0] == size * laps)
    return c


def _light(model: Model, instance: SLR, turn: Variables, run: Run) -> Variables:
    """Follow each source's light through the turns; ``served`` counts requests by pair.

    A claim that a fiber carries a source's light must hold for the fiber before it too, back to a
    start at that source. A closed loop can claim any source, but it never reaches an access port.
    """
    wanted = Counter(instance.endpoints)
    sources = sorted({source for source, _ in wanted})
    arrivals: dict[tuple[int, int], list[Any]] = {pair: [] for pair in wanted}
    for k in range(instance.router_size):
        carries = [
            {s: model.new_bool_var(f"carries[{s},{k},{f}]") for s in sources}
            for f in range(len(instance.fibers))
        ]
        for f, (tail, head) in enumerate(instance.fibers):
            run.checkpoint()
            feeds = {e: turn[e, f, k] for e in instance.ports[tail][0]}
            onward = [turn[f, g, k] for g in instance.ports[head][1]]
            model.add_at_most_one(feeds.values())
            model.add_at_most_one(carries[f].values())
            ends = []
            for s, claim in carries[f].items():
                if s != tail:
                    model.add_bool_or([~claim, *feeds.values()])
                for e, feed in feeds.items():
                    model.add_bool_or([~claim, ~feed, carries[e][s]])
                if (s, head) in wanted:
                    ends.append(model.new_bool_var(f"ends[{s},{k},{f}]"))
                    model.add_implication(ends[-1], claim)
                    arrivals[s, head].append(ends[-1])
            model.add_at_most_one([*onward, *ends])
    served = {}
    for (s, t), count in wanted.items():
        served[s, t] = model.new_int_var(0, count, f"served[{s},{t}]")
        model.add(served[s, t] == total(arrivals[s, t]))
    return served
