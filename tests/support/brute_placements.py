"""Optima and verdicts for declared placements, by exhaustive search. It imports no product code.

A problem is the JSON of a built-in instance, and a list of declarations. Each declaration is a
dictionary with the fields of ``Placements``, where a limit is a pair ``(per_link, most)``. An
*answer* lists, for each request, the ``(path, first slot)`` of each of its lightpaths.
"""

from collections import Counter
from fractions import Fraction
from itertools import combinations, count, pairwise, product
from types import SimpleNamespace
from typing import NamedTuple

from tests.support.brute import simple_paths

ENDLESS = 10**9
OPTIONAL = ("pls", "max-throughput")
ON_FIBERS = ("min-fiber", "min-per-link")


class Way(NamedTuple):
    """One way to serve a request, or to reject it."""

    lightpaths: tuple
    cells: frozenset  # of (moment, link or node, slot)
    uses: Counter  # by (moment, stock)
    worth: int


REJECTED = Way((), frozenset(), Counter(), 0)


def exact(number):
    return Fraction(str(number))


def own(entry, request):
    """Read a field that has one entry for each request, or one for all."""
    return entry[request] if isinstance(entry, list | tuple) else entry


def _as_router(data):
    """A square is a star whose rays are its rows and columns, and whose requests are its cells."""
    grid = data["grid"]
    rows = [f"row {r + 1}" for r in range(len(grid))]
    columns = [f"column {c + 1}" for c in range(len(grid))]
    cells = list(product(range(len(grid)), repeat=2))
    given = [(r, c) for r, c in cells if grid[r][c]]
    return {
        "problem": "pls",
        "links": [[side, "router"] for side in rows + columns],
        "requests": [[rows[r], columns[c]] for r, c in cells],
        "routes": [[] if cell in given else None for cell in cells],
        "occupied": [
            [side, "router", grid[r][c] - 1] for r, c in given for side in (rows[r], columns[c])
        ],
        "capacity": len(grid),
    }


class Rules:
    def __init__(self, data, declarations=()):
        self.original = data
        if data["problem"] == "pls":
            data = _as_router(data)
        if "paths" in data:
            data = {
                **data,
                "requests": [[path[0], path[-1]] for path in data["paths"]],
            }
        self.data, self.problem = data, data["problem"]
        self.requests = range(len(data["requests"]))
        built_in = {name: data.get(name) for name in ("routes", "protected")}
        built_in |= {name: data.get(name, 1) for name in ("widths", "values")}
        built_in |= {
            "blocked": data.get("occupied"),
            "bands": [range(data.get("capacity", ENDLESS))],
            "times": [[0, 1]] * len(self.requests),
        }
        self.declarations = [built_in, *declarations]
        self.bands, self.times = self.every("bands")[-1], self.every("times")[-1]
        self.stock = {name: n for stock in self.every("stock") for name, n in stock.items()}
        self.blocked = {
            (self.arc(u, v), slot) for entries in self.every("blocked") for u, v, slot in entries
        }
        self.number = {frozenset(link): i for i, link in enumerate(data["links"])}
        self.lengths = data.get("lengths") or [1] * len(data["links"])

    def every(self, name):
        return [each[name] for each in self.declarations if each.get(name) is not None]

    def arc(self, u, v):
        return (u, v) if self.data.get("directed") else frozenset((u, v))

    def paths(self, request):
        if "paths" in self.data:
            return [self.data["paths"][request]]
        source, target = self.data["requests"][request]
        return simple_paths(self.data["links"], [source], target)

    def is_protected(self, request):
        return any(own(flags, request) for flags in self.every("protected"))

    def _width_by_data(self, request, path):
        """The slots that the data asks for on a route, or None if it forbids the route."""
        numbers = [self.number[frozenset(step)] for step in pairwise(path)]
        if any(r[request] is not None and path not in r[request] for r in self.every("routes")):
            return None
        if any(len(numbers) > own(most, request) for most in self.every("max_hops")):
            return None
        for per_link, most in (limit for limits in self.every("limits") for limit in limits):
            if sum(exact(per_link[i]) for i in numbers) > exact(own(most, request)):
                return None
        formats = own(self.every("widths")[-1], request)
        if isinstance(formats, int):
            return formats
        length = sum(exact(self.lengths[i]) for i in numbers)
        return min((slots for slots, reach in formats if exact(reach) >= length), default=None)

    def _placement(self, request, path, band):
        width = self._width_by_data(request, path)
        if width is None:
            return None
        numbers = tuple(self.number[frozenset(step)] for step in pairwise(path))
        placement = SimpleNamespace(
            request=request,
            path=tuple(path),
            links=tuple(pairwise(path)),
            link_numbers=numbers,
            lengths=tuple(self.lengths[i] for i in numbers),
            hops=len(numbers),
            band=band,
            width=width,
        )
        for widen in self.every("widen"):
            placement.width = widen(placement)
        return placement if all(allows(placement) for allows in self.every("allows")) else None

    def lightpath(self, request, path, first):
        """One lightpath as a way whose worth is minus its penalty, or None if it is forbidden."""
        bands = [number for number, band in enumerate(self.bands) if first in band]
        placement = self._placement(request, path, bands[0]) if bands else None
        if placement is None or first + placement.width > self.bands[bands[0]].stop:
            return None

        def answers(name):
            return [f(placement) if callable(f) else f[request] for f in self.every(name)]

        held = {self.arc(*step) for step in pairwise(path)}
        for entry in (entry for entries in answers("occupies") for entry in entries):
            held.add(self.arc(*entry) if isinstance(entry, list | tuple) else entry)
        block = range(first, first + placement.width)
        if self.blocked.intersection(product(held, block)):
            return None
        start, end = self.times[request]
        moments = {moment for moment, _ in self.times if start <= moment < end}
        uses = Counter()
        for amounts, moment in product(answers("uses"), moments):
            uses.update({(moment, name): amount for name, amount in amounts.items()})
        cells = frozenset(product(moments, held, block))
        return Way(((path, first),), cells, uses, -sum(answers("penalty")))

    def _risks(self, path):
        links = {frozenset(step) for step in pairwise(path)}
        groups = [group for groups in self.every("risk_groups") for group in groups]
        return links | {i for i, group in enumerate(groups) if links & set(map(frozenset, group))}

    def way(self, request, legs):
        """Join the lightpaths of a request, or return None if they do not serve it."""
        if None in legs or len(legs) != (2 if self.is_protected(request) else 1):
            return None
        for one, other in combinations(legs, 2):
            if one.cells & other.cells:
                return None
            if self._risks(one.lightpaths[0][0]) & self._risks(other.lightpaths[0][0]):
                return None
        worth = own(self.every("values")[-1], request) + sum(leg.worth for leg in legs)
        if worth < 0:
            return None
        return Way(
            tuple(leg.lightpaths[0] for leg in legs),
            frozenset().union(*(leg.cells for leg in legs)),
            sum((leg.uses for leg in legs), Counter()),
            worth,
        )

    def ways(self, request, firsts):
        """List the ways to serve a request. The two routes of a protected one come in one order."""
        legs = [self.lightpath(request, *both) for both in product(self.paths(request), firsts)]
        legs = [leg for leg in legs if leg]
        joined = combinations(legs, 2 if self.is_protected(request) else 1)
        return [way for way in (self.way(request, own_legs) for own_legs in joined) if way]

    def in_stock(self, uses):
        return all(amount <= self.stock[name] for (_, name), amount in uses.items())

    def objective(self, ways):
        """The objective of one way for each request, or None if they do not fit together."""
        if not self.in_stock(sum((way.uses for way in ways), Counter())):
            return None
        users = Counter(cell for way in ways for cell in way.cells)
        if self.problem in ON_FIBERS:
            fibers = Counter()
            for (_, arc, _), paths in users.items():
                fibers[arc] = max(fibers[arc], paths)
            if self.problem == "min-per-link":
                return max(fibers.values(), default=0)
            costs = self.data.get("link_costs") or [1] * len(self.number)
            return sum(costs[self.number[frozenset(arc)]] * n for arc, n in fibers.items())
        if max(users.values(), default=0) > 1:
            return None
        if self.problem in OPTIONAL:
            return sum(way.worth for way in ways)
        slots = {slot for _, _, slot in users}
        return max(slots, default=-1) + 1 if self.problem == "rsa" else len(slots)

    def score(self, answer):
        """The objective of an answer whose paths are simple, or None if it breaks a rule."""
        ways = []
        for request, lightpaths in enumerate(answer):
            if not lightpaths and self.problem in OPTIONAL:
                ways.append(REJECTED)
            else:
                legs = [self.lightpath(request, *lightpath) for lightpath in lightpaths]
                ways.append(self.way(request, legs))
        return None if None in ways else self.objective(ways)

    def best(self, accepts=lambda request, way: True):
        """An optimal answer among the ways that ``accepts`` allows, or None if there is none."""

        def choices(slots):
            listed = ([w for w in self.ways(i, range(slots)) if accepts(i, w)] for i in requests)
            return [[w for w in ways if all(c[2] < slots for c in w.cells)] for ways in listed]

        requests = self.requests
        end = max((band.stop for band in self.bands), default=0)
        if self.problem in ON_FIBERS:
            valid = [ways for ways in product(*choices(end)) if self.objective(ways) is not None]
            found = min(valid, key=self.objective, default=None)
        elif self.problem in OPTIONAL:
            found = self._most_worth([[*ways, REJECTED] for ways in choices(end)])
        elif end == ENDLESS and not self._fits_far_apart(accepts):
            found = None
        else:
            sizes = count() if end == ENDLESS else range(end + 1)
            fitting = (self._most_worth(choices(slots)) for slots in sizes)
            found = next((ways for ways in fitting if ways is not None), None)
        return None if found is None else [list(way.lightpaths) for way in found]

    def _fits_far_apart(self, accepts):
        """In an endless spectrum only the routes and the stock can rule out every solution."""
        apart = [self.ways(i, [1000 * i + 100, 1000 * i + 200]) for i in self.requests]
        choices = [[way for way in ways if accepts(i, way)] for i, ways in enumerate(apart)]
        return self._most_worth(choices) is not None

    def _most_worth(self, choices):
        """Pick one of its ways for each request, such that they fit and are worth the most."""
        best, most = None, -1

        def extend(taken, left, uses, worth):
            nonlocal best, most
            if not all(left.values()):
                return
            reachable = worth + sum(max(way.worth for way in ways) for ways in left.values())
            if not left and worth > most:
                best, most = [taken[request] for request in self.requests], worth
            request = min(left, key=lambda i: len(left[i]), default=None)
            for way in left.get(request, ()):
                if reachable > most and self.in_stock(uses + way.uses):
                    rest = {
                        i: [other for other in ways if way.cells.isdisjoint(other.cells)]
                        for i, ways in left.items()
                        if i != request
                    }
                    extend({**taken, request: way}, rest, uses + way.uses, worth + way.worth)

        extend({}, dict(enumerate(choices)), Counter(), 0)
        return best

    def solution(self, answer):
        """Write an answer in the JSON form of the problem's solutions."""

        def part(leg, index):
            return [held[leg][index] if leg < len(held) else None for held in answer]

        if self.problem == "pls":
            grid = [row[:] for row in self.original["grid"]]
            for cell, first in enumerate(part(0, 1)):
                if first is not None:
                    grid[cell // len(grid)][cell % len(grid)] = first + 1
            return {"grid": grid}
        if "paths" in self.data:
            return {"wavelengths": part(0, 1)}
        if self.problem == "rwa":
            return {"paths": part(0, 0), "wavelengths": part(0, 1)}
        solution = {"paths": part(0, 0), "first_slots": part(0, 1)}
        if any(len(held) > 1 for held in answer):
            solution |= {"backup_paths": part(1, 0), "backup_first_slots": part(1, 1)}
        return solution
