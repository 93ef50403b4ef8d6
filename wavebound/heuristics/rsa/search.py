"""Local search for routes and blocks together."""

from collections.abc import Iterable
from itertools import chain, count

import numpy as np

from wavebound.heuristics.rsa import moves
from wavebound.heuristics.rsa.first_fit import Route, arc_lengths, on_nearest, within_reach
from wavebound.heuristics.rwa.k_shortest import k_shortest_walks
from wavebound.problems import limits
from wavebound.problems.rsa import RSA, Spectrum
from wavebound.runtime.jit import Array, packed, random_state
from wavebound.runtime.options import Count
from wavebound.runtime.run import Run, luby

_ROUTES, _PATIENCE = 10, 1000  # for each pair; steps for each request, before a fresh start


def local_search(instance: RSA, run: Run, *, steps: Count | None = None) -> None:
    """Drop the top slot, then move blocks and routes under weights that grow at overlaps."""
    run.offer(on_nearest(instance))
    run.checkpoint()
    budget = min(2_000_000, 3000 + 50 * instance.size**2) if steps is None else steps
    Search(instance, run).improve(run, budget)


class Search:
    """A pool of routes. ``prices``, in 0..1, say which arcs to spare."""

    def __init__(
        self,
        instance: RSA,
        run: Run,
        prices: Array | None = None,
    ) -> None:
        self.instance, self.attempts = instance, count(1)
        self.stride = run.objective
        self.prices = np.zeros(len(instance.units)) if prices is None else prices
        hops, k = arc_lengths(instance, "hops"), _ROUTES
        measures = [(arc_lengths(instance, "km"), k // 2), (hops + 8 * self.prices, k)]
        network, pairs = instance.network, instance.endpoints
        found = [k_shortest_walks(network, pairs, k, run, lengths) for lengths, k in measures]
        self.routes = list[list[Route]]()
        for i, pair in enumerate(pairs):
            run.checkpoint()
            walks = chain([instance.nearest[i]], *(w[pair] for w in found))
            self.routes.append(within_reach(instance, i, dict.fromkeys(map(tuple, walks))))

    def add_routes(self, request: int, walks: Iterable[tuple[int, ...]]) -> None:
        """More routes, for the attempts to come."""
        self.routes[request] = [
            *{*self.routes[request], *within_reach(self.instance, request, walks)}
        ]

    def improve(self, run: Run, steps: int = 2**62) -> None:
        """Beat the run's best solution, in attempts of growing patience."""
        while steps > 0 and not run.over:
            patience = _PATIENCE * self.instance.size * luby(next(self.attempts))
            patience //= 50 if self.stride > 1 else 1
            steps -= self._descend(run, steps, patience)

    def _descend(self, run: Run, steps: int, patience: int) -> int:
        instance, start, spent = self.instance, run.solution, 1
        length = run.rng.choice([0.15, 0.4]) + run.rng.choice([1, 3]) * self.prices
        walks = [instance.network.walk(path, "") for path in start.paths]
        current = [within_reach(instance, i, [walk])[0] for i, walk in enumerate(walks)]
        tolled = [
            sorted(
                (round(moves.UNIT * r.slots * length[list(r.arcs)].sum()), r) for r in {*own, now}
            )
            for own, now in zip(self.routes, current)
        ]
        routes = [route for own in tolled for _, route in own]
        options = np.cumsum([0, *map(len, tolled)])
        pool = moves.Pool(
            options,
            *packed([route.arcs for route in routes]),
            np.array([route.slots for route in routes]),
            np.array([toll for own in tolled for toll, _ in own]),
        )
        size = instance.check(start)
        limits.table_fits(8 * len(length) * size, "links by slots")
        count, owners, weight, cost = np.zeros((4, len(length), size), dtype=np.int32)
        shared, clashing, place = np.zeros((3, instance.size), dtype=np.int64)
        chosen = [[r for _, r in own].index(now) for own, now in zip(tolled, current)]
        grid = moves.Grid(
            options[:-1] + chosen,
            np.array(start.first_slots, dtype=np.int64),
            count,
            owners,
            weight + moves.UNIT,
            cost,
            shared,
            clashing,
            place,
            np.zeros(size + 1, dtype=np.int32),
            np.zeros(5, dtype=np.int64),
            random_state(run.rng),
        )
        grid.state[moves.IDLE] = 25
        grid.state[moves.PERIOD] = 2 * len(length) * size
        while not run.over and spent < steps:
            # Far from the bound, several slots are dropped at once, until that fails.
            size = min(size, run.objective)
            self.stride = max(1, min(self.stride, (size - (run.bound or 0)) // 6))
            moves.settle(pool, grid, size - self.stride)
            for slice_ in run.slices(min(patience, steps - spent), 64):
                spent += (taken := moves.repair(pool, grid, slice_))
                if taken < slice_:
                    break
            if grid.state[moves.CLASHING]:
                self.stride //= 2
                break
            paths = instance.network.paths(routes[r].walk for r in grid.route.tolist())
            size = run.offer(Spectrum(paths, grid.first.tolist()))
        return spent
