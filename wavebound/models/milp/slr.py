"""Shift Latin routers: binary ports, with flows through the turns that the ports make.

A router of size K passes wavelength k from input port i to output port (i + k) mod K. A *turn*
leads from a fiber that enters a router to one that leaves it. The module ``slr_light`` models the
lightpaths as flows over the turns.

Variables:
    in_port[f, i], out_port[f, i]: Fiber f enters, or leaves, a router at port i.
    turn[e, f, k]: Wavelength k passes from fiber e to fiber f.
    served[s, t]: The number of requests from s to t that are served. Their sum is the objective.
"""

from collections.abc import Iterable, Sequence
from itertools import product

from wavebound.models.formulation import Formulation, Value
from wavebound.models.milp.common import Builder, Family, total
from wavebound.models.milp.slr_light import ACCESS, Light, add_light
from wavebound.problems import limits
from wavebound.problems.slr import SLR, Wiring, wire
from wavebound.runtime.run import Run


def build(instance: SLR, run: Run, symmetry: bool = True) -> Formulation:
    """Use a binary for each fiber and port, and a flow for each source and wavelength."""
    fibers = range(len(instance.fibers))
    ports = range(instance.router_size)
    turn_count = sum(len(entering) ** 2 for entering, _ in instance.ports)
    limits.model_fits(len(ports) ** 2 * turn_count)

    lp = Builder(run)
    in_port: Family = lp.family("in_port", product(fibers, ports))
    out_port: Family = lp.family("out_port", product(fibers, ports))

    _plug_fibers(lp, instance, in_port, [entering for entering, _ in instance.ports])
    _plug_fibers(lp, instance, out_port, [leaving for _, leaving in instance.ports])
    turn = _make_turns(lp, instance, in_port, out_port)
    light = add_light(lp, instance)
    _follow_turns(lp, instance, turn, light)
    if symmetry and fibers:
        _break_symmetry(lp, instance, in_port, out_port)

    def decode(value: Value) -> Wiring:
        out_ports = [sum(i * value(out_port[f, i]) for i in ports) for f in fibers]
        in_ports = [sum(i * value(in_port[f, i]) for i in ports) for f in fibers]
        return wire(instance, out_ports, in_ports)

    variables = {"in_port": in_port, "out_port": out_port, "turn": turn, "served": light.served}
    return Formulation(lp.model, variables, total(light.served.values()), decode)


def _plug_fibers(
    lp: Builder, instance: SLR, port: Family, fibers_by_router: Iterable[Sequence[int]]
) -> None:
    """On one side of the routers, give each fiber one port, and each port at most one fiber."""
    ports = range(instance.router_size)
    for f in range(len(instance.fibers)):
        lp.require(total(port[f, i] for i in ports) == 1)
    for fibers in fibers_by_router:
        if not fibers:
            continue
        for i in ports:
            lp.require(total(port[f, i] for f in fibers) <= 1)


def _make_turns(lp: Builder, instance: SLR, in_port: Family, out_port: Family) -> Family:
    """Make ``turn[e, f, k]`` 1 exactly if the port of f is that of e plus k. Return ``turn``.

    ``both[i, j]`` is the product of ``in_port[e, i]`` and ``out_port[f, j]``. It needs no big-M
    and no integrality: its row sums are ``in_port`` and its column sums are ``out_port``, so all
    rows but one and all columns but one are 0, and the entry where those two cross is 1.
    """
    size = instance.router_size
    ports = range(size)
    turn: Family = {}
    for entering, leaving in instance.ports:
        for e, f in product(entering, leaving):
            both = lp.family(f"both_{e}_{f}", product(ports, ports), integer=False)
            for i in ports:
                lp.require(total(both[i, j] for j in ports) - in_port[e, i] == 0)
                lp.require(total(both[j, i] for j in ports) - out_port[f, i] == 0)
            for k in range(size):
                turn[e, f, k] = lp.variable(f"turn_{e}_{f}_{k}")
                lp.require(total(both[i, (i + k) % size] for i in ports) - turn[e, f, k] == 0)
    return turn


def _follow_turns(lp: Builder, instance: SLR, turn: Family, light: Light) -> None:
    """Let the light take only the turns that are made, and start or end only where none is."""
    for (e, f, k), is_made in turn.items():
        lp.require(total(light.through[e, f, k]) - is_made <= 0)
    for f, (tail, head) in enumerate(instance.fibers):
        entering_tail, _ = instance.ports[tail]
        _, leaving_head = instance.ports[head]
        for k in range(instance.router_size):
            is_fed = [turn[e, f, k] for e in entering_tail]
            goes_on = [turn[f, g, k] for g in leaving_head]
            lp.require(total(is_fed + light.through[ACCESS, f, k]) <= 1)
            lp.require(total(goes_on + light.through[f, ACCESS, k]) <= 1)


def _break_symmetry(lp: Builder, instance: SLR, in_port: Family, out_port: Family) -> None:
    """Fix one output port of each router, and one input port of the whole network."""
    # Only differences of ports matter, so a router can be shifted until its first output is 0.
    for _, leaving in instance.ports:
        if leaving:
            lp.require(out_port[leaving[0], 0] == 1)
    # Adding a constant to every input port only renames the wavelengths.
    lp.require(in_port[0, 0] == 1)
