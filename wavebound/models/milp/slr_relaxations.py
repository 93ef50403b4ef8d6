"""Arbitrary Latin routers, and switches: the flows of ``slr_light``, in whole numbers.

There are no ports to choose, so the flows may take any turn that the routers have room for. They
may also pass a node twice, which at a Latin router can get around a table entry that is taken.

Variables:
    flow[s, k, e, f]: Light from source s on wavelength k turns from fiber e to fiber f. In place of
        a fiber, -1 stands for an access port.
    arrive[s, t, k]: The number of lightpaths from s to t on wavelength k.
    served[s, t]: The number of requests from s to t that are served. Their sum is the objective.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise, product

from wavebound.models.formulation import Formulation, Value
from wavebound.models.milp.common import Builder, Family, Variable, total
from wavebound.models.milp.slr_light import ACCESS, Light, add_light
from wavebound.problems.slr_relaxations import ALR, Lightpaths, SwitchedProblem, lightpaths_of
from wavebound.runtime.run import Run


def build(instance: SwitchedProblem, run: Run, symmetry: bool = True) -> Formulation:
    """Use a binary for each source, wavelength and turn from one fiber to the next."""
    lp = Builder(run)
    light = add_light(lp, instance, integer=True)
    arrive = _count_arrivals(lp, instance, light)
    _forbid_clashes(lp, instance, light)
    if isinstance(instance, ALR):
        _fill_each_entry_once(lp, instance, light)
        _share_access_ports(lp, instance, light)
    if symmetry and arrive:
        _sort_wavelengths(lp, instance, arrive)

    def decode(value: Value) -> Lightpaths:
        return lightpaths_of(instance, _trace(light, value))

    variables = {"flow": light.flow, "arrive": arrive, "served": light.served}
    return Formulation(lp.model, variables, total(light.served.values()), decode)


def _count_arrivals(lp: Builder, instance: SwitchedProblem, light: Light) -> Family:
    """Count the lightpaths of each requested pair on each wavelength, and return ``arrive``."""
    arrive: Family = {}
    for (s, t), count in Counter(instance.endpoints).items():
        entering, _ = instance.ports[t]
        for k in range(instance.router_size):
            arrive[s, t, k] = lp.variable(f"arrive_{s}_{t}_{k}", high=count)
            lp.require(total(light.flow[s, k, e, ACCESS] for e in entering) - arrive[s, t, k] == 0)
    return arrive


def _forbid_clashes(lp: Builder, instance: SwitchedProblem, light: Light) -> None:
    """Let each fiber carry each wavelength at most once."""
    for entering, leaving in instance.ports:
        for f, k in product(leaving, range(instance.router_size)):
            _limit(lp, light, product([ACCESS, *entering], [f], [k]), 1)


def _fill_each_entry_once(lp: Builder, instance: ALR, light: Light) -> None:
    """Let at most one wavelength pass from a given fiber to another."""
    for entering, leaving in instance.ports:
        for e, f in product(entering, leaving):
            _limit(lp, light, product([e], [f], range(instance.router_size)), 1)


def _share_access_ports(lp: Builder, instance: ALR, light: Light) -> None:
    """Start, and end, at most one lightpath for each access port on a fiber or on a wavelength.

    By König's edge-coloring theorem, the lightpaths can then be given their ports.
    """
    wavelengths = range(instance.router_size)
    for entering, leaving in instance.ports:
        access_ports = instance.router_size - len(entering)
        for f in leaving:
            _limit(lp, light, product([ACCESS], [f], wavelengths), access_ports)
        for e in entering:
            _limit(lp, light, product([e], [ACCESS], wavelengths), access_ports)
        for k in wavelengths:
            _limit(lp, light, product([ACCESS], leaving, [k]), access_ports)
            _limit(lp, light, product(entering, [ACCESS], [k]), access_ports)


def _limit(lp: Builder, light: Light, turns: Iterable[tuple[int, int, int]], most: int) -> None:
    """Allow at most ``most`` lightpaths on these turns (e, f, k) together, from all sources."""
    flows: list[Variable] = []
    for turn in turns:
        flows += light.through.get(turn, [])
    if len(flows) > most:
        lp.require(total(flows) <= most)


def _sort_wavelengths(lp: Builder, instance: SwitchedProblem, arrive: Family) -> None:
    """Give no wavelength more lightpaths than the one before it.

    No rule tells one wavelength from another, so any solution can be renamed to that form.
    """
    pairs = dict.fromkeys(instance.endpoints)
    for lower, higher in pairwise(range(instance.router_size)):
        lp.require(total(arrive[s, t, higher] - arrive[s, t, lower] for s, t in pairs) <= 0)


def _trace(light: Light, value: Value) -> Iterator[tuple[int, list[int]]]:
    """Follow each lightpath from its start, and yield its wavelength and its fibers.

    A fiber has each wavelength at most once, so the way on is unique and never returns to a fiber.
    Flow that only runs in a circle is never reached.
    """
    starts = []
    onward = {}
    for (_, k, e, f), flow in light.flow.items():
        if not value(flow):
            continue
        if e == ACCESS:
            starts.append((k, f))
        else:
            onward[k, e] = f
    for k, first in starts:
        fibers = [first]
        while onward[k, fibers[-1]] != ACCESS:
            fibers.append(onward[k, fibers[-1]])
        yield k, fibers
