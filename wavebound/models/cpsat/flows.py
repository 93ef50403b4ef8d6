"""An integer flow from one source, and the routes that it is made of."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from wavebound.heuristics.rwa.k_shortest import without_loops
from wavebound.models.cpsat.common import Expression, Family, Model, Variable, total
from wavebound.models.formulation import Value

Step = tuple[int, int]  # an edge of the flow's graph, as its tail and its head


class Flow:
    """Routes from one source that share no step, as a flow with a Boolean on each step.

    Attributes:
        source: The node that supplies as many routes as the sinks take.
        sinks: How many routes end at each of these nodes, as a number or a variable.
        takes: Whether one of the routes takes a step.
    """

    def __init__(
        self,
        model: Model,
        steps: Iterable[Step],
        source: int,
        sinks: Mapping[int, Expression],
        name: str,
    ) -> None:
        self.source = source
        self.sinks = sinks
        self.takes: dict[Step, Variable] = {}
        for u, v in steps:
            if v != source:  # a route that returns to its source can be cut short there
                self.takes[u, v] = model.new_bool_var(f"{name}[{u}, {v}]")
        self._conserve(model)

    def _conserve(self, model: Model) -> None:
        """Make what enters a node, minus what leaves it, equal to what ends there."""
        balance: dict[int, list[Expression]] = defaultdict(list)
        for sink in self.sinks:  # a sink needs its constraint even if no step reaches it
            balance[sink] = []
        for (u, v), taken in self.takes.items():
            balance[u].append(-taken)
            balance[v].append(taken)
        for v, terms in balance.items():
            if v != self.source:
                model.add(total(terms) == self.sinks.get(v, 0))

    def walks(self, value: Value) -> Iterator[list[int]]:
        """Yield the nodes of each route in a solution.

        A route is traced backward from its sink, and uses up the steps that it takes. Cycles of
        the flow are cut out or left over.
        """
        predecessors = defaultdict(list)
        for (u, v), taken in self.takes.items():
            if value(taken):
                predecessors[v].append(u)
        for sink, amount in self.sinks.items():
            for _ in range(value(amount)):
                backward = [sink]
                while backward[-1] != self.source:
                    backward.append(predecessors[backward[-1]].pop())
                yield without_loops(reversed(backward))


def family_of_flows(flows: Mapping[tuple[int, int], Flow]) -> Family:
    """Index the Booleans of these flows by (*the index of the flow, *the step)."""
    family: Family = {}
    for index, flow in flows.items():
        for step, taken in flow.takes.items():
            family[*index, *step] = taken
    return family
