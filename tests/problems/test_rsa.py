"""Spectrum assignment: its rules, its bounds alone, its baselines and its files."""

import csv
import random
from contextlib import suppress
from itertools import product

import networkx as nx
import numpy as np
import pytest

import wavebound as wb
from tests.support import brute, tiny
from wavebound.bounds.rsa.loads import LoadBound
from wavebound.models.cpsat import rsa_loads
from wavebound.runtime.run import Run, Stop
from wavebound.verifier import rsa as checks

TRIANGLE = [["a", "b"], ["b", "c"], ["a", "c"]]
EXACT = ["auto", "cpsat", "milp"]


def test_the_checker():
    instance = wb.RSA(TRIANGLE, [["a", "c"], ["a", "b"]], [[[2, 1], [3, 2]], [[1, 1]]])
    around = [["a", "b", "c"], ["a", "b"]]
    assert instance.check({"paths": around, "first_slots": [4, 0]}) == 7
    with pytest.raises(wb.InvalidSolution, match="both hold slot 2"):
        instance.check({"paths": around, "first_slots": [0, 2]})
    with pytest.raises(wb.InvalidSolution, match="longer than every reach"):
        instance.check({"paths": [["a", "c"], ["a", "c", "b"]], "first_slots": [0, 5]})
    with pytest.raises(wb.InputError, match=r"requests\[0\]: no route from 'a' to 'c'"):
        wb.RSA(TRIANGLE, [["a", "c"]], [[[1, 4.5]]], lengths=[2, 3, 9])
    longer = wb.RSA(TRIANGLE, instance.requests, instance.widths, lengths=[1, 2, 1])
    assert instance == wb.from_dict(instance.to_dict()) != longer


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize(
    ("lengths", "reach", "best"),
    [
        ([0.1, 0.2, 0.3], 0.3, 1),
        ([0.1, 0.20000000000000004, 0.3], 0.3, 2),
        (np.array([0.1, 0.2, 0.3], dtype="float32"), 0.3, 1),
        ([1e14, 1e-20, 5], 1e14, 2),
        ([999999.999999999, 1e-9, 5], 1e6, 1),
    ],
)
def test_lengths_compare_exactly(method, lengths, reach, best):
    instance = wb.RSA(TRIANGLE, [["a", "c"]] * 2, [[[1, reach]]] * 2, lengths=lengths)
    result = wb.solve(instance, method)
    assert (result.objective, result.bound) == (best, best)
    assert wb.verify(wb.certify(instance, result)).objective == best


@pytest.mark.parametrize("method", EXACT)
def test_at_width_one_it_is_rwa(method):
    for seed in range(30):
        data = tiny.instance("rwa", seed)
        result = wb.solve(wb.from_dict(data | {"problem": "rsa", "widths": 1}), method, workers=1)
        assert result.objective == result.bound == brute.optimum(data)


def least_load(instance):
    routes = [
        [
            instance.network.arcs_of(walk)
            for walk in nx.all_simple_paths(nx.Graph(instance.network.links), *pair)
        ]
        for pair in instance.endpoints
    ]
    options = [
        [(arcs, w) for arcs in own if (w := instance.width(i, arcs))]
        for i, own in enumerate(routes)
    ]
    arcs = range(len(instance.units))
    return min(
        max(sum(w for r, w in chosen if a in r) for a in arcs) for chosen in product(*options)
    )


def test_the_load_bounds_alone_against_enumeration():
    stronger = 0
    for seed in range(120):
        instance = wb.from_dict(tiny.instance("rsa", seed))
        bound = LoadBound(instance, with_nodes=False)
        run, least = Run(instance), least_load(instance)
        poor = wb.solve(instance, "first-fit-ksp", k=1).solution
        run.offer({"paths": poor.paths, "first_slots": [9 + s for s in poor.first_slots]})
        bound.tighten(run)
        stronger += run.bound < least
        with suppress(Stop):
            list(rsa_loads.growing(instance, bound.window(), run))
        assert run.bound == least
        rng, network = random.Random(seed), instance.network
        proof = {
            "kind": "",
            "prices": [[*network.names(e), rng.randrange(4)] for e in network.ends],
        }
        assert checks.prices(instance, proof, 0, run.checkpoint)[0] <= least
        claims = [checks.loads(instance, proof, n, run.checkpoint)[0] for n in (least, least + 1)]
        assert claims == [least, 0]
    assert stronger > 10


def simulate(instance, spectrum, route_first):
    """A simulator's loop, on the three shortest routes; None if a request is blocked."""
    graph, held, top = instance.graph(), set(), 0
    for i, pair in enumerate(instance.pairs):
        paths = [p for p, _ in zip(nx.shortest_simple_paths(graph, *pair, "length"), range(3))]
        routes = [instance.route(i, path) for path in paths]
        tries = sorted(
            product(range(len(routes)), range(spectrum)),
            key=lambda t: t[:: 1 if route_first else -1],
        )
        for r, first in tries:
            end = first + instance.width(i, routes[r])
            if end <= spectrum and held.isdisjoint(
                cells := {*product(routes[r], range(first, end))}
            ):
                held, top = held | cells, max(top, end)
                break
        else:
            return None
    return top


def test_the_baselines_against_a_plain_simulator():
    for seed in range(5):
        instance = wb.generate(
            "rsa-backbone", network="topohub:sndlib/polska", requests=14, seed=seed
        )
        assert wb.solve(instance, "first-fit-ksp", k=3).objective == simulate(instance, 200, False)
        least = next(filter(None, (simulate(instance, size, True) for size in range(200))))
        assert wb.solve(instance, "ksp-first-fit", k=3).objective == least


def test_demands_with_slots_or_bit_rates(tmp_path):
    def load(demands, links="from,to,km\na,b,600\nb,c,600\n", **options):
        (tmp_path / "n").write_text(links), (tmp_path / "d").write_text(demands)
        return wb.load(tmp_path / "n", demands=tmp_path / "d", **options)

    assert (
        load("src,dst,slots,reach,count\na,c,3,1200,2\nb,b,1,1,1\n").widths == (((3, 1200),),) * 2
    )
    assert load("src,dst,slots\na,c,3\na,b,2\n", both_ways=True, guard=1).widths == (4, 4, 3, 3)
    assert load("a c 3\n", problem="rsa").widths == (3,)
    assert load("src,dst,slots\na,c,3\n", problem="rwa").size == 1
    for rates in ("Gbps\na,c,100", "bitrate\na,c,100e9", "rate (Mb/s)\na,c,100000"):
        assert wb.optimum(load(f"src,dst,{rates}\n", problem="rsa")) == 4
    assert load("src,dst,gbps\na,c,100\n", modulations="40:2000", guard=0).widths == (((3, 2000),),)
    assert load("src,dst,traffic\na,c,100\n", problem="rsa", demand_unit=30).widths == (4,)
    assert wb.optimum(load("src,dst,Gb/s\na,c,100\n", problem="rsa")) == 4
    matrix = ",a,c\na,0,100\nc,0,0\n"
    assert wb.optimum(load(matrix, modulations="default")) == 4
    for unclear in (matrix, "src,dst,foo\na,c,100\n"):
        with pytest.raises(wb.InputError, match="--demand-"):
            load(unclear, problem="rsa")
    with pytest.raises(wb.InputError, match="no lengths"):
        load("src,dst,slots,reach\na,c,3,1200\n", links="a b\nb c\n")
    assert wb.load("topohub:sndlib/polska", problem="rsa").size == 66


def test_the_public_files(data):
    with (data / "rsa/known.csv").open() as stream:
        for row in csv.DictReader(stream):
            demands = data / f"rsa/{row['instance']}.demands.csv"
            instance = wb.load(data / "rsa" / row["network"], demands=demands)
            assert (instance.problem, instance.size) == ("rsa", int(row["demands"]))
            assert wb.solve(instance, time_limit=20).bound == int(row["load_bound"])


def test_the_hunt_and_a_variant(own_problems):
    assert wb.hunt("rsa", "first-fit-ksp", size=5, time_limit=2).ratio > 1

    class Shifted(wb.RSA):
        problem = "shifted"

        def rules(self, solution):
            if solution.first_slots[0] < 4:
                raise wb.InvalidSolution("the first request starts at slot 4")

    wb.declare_variant(Shifted, cpsat=lambda _, b: b.model.add(b.variables["first"][0] >= 4))
    assert wb.optimum(Shifted([["a", "b"]], [["a", "b"]] * 3, 2)) == 6
