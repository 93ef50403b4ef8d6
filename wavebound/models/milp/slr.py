"""Shift Latin routers: binary ports, with flows through the turns that the ports make."""

from itertools import product

from wavebound.models.formulation import Formulation, Value
from wavebound.models.milp.common import Builder, Variables, total
from wavebound.models.milp.flows import ACCESS, flows
from wavebound.problems import limits
from wavebound.problems.slr import SLR, Wiring, wire
from wavebound.runtime.run import Run


def build(instance: SLR, run: Run, symmetry: bool = True) -> Formulation:
    """A binary for each fiber and port, and a flow for each source and wavelength."""
    lp, fibers, ports = Builder(run), range(len(instance.fibers)), range(instance.router_size)
    limits.model_fits(len(ports) ** 2 * sum(len(ins) ** 2 for ins, _ in instance.ports))
    in_port = lp.family("in_port", product(fibers, ports))
    out_port = lp.family("out_port", product(fibers, ports))
    for side, plugged in enumerate((in_port, out_port)):
        for f in fibers:
            lp.require(total(plugged[f, i] for i in ports) == 1)
        for attached, i in product(instance.ports, ports):
            if attached[side]:
                lp.require(total(plugged[f, i] for f in attached[side]) <= 1)
    turn = _turns(lp, instance, in_port, out_port)
    through, served = flows(lp, instance)
    for (e, f, k), made in turn.items():
        lp.require(total(through[e, f, k]) - made <= 0)
    for (f, (tail, head)), k in product(enumerate(instance.fibers), ports):
        # Light starts on a fiber only if no fiber feeds it, and ends only if none takes it on.
        fed = [turn[e, f, k] for e in instance.ports[tail][0]]
        passed = [turn[f, g, k] for g in instance.ports[head][1]]
        lp.require(total(fed + through[ACCESS, f, k]) <= 1)
        lp.require(total(passed + through[f, ACCESS, k]) <= 1)
    if symmetry and fibers:
        # Only port differences matter, so each router can be turned until its first output is 0.
        # A constant added to every input port only renames the wavelengths.
        for _, leaving in instance.ports:
            if leaving:
                lp.require(out_port[leaving[0], 0] == 1)
        lp.require(in_port[0, 0] == 1)

    def decode(value: Value) -> Wiring:
        outs, ins = (
            [sum(i * value(plugged[f, i]) for i in ports) for f in fibers]
            for plugged in (out_port, in_port)
        )
        return wire(instance, outs, ins)

    variables = {"in_port": in_port, "out_port": out_port, "turn": turn, "served": served}
    return Formulation(lp.model, variables, total(served.values()), decode)


def _turns(lp: Builder, instance: SLR, in_port: Variables, out_port: Variables) -> Variables:
    """``turn[e, f, k]`` is 1 if f's port is e's plus k: a transport between the two choices."""
    size, turn = instance.router_size, {}
    ports = range(size)
    for entering, leaving in instance.ports:
        for e, f in product(entering, leaving):
            both = lp.family(f"both_{e}_{f}", product(ports, ports), integer=False)
            for i in ports:
                lp.require(total(both[i, j] for j in ports) - in_port[e, i] == 0)
                lp.require(total(both[j, i] for j in ports) - out_port[f, i] == 0)
            for k in ports:
                turn[e, f, k] = lp.variable(f"turn_{e}_{f}_{k}")
                lp.require(total(both[i, (i + k) % size] for i in ports) - turn[e, f, k] == 0)
    return turn
