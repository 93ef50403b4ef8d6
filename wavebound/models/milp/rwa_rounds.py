"""Routing in rounds: a flow for each request and round, and a binary for each two that interfere.

With generalized switches, a round and a wavelength together act as one wavelength of ``rwa``, whose
model is much smaller. That treats all such pairs alike, so it serves only where symmetry may be
broken and no palette is given.

Variables:
    round[i, r]: Request i is sent in round r.
    wavelength[i, w]: Request i has wavelength w.
    flow[i, r, u, v]: Request i goes from node u to node v in round r.
    active[r]: Some request is sent in round r. The objective is the number of these.
"""

from itertools import combinations, pairwise, product

from wavebound.heuristics.rwa.rounds import by_wavelength
from wavebound.models.formulation import Formulation, Value
from wavebound.models.milp import rwa
from wavebound.models.milp.common import Builder, Expression, Family, total
from wavebound.problems import limits
from wavebound.problems.rwa import Rounds, Schedule, from_one_round, one_round
from wavebound.runtime.libraries import pulp
from wavebound.runtime.options import Positive
from wavebound.runtime.run import Run


def build(
    instance: Rounds,
    run: Run,
    symmetry: bool = True,
    palette: int | None = None,
    *,
    spare: Positive | None = None,
) -> Formulation:
    """Use a flow for each request and round, or on generalized switches the flows of rwa."""
    if palette is None:
        if instance.switches == "generalized" and symmetry:
            return _as_one_round(instance, run)
        palette = len(set(by_wavelength(instance, run).rounds)) + (spare or 0)
    wavelength_count = instance.capacity
    if symmetry:
        # Symmetry: the wavelengths in use can be renamed to the lowest, and each has a request.
        wavelength_count = min(wavelength_count, instance.size)

    schedule = _ScheduleModel(Builder(run), instance, palette, wavelength_count)
    schedule.send_every_request()
    schedule.route_every_request()
    schedule.limit_loads()
    schedule.join_on_shared_links()
    if instance.switches == "elementary":
        schedule.join_along_chains()
    schedule.separate_joined_requests()
    if symmetry:
        schedule.order_rounds()

    return Formulation(
        schedule.lp.model,
        {
            "round": schedule.round,
            "wavelength": schedule.wavelength,
            "flow": schedule.flow,
            "active": schedule.active,
        },
        total(schedule.active.values()),
        schedule.decode,
    )


def _as_one_round(instance: Rounds, run: Run) -> Formulation:
    """Model a single round with any number of wavelengths, of which ``capacity`` make a round."""
    single = one_round(instance)
    routing = rwa.build(single, run)
    rounds = routing.model.add_variable("rounds", 0, instance.size, pulp.LpInteger)
    routing.model.addConstraint(routing.objective - instance.capacity * rounds <= 0)

    def decode(value: Value) -> Schedule:
        return from_one_round(instance, single.solution_from(routing.decode(value)))

    return Formulation(routing.model, routing.variables, total([rounds]), decode)


class _ScheduleModel:
    """The model while it is built, with a method for each family of constraints.

    ``joined[i, j]``, for i < j, is 1 if the two requests must differ in wavelength.
    """

    def __init__(
        self, lp: Builder, instance: Rounds, round_count: int, wavelength_count: int
    ) -> None:
        self.lp = lp
        self.instance = instance
        self.network = instance.network
        self.requests = range(instance.size)
        self.rounds = range(round_count)
        self.wavelengths = range(wavelength_count)
        # The rows for pairs of requests outnumber the variables, so they are what is counted.
        rows_per_pair = round_count * len(self.network.ends) + wavelength_count + instance.size
        limits.model_fits(instance.size**2 * rows_per_pair)

        self.active = lp.family("active", self.rounds)
        self.round: Family = lp.family("round", product(self.requests, self.rounds))
        self.wavelength: Family = lp.family("wavelength", product(self.requests, self.wavelengths))
        steps = product(self.requests, self.rounds, self.network.arc)
        self.flow: Family = lp.family("flow", ((i, r, u, v) for i, r, (u, v) in steps))
        self.joined: Family = lp.family("joined", combinations(self.requests, 2))

    def send_every_request(self) -> None:
        """Give each request a round and a wavelength, and make just those rounds active."""
        for i in self.requests:
            self.lp.require(total(self.round[i, r] for r in self.rounds) == 1)
            self.lp.require(total(self.wavelength[i, w] for w in self.wavelengths) == 1)
        for r, is_active in self.active.items():
            sent = [self.round[i, r] for i in self.requests]
            for is_sent in sent:
                self.lp.require(is_sent <= is_active)
            self.lp.require(total(sent) >= is_active)

    def route_every_request(self) -> None:
        """Send one unit from a request's source to its target in its round, on a simple path.

        Erasing a loop from a route only frees links, so some optimum visits no node twice.
        """
        for (i, r), is_sent in self.round.items():
            s, t = self.instance.endpoints[i]
            for v, neighbors in enumerate(self.network.neighbors):
                if not neighbors:
                    continue
                entering = total(self.flow[i, r, u, v] for u in neighbors)
                leaving = total(self.flow[i, r, v, u] for u in neighbors)
                if v == s:
                    self.lp.require(entering == 0)
                    self.lp.require(leaving - is_sent == 0)
                elif v == t:
                    self.lp.require(leaving == 0)
                else:
                    self.lp.require(entering - leaving == 0)
                    self.lp.require(entering - is_sent <= 0)

    def limit_loads(self) -> None:
        """Allow ``capacity`` requests on a link in an active round.

        They all differ in wavelength, so this cuts off no solution. It tightens the LP.
        """
        most = min(self.instance.capacity, self.instance.size)
        for r, link in product(self.rounds, self.network.ends):
            load = total(self._takes(i, r, link) for i in self.requests)
            self.lp.require(load - most * self.active[r] <= 0)

    def join_on_shared_links(self) -> None:
        """Join two requests that take the same link in the same round."""
        for r, link in product(self.rounds, self.network.ends):
            takes = [self._takes(i, r, link) for i in self.requests]
            for (i, j), are_joined in self.joined.items():
                self.lp.require(takes[i] + takes[j] - are_joined <= 1)

    def join_along_chains(self) -> None:
        """Join two requests that are joined to the same third, as elementary switches do."""
        for i, j, k in combinations(self.requests, 3):
            sides = [self.joined[i, j], self.joined[i, k], self.joined[j, k]]
            for side in sides:
                self.lp.require(total(sides) - 2 * side <= 1)
        # A request and all that are joined to it then differ in wavelength. This tightens the LP.
        for i in self.requests:
            others = [self.joined[min(i, j), max(i, j)] for j in self.requests if j != i]
            if len(others) >= self.instance.capacity:
                self.lp.require(total(others) <= self.instance.capacity - 1)

    def separate_joined_requests(self) -> None:
        """Give joined requests different wavelengths."""
        for (i, j), are_joined in self.joined.items():
            for w in self.wavelengths:
                self.lp.require(self.wavelength[i, w] + self.wavelength[j, w] + are_joined <= 2)

    def order_rounds(self) -> None:
        """Put the active rounds first, and send request i no later than in round i.

        Renaming the rounds in the order of their first requests brings any solution to that form.
        """
        for lower, higher in pairwise(self.rounds):
            self.lp.require(self.active[higher] <= self.active[lower])
        for (i, r), is_sent in self.round.items():
            if r > i:
                self.lp.require(is_sent <= 0)

    def decode(self, value: Value) -> Schedule:
        """Read each request's round and wavelength, and follow its flow in that round."""
        walks = []
        wavelengths = []
        rounds = []
        for i, (s, t) in enumerate(self.instance.endpoints):
            r = next(r for r in self.rounds if value(self.round[i, r]))
            onward = {u: v for u, v in self.network.arc if value(self.flow[i, r, u, v])}
            walk = [s]
            while walk[-1] != t:
                walk.append(onward[walk[-1]])
            walks.append(walk)
            wavelengths.append(next(w for w in self.wavelengths if value(self.wavelength[i, w])))
            rounds.append(r)
        return Schedule(self.network.paths(walks), wavelengths, rounds)

    def _takes(self, i: int, r: int, link: tuple[int, int]) -> Expression:
        """Express that request i takes a link in round r, in either direction."""
        u, v = link
        return self.flow[i, r, u, v] + self.flow[i, r, v, u]
