"""The flow in the turn graph in whole lightpaths, which gives both a bound and a routing.

In the graph of ``turn_graph``, every lightpath is a path, and every edge has a capacity. The flow
ignores wavelengths, so no *wiring*, which is a choice of ports for all fibers, need exist for it.
"""

import copy
from collections import Counter, defaultdict

import numpy as np

from wavebound.bounds.slr.turn_graph import Edge, TurnGraph
from wavebound.problems.errors import NotApplicable
from wavebound.problems.slr import RouterProblem
from wavebound.runtime.run import Basis, Run, Stop, ceiling
from wavebound.solvers import highs, mip
from wavebound.solvers.verdict import Figure

# Larger programs, counted as sources times edges, are refused: they are seldom solved in time.
_MOST_COLUMNS = 8000

# For a routing, each edge that a lightpath uses costs a random toll from this range. A wider range
# gives more varied routings, and a narrower one shorter routes.
_TOLL_RANGE = (0.3, 1)
# The tolls are divided by this number times the number of requests. As long as routes have fewer
# edges than this on average, all tolls together count less than one request.
_TOLL_DIVISOR = 20
# A routing may be this far from the optimum, in requests. A smaller gap only saves tolls.
_ROUTING_GAP = 0.1


class WholeFlow:
    """An integer program with one flow for each source. Every wiring gives a solution of it.

    Programs minimize, so each unit of flow that reaches a target costs -1.

    Raises:
        NotApplicable: The program would be too large.
    """

    def __init__(self, instance: RouterProblem) -> None:
        self._graph = TurnGraph(instance)
        self._requests = Counter(instance.endpoints)
        self._sources = sorted({source for source, _ in self._requests})
        if len(self._sources) * len(self._graph.edges) > _MOST_COLUMNS:
            raise NotApplicable("the flow through the turns has too many variables")
        self.program = highs.Program()
        self._columns: dict[tuple[int, Edge], int] = {}  # by source and edge
        for source in self._sources:
            self._add_flow(source)
        for edge in self._graph.edges:
            self._add_capacity(edge)

    def bound(self, run: Run) -> None:
        """Solve the program, and prove each bound that the solver reaches on the way."""

        def prove(bound: Figure, basis: Basis) -> None:
            run.prove(-ceiling(bound), basis)

        mip.minimize(self.program, run, "the bound by whole turns", on_bound=prove)

    def routing(self, run: Run) -> list[list[int]]:
        """Return the arcs of as many lightpaths as fit, on short routes that vary at random.

        Raises:
            Stop: No flow was found before the run ended.
        """
        program = copy.copy(self.program)
        tolls = run.rng.uniform(*_TOLL_RANGE, len(program.cost))
        program.cost = (program.cost + tolls / (_TOLL_DIVISOR * self._requests.total())).tolist()
        stage = "the routing by whole turns"
        flows = highs.optimize(program, run, stage, mip_abs_gap=_ROUTING_GAP).values
        if flows is None:
            raise Stop
        return self._split_into_routes(flows)

    def _demand(self, source: int, target_vertex: int) -> int:
        return self._requests[source, target_vertex - self._graph.node_count]

    def _may_use(self, source: int, edge: Edge) -> bool:
        """Return False for an edge from another source, or to a target without a request."""
        if self._graph.is_source(edge.tail):
            return edge.tail == source
        if self._graph.is_target(edge.head):
            return self._demand(source, edge.head) > 0
        return True

    def _add_flow(self, source: int) -> None:
        """Add a source's flow, which is conserved on the way and ends only where requested."""
        graph = self._graph
        net_inflow: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for edge in graph.edges:
            if self._may_use(source, edge):
                cost = -1 if graph.is_target(edge.head) else 0
                column = self.program.column(cost, 0, edge.capacity, integer=True)
                self._columns[source, edge] = column
                net_inflow[edge.tail].append((column, -1))
                net_inflow[edge.head].append((column, 1))
        for vertex, terms in net_inflow.items():
            if graph.is_target(vertex):
                self.program.row(terms, 0, self._demand(source, vertex))
            elif not graph.is_source(vertex):
                self.program.row(terms, 0, 0)

    def _add_capacity(self, edge: Edge) -> None:
        """Let all flows together keep to the capacity of the edge."""
        sources = [source for source in self._sources if (source, edge) in self._columns]
        terms = [(self._columns[source, edge], 1) for source in sources]
        self.program.row(terms, high=edge.capacity)

    def _split_into_routes(self, flows: highs.Vector) -> list[list[int]]:
        """Follow each unit of flow from its source to a target, and return the arcs it passes."""
        graph = self._graph
        # By source and vertex: where each unit of flow goes next.
        onward: dict[tuple[int, int], list[int]] = defaultdict(list)
        for (source, edge), column in self._columns.items():
            onward[source, edge.tail] += [edge.head] * int(np.rint(flows[column]))

        routes = []
        for source in self._sources:
            while onward[source, source]:
                route = []
                vertex = onward[source, source].pop()
                while not graph.is_target(vertex):
                    route.append(graph.arc_of(vertex))
                    arc_exit = onward[source, vertex].pop()
                    vertex = onward[source, arc_exit].pop()
                routes.append(route)
        return routes
