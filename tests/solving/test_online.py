import random
from itertools import combinations, product

import pytest

import wavebound as wb
from tests.support import brute

RING = [[0, 1], [1, 2], [2, 3], [3, 0]]


def play(router, nodes, arrivals, seed, after=lambda present: None):
    """The requests of a random sequence, and who was present after each arrival."""
    rng, requests, present, moments = random.Random(seed), [], [], []
    for _ in range(arrivals):
        if present and rng.random() < 0.3:
            router.remove(present.pop(rng.randrange(len(present))))
        requests.append(rng.sample(range(nodes), 2))
        present.append(router.add(*requests[-1]))
        moments.append(present[:])
        after(present)
    return requests, moments


@pytest.mark.parametrize("seed", range(15))
def test_latin_router_against_brute_force(seed):
    router = wb.OnlineLatinRouter([[0, 0, 1], [0, 2, 0], [0, 0, 0]])
    requests, moments = play(router, 3, 6, seed, lambda _: wb.PLS(router.grid))

    def legal(symbols, moment):
        cells = [(0, 2, 1), (1, 1, 2), *((*requests[i], symbols[i]) for i in moment if symbols[i])]
        return all(sum(x == y for x, y in zip(a, b)) < 2 for a, b in combinations(cells, 2))

    options = (s for s in product(range(4), repeat=6) if all(legal(s, m) for m in moments))
    assert router.accepted <= router.offline_optimum() == max(sum(map(bool, s)) for s in options)


def test_a_departure_frees_its_entry():
    router = wb.OnlineLatinRouter(2)
    first, blocked = router.add(0, 0), router.add(0, 0)
    assert (router.wavelength(first), router.wavelength(blocked)) == (0, None)
    router.remove(first)
    assert router.wavelength(router.add(0, 0)) == 0
    with pytest.raises(wb.InputError, match="not present"):
        router.remove(first)


@pytest.mark.parametrize("switches", ["generalized", "elementary"])
@pytest.mark.parametrize("seed", range(10))
def test_router_against_brute_force(switches, seed):
    router, last, changes = wb.OnlineRouter(RING, switches=switches, seed=seed), {}, []

    def inspect(present):
        now = [router.connection(number) for number in present]
        state = wb.Rounds(RING, [[c["path"][0], c["path"][-1]] for c in now], router.peak, switches)
        state.check({key + "s": [c[key] for c in now] for key in ("path", "wavelength", "round")})
        changes.extend(n for n, c in zip(present, now) if last.get(n, c) != c)
        last.update(zip(present, now))

    requests, moments = play(router, 4, 6, seed, inspect)
    assert router.recolored == len(changes)
    assert not changes or switches == "elementary"

    def peak(routes):
        if switches == "elementary":
            return max(brute.wavelengths_needed([routes[i] for i in m], switches) for m in moments)
        timed = [
            {(t, a) for t, m in enumerate(moments) if i in m for a in routes[i]} for i in range(6)
        ]
        return brute.fewest_colors([[frozenset(claims)] for claims in timed])

    choices = brute.all_routes({"links": RING, "requests": requests})
    assert router.peak >= router.offline_optimum() == min(map(peak, product(*choices)))
