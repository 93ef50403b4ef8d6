"""The flow through the routers' table entries in whole lightpaths: a bound, and a routing."""

import copy
from collections import Counter, defaultdict

import numpy as np

from wavebound.bounds.slr.turns import turn_graph
from wavebound.problems.errors import NotApplicable
from wavebound.problems.slr import RouterProblem
from wavebound.runtime.run import Basis, Run, Stop, ceiling
from wavebound.solvers import highs, mip
from wavebound.solvers.verdict import Figure

_MOST_COLUMNS = 8000


class WholeFlow:
    """A flow for each source on ``turn_graph``. Every wiring gives one, so its most is a bound."""

    def __init__(self, instance: RouterProblem) -> None:
        self.n, self.wanted = len(instance.nodes), Counter(instance.endpoints)
        self.edges, sources = turn_graph(instance), sorted({s for s, _ in self.wanted})
        if len(sources) * len(self.edges) > _MOST_COLUMNS:
            raise NotApplicable("the flow through the turns has too many variables")
        self.program, self.column = highs.Program(), dict[tuple[int, int], int]()
        for s in sources:
            self._add_source(s)
        for e, (_, _, room) in enumerate(self.edges):
            users = [(self.column[s, e], 1) for s in sources if (s, e) in self.column]
            self.program.row(users, high=room)

    def _add_source(self, s: int) -> None:
        n, balance = self.n, defaultdict(list)
        for e, (tail, head, room) in enumerate(self.edges):
            if (tail >= n or tail == s) and (head >= 2 * n or (s, head - n) in self.wanted):
                self.column[s, e] = flow = self.program.column(-(head < 2 * n), 0, room, True)
                balance[tail].append((flow, -1))
                balance[head].append((flow, 1))
        for v, terms in balance.items():
            if v >= n:
                self.program.row(terms, 0, 0 if v >= 2 * n else self.wanted[s, v - n])

    def bound(self, run: Run) -> None:
        def prove(bound: Figure, basis: Basis) -> None:
            run.prove(-ceiling(bound), basis)

        mip.minimize(self.program, run, "the bound by whole turns", on_bound=prove)

    def routing(self, run: Run) -> list[list[int]]:
        """The arcs of the most lightpaths that fit, on short routes that are drawn at random."""
        program, n = copy.copy(self.program), self.n
        tolls = run.rng.uniform(0.3, 1, len(program.cost)) / (20 * self.wanted.total())
        program.cost = (program.cost + tolls).tolist()
        values = highs.optimize(program, run, "the routing by whole turns", mip_abs_gap=0.1).values
        if values is None:
            raise Stop
        onward = defaultdict[tuple[int, int], list[int]](list)
        for (s, e), column in self.column.items():
            onward[s, self.edges[e][0]] += [self.edges[e][1]] * int(np.rint(values[column]))
        routes = []
        for s in range(n):
            while onward[s, s]:
                walk = [onward[s, s].pop()]
                while walk[-1] >= 2 * n:
                    walk.append(onward[s, walk[-1]].pop())
                routes.append([(v - 2 * n) // 2 for v in walk[:-1:2]])
        return routes
