"""Integer flows from one source, and the routes in them."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any

from wavebound.heuristics.rwa.k_shortest import without_loops
from wavebound.models.cpsat.common import Model, total
from wavebound.models.formulation import Value


class Flow:
    """A Boolean on each edge. ``sinks`` says how much ends where; the source supplies it."""

    def __init__(
        self,
        model: Model,
        edges: Iterable[tuple[Any, Any]],
        source: Hashable,
        sinks: Mapping[Any, Any],
        name: str,
    ) -> None:
        self.source, self.sinks = source, sinks
        # A route that returns to its source can be cut short there.
        self.on = {e: model.new_bool_var(f"{name}{list(e)}") for e in edges if e[1] != source}
        balance: dict[Any, list[Any]] = defaultdict(list, {v: [] for v in sinks})
        for (u, v), used in self.on.items():
            balance[u].append(-used)
            balance[v].append(used)
        for v, terms in balance.items():
            if v != source:
                model.add(total(terms) == sinks.get(v, 0))

    def walks(self, value: Value) -> Iterator[list[Any]]:
        """One simple walk for each unit, found backward from its sink; cycles are left over."""
        before = defaultdict(list)
        for (u, v), used in self.on.items():
            if value(used):
                before[v].append(u)
        for sink, amount in self.sinks.items():
            for _ in range(value(amount)):
                walk = [sink]
                while walk[-1] != self.source:
                    walk.append(before[walk[-1]].pop())
                yield without_loops(reversed(walk))
