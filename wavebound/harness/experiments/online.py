"""The two online routers, against the offline optimum, which knows all requests in advance.

``OnlineLatinRouter`` is GREEDY of Kumar, Russell and Sundaram, and is measured by the requests that
it accepts. ``OnlineRouter`` routes by the random walks of Raghavan and Upfal (section 4). It
accepts every request, and is measured by the most wavelengths that it needs at any time.
"""

from statistics import fmean

import numpy as np

from wavebound.harness.experiments.bench import Bench
from wavebound.instances.generators import networks
from wavebound.solving.online import OnlineLatinRouter, OnlineRouter

# The number of random request sequences for each line of a table. Each needs an exact solve.
_QUICK_TRIALS = 8
_FULL_TRIALS = 50

_LATIN_ROUTER_PORTS = (4, 6, 8)

# The network and its traffic are small, so that the offline optimum is proved quickly.
_EXPANDER_NODES = 10
_EXPANDER_ARRIVALS = 14
_EXPANDER_MOST_PRESENT = 7
# Raghavan and Upfal's k. It sets the length of the random walks, and does not limit the traffic.
_REQUESTS_PER_NODE = 2
_SWITCHES_AND_ROUNDS = (("generalized", 1), ("elementary", 1), ("elementary", 3))


def against_offline(bench: Bench) -> None:
    """Online GREEDY and random walks against the offline optimum of the same sequence."""
    seeds = range(_FULL_TRIALS if bench.full else _QUICK_TRIALS)
    bench.table(
        "Requests accepted by a Latin router",
        ["ports", "GREEDY", "offline", "worst"],
        [_latin_router_line(ports, seeds) for ports in _LATIN_ROUTER_PORTS],
    )
    bench.table(
        f"Section 4: wavelengths at the peak, for {_EXPANDER_ARRIVALS} requests "
        f"on an expander of {_EXPANDER_NODES} nodes",
        ["switches", "rounds", "online", "offline", "recolored per insertion"],
        [_expander_line(switches, rounds, seeds) for switches, rounds in _SWITCHES_AND_ROUNDS],
    )


def _latin_router_line(ports: int, seeds: range) -> list[object]:
    """Return the mean requests accepted online and offline, and the worst ratio of the two.

    Each trial offers the router twice as many requests as its table has cells.
    """
    cells = ports**2
    accepted = []
    optima = []
    for seed in seeds:
        router = OnlineLatinRouter(ports)
        _offer_requests(router, ports, arrivals=2 * cells, most_present=cells, seed=seed)
        accepted.append(router.accepted)
        optima.append(router.offline_optimum())
    worst_ratio = max(optimum / online for online, optimum in zip(accepted, optima))
    return [ports, fmean(accepted), fmean(optima), worst_ratio]


def _expander_line(switches: str, rounds: int, seeds: range) -> list[object]:
    """Return the mean peaks online and offline, and the mean paths recolored per new request."""
    peaks = []
    optima = []
    recolored_per_arrival = []
    for seed in seeds:
        links = networks.named(f"expander:{_EXPANDER_NODES}", np.random.default_rng(seed)).links
        router = OnlineRouter(
            links, k=_REQUESTS_PER_NODE, switches=switches, rounds=rounds, seed=seed
        )
        _offer_requests(router, _EXPANDER_NODES, _EXPANDER_ARRIVALS, _EXPANDER_MOST_PRESENT, seed)
        peaks.append(router.peak)
        optima.append(router.offline_optimum())
        recolored_per_arrival.append(router.recolored / _EXPANDER_ARRIVALS)
    return [switches, rounds, fmean(peaks), fmean(optima), fmean(recolored_per_arrival)]


def _offer_requests(
    router: OnlineLatinRouter | OnlineRouter,
    nodes: int,
    arrivals: int,
    most_present: int,
    seed: int,
) -> None:
    """Add random requests. Once ``most_present`` are there, a random one leaves before each.

    A blocked request also stays present until it leaves, since the offline optimum may serve it.
    """
    rng = np.random.default_rng(seed)
    present: list[int] = []
    for _ in range(arrivals):
        if len(present) == most_present:
            leaving = present.pop(rng.integers(most_present))
            router.remove(leaving)
        source, target = rng.permutation(nodes)[:2]
        present.append(router.add(source, target))
