"""Tiny random instances with random declarations, in the form that ``brute_placements`` reads."""

import random
from itertools import combinations, permutations, product

import networkx as nx

from tests.support import tiny
from tests.support.brute_placements import OPTIONAL, Rules

_ANY = ["allows", "uses"]
_ON_NETWORKS = [*_ANY, "max_hops", "limits", "routes", "times", "occupies"]
_ON_SPECTRA = [*_ON_NETWORKS, "blocked", "bands", "widths", "widen", "protected", "risk_groups"]
# The fields that each parent takes. ``stock`` comes with ``uses``.
FIELDS = {
    "pls": [*_ANY, "values", "penalty", "bands"],
    "path-coloring": [*_ANY, "times", "occupies"],
    "min-fiber": [*_ANY, "blocked", "bands", "times"],
    "min-per-link": [*_ANY, "blocked", "bands", "times"],
    "rwa": _ON_NETWORKS,
    "rsa": _ON_SPECTRA,
    "max-throughput": [*_ON_SPECTRA, "values", "penalty"],
}
PLANNING = [
    fields for n in range(4) for fields in combinations(("routes", "occupied", "protected"), n)
]


def planned(problem, seed):
    """An instance of rsa or max-throughput. The seeds go through every mix of their own fields."""
    rng = random.Random(f"{problem} {seed}")
    return Rules(_parent(problem, rng, PLANNING[seed % len(PLANNING)]))


def declared(problem, seed):
    """An instance with a chain of declarations. The seeds go through every field of the parent."""
    rng = random.Random(f"declared {problem} {seed}")
    data = _parent(problem, rng, rng.choice([(), (), (), rng.choice(PLANNING)]))
    fields = FIELDS[problem]
    names = [fields[seed % len(fields)], *rng.sample(fields, rng.choice([0, 1, 2, 3]))]
    if "risk_groups" in names:
        names.append("protected")
    chain = [{} for _ in range(rng.choice([1, 1, 2]))]
    for name in names:
        rng.choice(chain).update(getattr(_Draws(Rules(data), rng), name)())
    return Rules(data, chain)


def _parent(problem, rng, planning):
    if problem == "pls":
        data = _square(rng)
    elif problem == "path-coloring":
        data = tiny.paths(rng, 6, rng.randint(2, 3))
    elif problem in ("min-fiber", "min-per-link"):
        data = {**tiny.paths(rng, 5, rng.randint(2, 4)), "capacity": rng.randint(2, 3)}
        if problem == "min-fiber" and rng.random() < 0.5:
            data["link_costs"] = [rng.randint(1, 3) for _ in data["links"]]
    elif problem == "rwa":
        data = _requests(rng, 5)
    else:
        data = _spectrum(problem, rng)
    data = {"format": 1, "problem": problem, **data}
    if problem in ("rsa", "max-throughput"):
        draws = _Draws(Rules(data), rng)
        for name in planning:
            [data[name]] = getattr(draws, "blocked" if name == "occupied" else name)().values()
    return data


def _square(rng):
    n = rng.randint(2, 3)
    grid = [[0] * n for _ in range(n)]
    for r, c in rng.sample(list(product(range(n), repeat=2)), rng.randint(n - 1, n + 1)):
        column = [row[c] for row in grid]
        grid[r][c] = rng.choice([s for s in range(1, n + 1) if s not in grid[r] + column] or [0])
    return {"grid": grid}


def _requests(rng, most, apart=False):
    """Mostly networks with two ways between their nodes, so that a backup can be found."""
    shape = nx.cycle_graph(rng.randint(3, 5))
    for _ in range(rng.choice([0, 1, 1, 2])):
        shape.add_edge(*rng.sample(list(shape), 2))
    if rng.random() < 0.2:
        shape.add_edge(0, "leaf")
    if apart:
        shape.add_edge("far", "away")
    pairs = rng.choices(list(permutations(shape, 2)), k=most)
    return {
        "links": [list(link) for link in shape.edges],
        "requests": [list(pair) for pair in rng.choices(pairs, k=rng.randint(2, most))],
        "directed": rng.random() < 0.3,
    }


def _spectrum(problem, rng):
    """Lengths in tenths, which floats do not add exactly, and reaches that they just meet."""
    optional = problem == "max-throughput"
    data = _requests(rng, 5 if optional else 4, apart=optional and rng.random() < 0.15)
    tenths = [rng.choice([0, 1, 1, 2, 3, 7]) for _ in data["links"]]
    shape = nx.Graph((u, v, {"weight": n}) for (u, v), n in zip(data["links"], tenths))
    widths = []
    for s, t in data["requests"]:
        least = nx.single_source_dijkstra_path_length(shape, s).get(t, 1)
        reach = (least + rng.choice([0, 1, 4, 9])) / 10
        choices = [1, 1, 2, 2, [[1, reach], [2, 9]], [[2, reach], [1, least / 20]]]
        widths.append(rng.choice([*choices, [[1, least / 20]]] if optional else choices))
    if rng.random() < 0.3:  # so that some requests are equal
        widths = [rng.randint(1, 2)] * len(widths)
    data |= {"lengths": [n / 10 for n in tenths], "widths": widths}
    if optional:
        values = rng.choice([[1], [2, 4, 6], [0, 1, 2, 3, 5]])
        data |= {"capacity": rng.randint(1, 4), "values": rng.choices(values, k=len(widths))}
    return data


class _Draws:
    """A random entry for each field of a declaration."""

    def __init__(self, rules, rng):
        self.rules, self.rng = rules, rng
        self.links = [tuple(link) for link in rules.data["links"]]
        self.steps = self.links + [link[::-1] for link in self.links]
        self.nodes = list(dict.fromkeys(node for link in self.links for node in link))

    def _each(self, choices):
        return [self.rng.choice(choices) for _ in self.rules.requests]

    def _one_or_each(self, choices):
        return self.rng.choice([self.rng.choice(choices), self._each(choices)])

    def _function(self, choices):
        """An arbitrary function of all that a placement tells."""
        salt = self.rng.random()
        has_lengths = any(km != 1 for km in self.rules.data.get("lengths") or ())

        def answer(p):
            seen = (p.request, p.path, p.links, p.link_numbers, p.hops, p.band, p.width)
            lengths = [float(km) for km in p.lengths] if has_lengths else [1.0] * p.hops
            return random.Random(f"{salt} {seen} {lengths}").choice(choices)

        return answer

    def _data_or_function(self, choices):
        return self.rng.choice([self._each(choices), self._function(choices)])

    def max_hops(self):
        return {"max_hops": self._one_or_each([1, 2, 2, 2, 3, 3])}

    def limits(self):
        def limit():
            per_link = [self.rng.choice([0, 0.1, 0.2, 0.3]) for _ in self.links]
            return per_link, self._one_or_each([0.3, 0.3, 0.45, 0.6])

        return {"limits": [limit() for _ in range(self.rng.randint(1, 2))]}

    def routes(self):
        listed = []
        for request in self.rules.requests:
            paths = self.rules.paths(request)
            [count] = self.rng.choices([0, 1, 2, 3], [1, 6, 9, 6])
            listed.append(self.rng.sample(paths, min(count, len(paths))))
        return {"routes": [self.rng.choice([paths, paths, None]) for paths in listed]}

    def allows(self):
        return {"allows": self._function([False, *[True] * self.rng.choice([4, 15, 30])])}

    def blocked(self):
        slots = self.rules.data.get("capacity", 4)
        count = self.rng.randint(1, len(self.links) + 1)
        steps = self.rng.choices(self.steps, k=count)
        return {"blocked": [[u, v, self.rng.randrange(slots)] for u, v in steps]}

    def bands(self):
        end = self.rules.data.get("capacity")
        if self.rules.problem in ("rsa", "max-throughput"):
            end = self.rng.randint(3, 7 if self.rules.problem == "rsa" else 5)
        cuts = [self.rng.choice([0, 0, 1]), *sorted(self.rng.choices(range(1, end + 1), k=2)), end]
        bands = [range(cuts[i], cuts[i + 1]) for i in range(3)]
        return {"bands": self.rng.sample(bands, self.rng.choice([2, 3, 3]))}

    def widths(self):
        return {"widths": self._one_or_each([1, 2])}

    def widen(self):
        more = self._function([0, 0, 1])
        return {"widen": lambda placement: placement.width + more(placement)}

    def times(self):
        return {"times": self._each([[0, 1], [0, 2], [1, 2], [1.5, 3], [2, 4], [0, 4], [3, 3.5]])}

    def occupies(self):
        entries = [[node] for node in self.rng.sample(self.nodes, 2)]
        if self.rng.random() < 0.5:
            entries += [[self.rng.choice(self.steps)], [self.rng.choice(self.steps), self.nodes[0]]]
        return {"occupies": self._data_or_function([[], *entries])}

    def uses(self):
        most = 3 if self.rules.problem in OPTIONAL else 6
        amounts = [{}, {}, {"ports": 1}, {"ports": 2, ("rack", 1): 1}, {("rack", 1): 1, "ports": 0}]
        stock = {"ports": self.rng.randint(2, most), ("rack", 1): self.rng.randint(2, most)}
        return {"stock": stock, "uses": self._data_or_function(amounts)}

    def protected(self):
        requests = self.rules.requests
        chosen = self.rng.sample(requests, self.rng.randint(1, 2))
        return {"protected": [request in chosen for request in requests]}

    def risk_groups(self):
        groups = [self.rng.sample(self.steps, 2) for _ in range(self.rng.randint(1, 2))]
        return {"risk_groups": groups}

    def values(self):
        return {"values": self._one_or_each(self.rng.choice([[0, 1, 2, 5], [3, 6]]))}

    def penalty(self):
        return {"penalty": self._function([0, 0, 1, 2])}
