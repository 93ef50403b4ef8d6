"""The five examples, each against an exhaustive search that is written from its definition."""

import random
import runpy
from collections import Counter
from itertools import combinations, product
from pathlib import Path

import pytest

import wavebound as wb
from tests.placements.cases import expected, seeds, verdict
from tests.support import brute, tiny

EXAMPLES = Path(__file__).parents[2] / "examples"


def hop_limited(rng):
    """rwa, and no route has more than ``max_hops`` links."""
    data = {**tiny.routing(rng, 6), "directed": rng.random() < 0.3, "max_hops": rng.randint(1, 3)}
    short = [[r for r in routes if len(r) <= data["max_hops"]] for routes in brute.all_routes(data)]
    return data, brute.fewest_colors(short) if all(short) else None


def forbidden(rng):
    """min-fiber, and no fiber of a link carries the wavelengths that are listed for it."""
    data = {**tiny.paths(rng, 5, 3), "capacity": rng.randint(2, 3)}
    links = [rng.sample(link, 2) for link in rng.choices(data["links"], k=rng.randint(1, 4))]
    data["forbidden"] = [[u, v, rng.randrange(data["capacity"])] for u, v in links]
    closed = {(*brute.steps([u, v], data), w) for u, v, w in data["forbidden"]}
    totals = []
    for colors in product(range(data["capacity"]), repeat=len(data["paths"])):
        colored = zip(data["paths"], colors)
        uses = Counter((link, w) for path, w in colored for link in brute.steps(path, data))
        if closed.isdisjoint(uses):
            fibers = {link: n for (link, _), n in reversed(uses.most_common())}
            totals.append(sum(fibers.values()))
    return data, min(totals, default=None)


def weighted_pls(rng):
    """pls, for the most weight added."""
    grid = tiny.square(rng)["grid"]
    while sum(row.count(0) for row in grid) > 9:
        grid = tiny.square(rng)["grid"]
    n = len(grid)
    weights = [rng.choices([0, 1, 2, 9], k=n) for _ in range(n)]
    filled = [row[:] for row in grid]

    def most(holes):
        if not holes:
            return 0
        (r, c), best = holes[0], most(holes[1:])
        for symbol in set(range(1, n + 1)) - {*filled[r], *(row[c] for row in filled)}:
            filled[r][c] = symbol
            best = max(best, weights[r][c] + most(holes[1:]))
            filled[r][c] = 0
        return best

    holes = [(r, c) for r, c in product(range(n), repeat=2) if not grid[r][c]]
    return {"grid": grid, "weights": weights}, most(holes)


def _throughput(rng):
    data = {**tiny.routing(rng, 5), "directed": rng.random() < 0.3, "capacity": rng.randint(1, 3)}
    count = len(data["requests"])
    data["requests"] = rng.choices(data["requests"][:3], k=count)
    return {**data, "widths": rng.choices([1, 2], k=count), "values": rng.choices([1, 3], k=count)}


def _most_value(data, cores, meet):
    """Two lightpaths clash on a common link, core and slot, if their requests ``meet``."""
    choices = []
    for routes, width in zip(brute.all_routes(data), data["widths"]):
        blocks = [range(first, first + width) for first in range(data["capacity"] - width + 1)]
        placed = product(routes, range(cores), blocks)
        choices.append([set(product(route, [core], block)) for route, core, block in placed])

    def fits(requests, taken):
        if not requests:
            return True
        i = requests[0]
        free = (c for c in choices[i] if not any(c & held for j, held in taken if meet(i, j)))
        return any(fits(requests[1:], [*taken, (i, cells)]) for cells in free)

    everyone = range(len(choices))
    subsets = (subset for n in range(len(choices) + 1) for subset in combinations(everyone, n))
    return max(sum(data["values"][i] for i in subset) for subset in subsets if fits(subset, []))


def multi_core(rng):
    """max-throughput with several cores on each link, where a lightpath keeps its core."""
    data = {**_throughput(rng), "cores": rng.randint(1, 2)}
    return data, _most_value(data, data["cores"], lambda i, j: True)


def scheduled(rng):
    """max-throughput where a request holds its slots from its start until just before its end."""
    data = _throughput(rng)
    times = data["times"] = [sorted(rng.sample(range(5), 2)) for _ in data["requests"]]

    def meet(i, j):
        return times[i][0] < times[j][1] and times[j][0] < times[i][1]

    return data, _most_value(data, 1, meet)


@pytest.mark.usefixtures("own_problems")
@pytest.mark.parametrize(
    ("file", "problem", "draw"),
    [
        ("hop_limit.py", "hop-limited", hop_limited),
        ("forbidden.py", "forbidden", forbidden),
        ("weighted_pls.py", "weighted-pls", weighted_pls),
        ("multi_core.py", "multi-core", multi_core),
        ("scheduled.py", "scheduled", scheduled),
    ],
)
def test_an_example_agrees_with_its_definition(file, problem, draw):
    runpy.run_path(str(EXAMPLES / file))
    for seed in seeds(20):
        data, optimum = draw(random.Random(seed))
        instance = wb.from_dict({"format": 1, "problem": problem, **data})
        for method in ("auto", "cpsat", "milp"):
            result = wb.solve(instance, method, workers=1)
            assert verdict(result) == expected(optimum), (method, data)
        assert wb.verify(wb.certify(instance, result).to_dict(), instance).objective == optimum
