"""Reading the routes of a variant of ``rwa`` out of flows that several requests share.

On each wavelength, the model of ``rwa`` has one flow for all requests from a source (in the MILP,
to a target). Where two of their routes meet at a node, the flow does not say which goes on where.
Any split serves ``rwa``. But a variant may limit the hops of a route, and its model then ensures
only that *some* split keeps the limit. So if the checker refuses the first split, the flow is
split again to make its longest route shortest, which keeps any limit that some split keeps.
"""

import numbers
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise

from wavebound.models.formulation import Formulation, Value
from wavebound.problems.errors import InvalidSolution
from wavebound.problems.rwa import RWA, Routing

Step = tuple[int, int]
Walk = list[int]

# The partial routes that the split of one flow may try. A flow seldom has more than a few routes.
_MOST_TRIES = 20_000
_ADVICE = (
    "The model of rwa has one flow for all requests of a node on a wavelength, so it does not tell "
    "their routes apart, and neither the most even split by hops nor that by length obeys the "
    "rules. If the rules are about single routes, declare them with placements=, as in "
    "wavebound.Placements(max_hops=...) or Placements(allows=...). Or derive from rsa with widths "
    "of 1, whose model has a route for each request"
)


def decoder(instance: RWA, plain: Formulation, objective: object) -> Callable[[Value], Routing]:
    """Wrap the ``decode`` of the model of ``rwa``, so that it tries other splits of its flows.

    Args:
        instance: The variant's instance, whose checker judges a split.
        plain: The model of ``rwa``.
        objective: The variant's objective in the model, which a split should not fall short of.
    """

    def decode(value: Value) -> Routing:
        first = instance.solution_from(plain.decode(value))
        claimed = objective if isinstance(objective, numbers.Real) else value(objective)
        valid = []
        refusals = []
        for routing in _splits(instance, plain, value, first):
            try:
                checked = instance.check(routing)
            except InvalidSolution as error:
                refusals.append(error)
                continue
            if not instance.better(float(claimed), checked):
                return routing
            valid.append(routing)
        if valid:
            return valid[0]
        if all(len(requests) == 1 for requests in _sharing(instance, plain, first).values()):
            return first  # no flow is shared, so the fault lies elsewhere
        raise InvalidSolution(f"{refusals[0]}. {_ADVICE}")

    return decode


def _sharing(instance: RWA, plain: Formulation, routing: Routing) -> dict[Step, list[int]]:
    """List the requests of each flow, by the node and the wavelength that the flow is for."""
    end = 1 if "sent" in plain.variables else 0
    requests = defaultdict(list)
    for request, wavelength in enumerate(routing.wavelengths):
        requests[instance.endpoints[request][end], wavelength].append(request)
    return requests


def _splits(instance: RWA, plain: Formulation, value: Value, first: Routing) -> Iterator[Routing]:
    """Yield the first split, the most even one by hops, and the most even one by length."""
    yield first
    network = instance.network
    steps = defaultdict(list)
    for (node, wavelength, u, v), taken in plain.variables["flow"].items():
        if value(taken):
            steps[node, wavelength].append((u, v))
    measures = [[1.0] * len(network.ends)]
    if instance.lengths:
        measures.append(network.by_arc(instance.lengths))
    for on_arcs in measures:
        walks = [list(network.walk(path, "path")) for path in first.paths]
        for flow, requests in _sharing(instance, plain, first).items():
            lengths = {step: on_arcs[network.arc[step]] for step in steps[flow]}
            even = _EvenSplit([walks[request] for request in requests], lengths).best
            for request, walk in zip(requests, even):
                walks[request] = walk
        yield Routing(network.paths(walks), first.wavelengths)


class _EvenSplit:
    """A backtracking search for routes that share no step, and whose longest is shortest.

    Args:
        known: Such routes, whose ends the others must have too.
        lengths: The length of each step of the flow.

    Attributes:
        best: The best routes that were found.
    """

    def __init__(self, known: Sequence[Walk], lengths: Mapping[Step, float]) -> None:
        self.best = list(known)
        self._ends = [(walk[0], walk[-1]) for walk in known]
        self._lengths = lengths
        self._longest = max(map(self._length, known))
        self._free = set(lengths)
        self._tries = 0
        self._extend([], [known[0][0]])

    def _length(self, walk: Walk) -> float:
        return sum(self._lengths[step] for step in pairwise(walk))

    def _extend(self, done: list[Walk], walk: Walk) -> None:
        """Try each way to finish this route, and then the routes that are left."""
        self._tries += 1
        if self._tries > _MOST_TRIES or max(map(self._length, [*done, walk])) >= self._longest:
            return
        if walk[-1] != self._ends[len(done)][1]:
            for step in sorted(self._free):
                if step[0] == walk[-1] and step[1] not in walk:
                    self._free.remove(step)
                    self._extend(done, [*walk, step[1]])
                    self._free.add(step)
        elif len(done) + 1 < len(self._ends):
            self._extend([*done, walk], [self._ends[len(done) + 1][0]])
        else:
            self.best = [*done, walk]
            self._longest = max(map(self._length, self.best))
