"""Routing and wavelength assignment: a flow for each target and wavelength.

The requests to one target share a flow, since it does not matter which of them takes which arc.

The package ``models`` explains the parameters ``symmetry``, ``palette`` and ``spare``.

Variables:
    flow[t, w, u, v]: A lightpath to target t goes from node u to node v on wavelength w.
    sent[s, t, w]: The number of lightpaths from s to t on wavelength w.
    used[w]: Wavelength w is in use. The objective is the number of these.
"""

from collections import Counter, defaultdict
from itertools import pairwise, product

from wavebound.heuristics.rwa.k_shortest import shortest_first_fit
from wavebound.models.formulation import Formulation, Value
from wavebound.models.milp.common import Builder, total
from wavebound.problems import limits
from wavebound.problems.rwa import RWA, Routing
from wavebound.runtime.libraries import nx
from wavebound.runtime.options import Positive
from wavebound.runtime.run import Run


def build(
    instance: RWA,
    run: Run,
    symmetry: bool = True,
    palette: int | None = None,
    *,
    spare: Positive | None = None,
) -> Formulation:
    """Use a flow for each target and wavelength, over all routes."""
    if palette is None:
        enough = max(shortest_first_fit(instance, run).wavelengths, default=-1) + 1
        palette = enough + (spare or 0)
    flows = _FlowModel(Builder(run), instance, palette)
    flows.serve_every_request()
    flows.conserve_flow()
    flows.forbid_clashes()
    if symmetry:
        flows.use_lowest_wavelengths()

    return Formulation(
        flows.lp.model,
        {"flow": flows.flow, "sent": flows.sent, "used": flows.used},
        total(flows.used.values()),
        flows.decode,
    )


class _FlowModel:
    """The model while it is built, with a method for each family of constraints."""

    def __init__(self, lp: Builder, instance: RWA, wavelength_count: int) -> None:
        self.lp = lp
        self.instance = instance
        self.network = instance.network
        self.demand = Counter(instance.endpoints)
        self.targets = sorted({t for _, t in self.demand})
        self.wavelengths = range(wavelength_count)
        limits.model_fits(len(self.targets) * wavelength_count * len(self.network.arc))

        self.used = lp.family("used", self.wavelengths)
        steps = product(self.targets, self.wavelengths, self.network.arc)
        self.flow = lp.family("flow", ((t, w, u, v) for t, w, (u, v) in steps))
        # Lightpaths on one wavelength leave s on different links, so the number of nodes is an
        # upper limit for ``sent``.
        lightpaths = ((s, t, w) for s, t in self.demand for w in self.wavelengths)
        self.sent = lp.family("sent", lightpaths, high=len(self.network.nodes))

    def serve_every_request(self) -> None:
        """Give each pair of nodes as many lightpaths as it has requests."""
        for (s, t), count in self.demand.items():
            self.lp.require(total(self.sent[s, t, w] for w in self.wavelengths) == count)

    def conserve_flow(self) -> None:
        """Make what leaves a node, minus what enters it, equal to what it sends to the target."""
        for t, w in product(self.targets, self.wavelengths):
            for v, neighbors in enumerate(self.network.neighbors):
                if v == t or not neighbors:
                    continue
                leaving = total(self.flow[t, w, v, u] - self.flow[t, w, u, v] for u in neighbors)
                self.lp.require(leaving - self.sent.get((v, t, w), 0) == 0)

    def forbid_clashes(self) -> None:
        """Allow one lightpath on each arc and wavelength, and none on an unused wavelength."""
        for w, (u, v) in product(self.wavelengths, self.network.ends):
            steps = [(u, v)]
            if not self.network.directed:
                steps.append((v, u))
            lightpaths = total(self.flow[t, w, *step] for t in self.targets for step in steps)
            self.lp.require(lightpaths <= self.used[w])

    def use_lowest_wavelengths(self) -> None:
        """Put the used wavelengths first, since any solution can be renamed to that form."""
        for lower, higher in pairwise(self.wavelengths):
            self.lp.require(self.used[higher] <= self.used[lower])

    def decode(self, value: Value) -> Routing:
        """Split the flows into lightpaths, and give each request one that joins its ends."""
        lightpaths = defaultdict(list)
        for t, w in product(self.targets, self.wavelengths):
            for walk in self._walks_to(t, w, value):
                lightpaths[walk[0], t].append((walk, w))
        walks = []
        wavelengths = []
        for pair in self.instance.endpoints:
            walk, w = lightpaths[pair].pop()
            walks.append(walk)
            wavelengths.append(w)
        return Routing(self.network.paths(walks), wavelengths)

    def _walks_to(self, t: int, w: int, value: Value) -> list[list[int]]:
        """Take the routes out of one flow, one at a time. What is left is still a flow."""
        rest = nx.DiGraph((u, v) for u, v in self.network.arc if value(self.flow[t, w, u, v]))
        sources = [s for s, target in self.demand if target == t]
        walks = []
        for s in sources:
            for _ in range(value(self.sent[s, t, w])):
                walk = nx.shortest_path(rest, s, t)
                rest.remove_edges_from(pairwise(walk))
                walks.append(walk)
        return walks
