"""Optima by exhaustive search over instance JSON. Nothing here imports the package."""

import functools
import json
from collections import Counter
from decimal import Decimal
from itertools import count, pairwise, permutations, product


def optimum(data):
    return _cached(json.dumps(data))


@functools.cache
def _cached(text):
    data = json.loads(text)
    return SOLVERS[data["problem"]](data)


def pls(data):
    grid = [row[:] for row in data["grid"]]
    n = len(grid)
    holes = [(r, c) for r in range(n) for c in range(n) if not grid[r][c]]
    best = 0

    def fill(i, added):
        nonlocal best
        best = max(best, added)
        if added + len(holes) - i <= best:
            return
        r, c = holes[i]
        for s in range(1, n + 1):
            if s not in grid[r] and all(row[c] != s for row in grid):
                grid[r][c] = s
                fill(i + 1, added + 1)
                grid[r][c] = 0
        fill(i + 1, added)

    fill(0, 0)
    return best


def steps(path, data):
    return [step if data.get("directed") else frozenset(step) for step in pairwise(path)]


def fewest_colors(choices):
    """Each item takes one of its sets of links and a color; one color's sets are disjoint."""

    def fits(i, classes, limit):
        if i == len(choices):
            return True
        return any(
            fits(i + 1, [*classes[:c], taken | links, *classes[c + 1 :]], limit)
            for links in choices[i]
            for c, taken in enumerate([*classes, frozenset()][:limit])
            if not taken & links
        )

    return next(limit for limit in count() if fits(0, [], limit))


def path_coloring(data):
    return fewest_colors([[frozenset(steps(path, data))] for path in data["paths"]])


def fiber_states(data, converts):
    """Every reachable (fibers on each link, conversions), by going through all assignments."""
    routes, mu = [steps(path, data) for path in data["paths"]], data["capacity"]
    links = list(dict.fromkeys(link for route in routes for link in route))
    states = {(0,) * (len(links) * mu): 0}
    for route in routes:
        colorings = [(w,) * len(route) for w in range(mu)]
        if converts:
            colorings = list(product(range(mu), repeat=len(route)))
        following = {}
        for (state, changes), colors in product(states.items(), colorings):
            uses = list(state)
            for link, w in zip(route, colors):
                uses[links.index(link) * mu + w] += 1
            total = changes + sum(a != b for a, b in pairwise(colors))
            following[tuple(uses)] = min(total, following.get(tuple(uses), total))
        states = following
    loads = Counter(link for route in routes for link in route)
    least = [-(-loads[link] // mu) for link in links]
    fibers = [
        ([max(state[i * mu : (i + 1) * mu]) for i in range(len(links))], changes)
        for state, changes in states.items()
    ]
    return fibers, least


def min_fiber(data):
    return min(sum(fibers) for fibers, _ in fiber_states(data, False)[0])


def min_conversion(data):
    states, least = fiber_states(data, True)
    return min(changes for fibers, changes in states if fibers == least)


def requests(data):
    nodes = dict.fromkeys(node for link in data["links"] for node in link)
    pairs = permutations(nodes, 2) if data["requests"] == "all" else data["requests"]
    return [tuple(pair) for pair in pairs]


@functools.cache
def _wirings(links, size, m):
    """The lightpath counts of every wiring in which each router's first fiber is on input 0."""
    fibers = [ends for u, v in links for ends in [(u, v), (v, u)] * m]
    nodes = list(dict.fromkeys(node for link in links for node in link))
    routers = []
    for v in nodes:
        entering = [f for f, ends in enumerate(fibers) if ends[1] == v]
        leaving = [f for f, ends in enumerate(fibers) if ends[0] == v]
        ports = list(permutations(range(size), len(entering)))
        routers.append(
            [
                (dict(zip(entering, i)), dict(zip(o, leaving)))
                for i in ports
                if not i[0]
                for o in ports
            ]
        )
    outcomes = set()
    for choice in product(*routers):
        router, joined = dict(zip(nodes, choice)), []
        for v, k, start in product(nodes, range(size), range(size)):
            if start not in router[v][0].values():
                at, port = v, start
                while (f := router[at][1].get((port + k) % size)) is not None:
                    at = fibers[f][1]
                    port = router[at][0][f]
                joined.append((v, at))
        outcomes.add(frozenset(Counter(joined).items()))
    return [Counter(dict(outcome)) for outcome in outcomes]


def slr(data):
    links, wanted = tuple(map(tuple, data["links"])), Counter(requests(data))
    wirings = _wirings(links, data["router_size"], data.get("multiplicity", 1))
    return max((joined & wanted).total() for joined in wirings)


def min_per_link(data):
    return min(max(fibers, default=0) for fibers, _ in fiber_states(data, False)[0])


def fiber_conversion(data):
    states, least = fiber_states(data, True)
    fiber, conversion = data.get("fiber_cost", 10), data.get("conversion_cost", 1)
    return min(fiber * (sum(f) - sum(least)) + conversion * changes for f, changes in states)


def simple_paths(links, path, target):
    if path[-1] == target:
        return [path]
    onward = [v for link in links for u, v in (link, link[::-1]) if u == path[-1] and v not in path]
    return [found for v in onward for found in simple_paths(links, [*path, v], target)]


def all_routes(data):
    return [
        [frozenset(steps(path, data)) for path in simple_paths(data["links"], [s], t)]
        for s, t in requests(data)
    ]


def rwa(data):
    return fewest_colors(all_routes(data))


def wavelengths_needed(routes, switches):
    """For routes that are sent in one round."""
    if switches == "generalized":
        return fewest_colors([[route] for route in routes])
    groups = []
    for route in routes:
        touched = [group for group in groups if any(route & other for other in group)]
        groups = [group for group in groups if group not in touched] + [sum(touched, [route])]
    return max(map(len, groups), default=0)


def rounds(data):
    choices = all_routes(data)

    def fits(i, sent, limit):
        if i == len(choices):
            return True
        return any(
            fits(i + 1, [*sent[:r], [*routes, route], *sent[r + 1 :]], limit)
            for route in choices[i]
            for r, routes in enumerate([*sent, []][:limit])
            if wavelengths_needed([*routes, route], data["switches"]) <= data["capacity"]
        )

    return next(limit for limit in count() if fits(0, [], limit))


def switched(data):
    """Lightpaths are trails; on Latin routers they pick real access ports and fill real tables."""
    size, m, latin = data["router_size"], data.get("multiplicity", 1), data["problem"] == "alr"
    fibers = [(*ends, j) for u, v in data["links"] for ends in ((u, v), (v, u)) for j in range(m)]

    def trails(trail, at, target):
        if at == target:  # going on past the target can help, where its access ports are taken
            yield trail
        for fiber in fibers:
            if fiber[0] == at and fiber not in trail and len(trail) < 4:
                yield from trails([*trail, fiber], fiber[1], target)

    def access(v):
        return [(v, v, port) for port in range(size - sum(f[0] == v for f in fibers))]

    def claims(s, t):
        for trail, w in product(list(trails([], s, t)), range(size)):
            taken = {("fiber", fiber, w) for fiber in trail}
            if not latin:
                yield frozenset(taken)
                continue
            for start, end in product(access(s), access(t)):
                entries = {("entry", *turn) for turn in pairwise([start, *trail, end])}
                yield frozenset({*taken, *entries, ("row", start, w), ("column", end, w)})

    choices, best = [sorted(set(claims(*pair)), key=len) for pair in requests(data)], 0

    @functools.cache
    def search(i, served, taken):
        nonlocal best
        best = max(best, served)
        for claim in [*choices[i], None] if i < len(choices) else []:
            if served + len(choices) - i > best and not (claim and claim & taken):
                search(i + 1, served + bool(claim), taken | (claim or frozenset()))

    search(0, 0, frozenset())
    return best


def rsa(data):
    """Some optimum has each block right above the earlier ones, so every order is tried."""
    km = {frozenset(link): Decimal(str(n)) for link, n in zip(data["links"], data["lengths"])}

    def walks(walk, t):
        if walk[-1] == t:
            yield walk
            return
        for link in (link for link in km if walk[-1] in link and not link <= set(walk)):
            yield from walks([*walk, *(link - {walk[-1]})], t)

    def options(pair, entry):
        for walk in walks([pair[0]], pair[1]):
            length = sum(km[frozenset(step)] for step in pairwise(walk))
            listed = [[entry, length]] if isinstance(entry, int) else entry
            if fitting := [slots for slots, reach in listed if Decimal(str(reach)) >= length]:
                yield set(steps(walk, data)), min(fitting)

    choices, best = [list(options(*both)) for both in zip(data["requests"], data["widths"])], 999

    def place(left, blocks, top):
        nonlocal best
        best = best if left else top
        for i in left:
            for links, slots in choices[i]:
                first = max((end for other, end in blocks if other & links), default=0)
                if max(top, first + slots) < best:
                    place(left - {i}, [*blocks, (links, first + slots)], max(top, first + slots))

    place(frozenset(range(len(choices))), [], 0)
    return best


def max_throughput(data):
    """Each request in turn is rejected, or takes any route and block that is still free."""
    km = {frozenset(link): Decimal(str(n)) for link, n in zip(data["links"], data["lengths"])}
    most = {frozenset(): 0}  # by the cells that are taken
    for (s, t), entry, value in zip(data["requests"], data["widths"], data["values"]):
        blocks = []
        for path in simple_paths(data["links"], [s], t):
            length = sum(km[frozenset(step)] for step in pairwise(path))
            listed = [[entry, length]] if isinstance(entry, int) else entry
            if fitting := [slots for slots, reach in listed if Decimal(str(reach)) >= length]:
                for first in range(data["capacity"] - min(fitting) + 1):
                    block = range(first, first + min(fitting))
                    blocks.append(frozenset(product(steps(path, data), block)))
        for (taken, total), cells in product(list(most.items()), blocks):
            if not taken & cells:
                most[taken | cells] = max(most.get(taken | cells, 0), total + value)
    return max(most.values())


SOLVERS = {
    "max-throughput": max_throughput,
    "rsa": rsa,
    "min-per-link": min_per_link,
    "fiber-conversion": fiber_conversion,
    "rwa": rwa,
    "rounds": rounds,
    "alr": switched,
    "wrs": switched,
    "pls": pls,
    "slr": slr,
    "path-coloring": path_coloring,
    "min-fiber": min_fiber,
    "min-conversion": min_conversion,
}
