"""max-throughput, and the fields routes, occupied and protected, from files and generators."""

import csv
import json
from dataclasses import field
from itertools import pairwise
from pathlib import Path
from typing import Any

import networkx as nx
import pytest

import wavebound as wb
from wavebound.instances import k_shortest

LINKS = "from,to,km\nA,B,300\nB,C,300\nA,C,700\nC,D,100\n"
PAIRS = "source,target\nA,C\nC,A\nA,B\n"
THROUGHPUT = {"problem": "max-throughput", "capacity": 8}


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def load(links=LINKS, demands=PAIRS, **options):
    """Load with each text as a file. The problem is max-throughput, unless it is given."""
    Path("links.csv").write_text(links, encoding="utf-8")
    options["demands"] = demands
    for name in ("demands", "routes", "occupied"):
        if "\n" in options.get(name, ""):
            Path(f"{name}.csv").write_text(options[name], encoding="utf-8")
            options[name] = f"{name}.csv"
    return wb.load("links.csv", **(options if "problem" in options else THROUGHPUT | options))


def converted(instance, **options):
    Path("instance.json").write_text(json.dumps(instance.to_dict()))
    return wb.load("instance.json", **options)


@pytest.mark.parametrize(
    ("demands", "widths", "values"),
    [
        ("source,target\nA,C\n", (1,), (1,)),
        ("source,target,count\nA,C,2\n", (1, 1), (1, 1)),
        ("source,target,value\nA,C,7\n", (1,), (7,)),
        ("source,target,slots,Revenue (EUR),count\nA,C,3,7,2\n", (3, 3), (7, 7)),
        ("source,target,slots,Gbps\nA,C,3,12.5\n", (3,), (13,)),
        ("path,value\nA-B-C,4\n", (1,), (4,)),
    ],
)
def test_widths_and_values(demands, widths, values):
    instance = load(demands=demands)
    assert (instance.widths, instance.values) == (widths, values)


def test_bit_rates_give_the_widths_of_rsa_and_the_values():
    demands = "source,target,Mb/s\nA,C,400000\nA,B,100000\n"
    instance = load(demands=demands)
    assert instance.widths == load(demands=demands, problem="rsa").widths
    assert instance.values == (400, 100)


@pytest.mark.parametrize(
    ("demands", "message"),
    [
        ("source,target,weight\nA,C,2\n", "ambiguous"),
        ("source,target,value,profit\nA,C,2,3\n", "ambiguous"),
        ("source,target,value\nA,C,2.5\n", "whole number"),
        ("source,target,protected\nA,C,shared\n", "yes or no"),
    ],
)
def test_doubtful_demands_are_refused(demands, message):
    with pytest.raises(wb.InputError, match=message):
        load(demands=demands)


def test_a_value_is_an_amount_for_other_problems():
    demands = "source,target,value,Gbps\nA,C,2,100\n"
    assert load(demands=demands, problem="rwa").size == 2
    assert load(demands=demands, problem="rwa", demand_columns="value=Gbps").size == 100


def test_protection(caplog):
    demands = "source,target,slots,protected\nA,C,2,yes\nA,B,3,\nB,C,1,0\n"
    assert load(demands=demands).protected == (True, False, False)
    assert load(demands=demands, protected=True).protected == (True,) * 3
    assert load(demands=demands, problem="rsa").protected is None
    assert "--demand-columns protected=" in caplog.text
    named = load(demands=demands, problem="rsa", demand_columns="protected=protected")
    assert (named.protected, named.widths) == ((True, False, False), (2, 3, 1))
    with pytest.raises(wb.InputError, match="needs --problem rsa or max-throughput"):
        load(problem="rwa", protected=True)


@pytest.mark.parametrize(
    "text",
    [
        "A,B,2-4\nC,B,0\n",
        "u;v;slot\nA;B;2, 3..4\nB;C;0\n",
        "source,target,first slot,last slot\nA,B,2,4\nB,C,0,0\n",
        "from,to,start,number of slots,owner\nA,B,2,3,x\nB,C,0,1,y\n",
        '[["A", "B", 2], ["A", "B", 3], ["A", "B", 4], ["B", "C", 0]]\n',
    ],
)
def test_occupied_slots(text):
    assert load(occupied=text).occupied == (
        ("A", "B", 2),
        ("A", "B", 3),
        ("A", "B", 4),
        ("B", "C", 0),
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A,B,2,4\nB,C,0,1\n", "ambiguous"),
        ("source,target,start,end\nA,B,2,4\n", "ambiguous"),
        ("source,target,slots\nA,B,2\n", "ambiguous"),
        ("source,target,first\nA,B,2\n", "expected source"),
        ("A,B,4-2\n", "has no slots"),
        ("A,B,1\nA,D,2\n", "line 2"),
        ("A,B,2.5\n", "whole number"),
        ("A,B,0-999999999\n", "past the limit"),
    ],
)
def test_doubtful_slots_are_refused(text, message):
    with pytest.raises(wb.InputError, match=message):
        load(occupied=text)


@pytest.mark.parametrize(
    "text",
    [
        "A,B,C\nA,C\n",
        "Candidates\nA > B > C\nA > C\n",
        "source,target,route,path\nA,C,1,A-B-C\nA,C,2,A-C\n",
        "source,target,path1,path2\nA,C,A-B-C,A-C\n",
        '[["A", "B", "C"], ["A", "C"]]\n',
    ],
)
def test_a_file_of_routes(text):
    forward = (("A", "B", "C"), ("A", "C"))
    assert load(routes=text).routes == (forward, (("C", "B", "A"), ("C", "A")), None)
    assert load(routes=text, directed=True, k_routes=1).routes[:2] == (forward, (("C", "B", "A"),))


def test_doubtful_routes_are_refused():
    with pytest.raises(wb.InputError, match="ambiguous"):
        load("0,1\n1,2\n2,3\n", "all", routes="0,1,2\n1,2,3\n")
    assert load("0,1\n1,2\n2,3\n", "all", routes="path\n0,1,2\n1,2,3\n").routes[1] == ((0, 1, 2),)
    with pytest.raises(wb.InputError, match="line 1"):
        load(routes="A-B-X\nA-C\n")
    with pytest.raises(wb.InputError, match="none of the routes"):
        load(routes="C,D\n")


def test_the_shortest_routes_by_km_or_hops():
    assert load(k_routes=1).routes[0] == (("A", "B", "C"),)
    assert load(k_routes=1, route_by="hops", problem="rsa").routes[0] == (("A", "C"),)
    assert wb.load("topohub:sndlib/polska", demands="all", k_routes=2, **THROUGHPUT).size == 132


@pytest.mark.parametrize("seed", range(5))
def test_the_k_shortest_agree_with_a_list_of_all_paths(seed):
    instance = wb.generate("rsa-backbone", network="biconnected:8", requests=10, seed=seed)
    lengths = [(7 * i + seed) % 4 for i in range(len(instance.links))]
    km = {frozenset(link): length for link, length in zip(instance.links, lengths)}

    def measure(path):
        return sum(km[frozenset(step)] for step in pairwise(path)), len(path)

    found = k_shortest.routes(instance.network, instance.pairs, 6, lengths, "length")
    for pair, routes in zip(instance.pairs, found):
        everything = sorted(map(measure, nx.all_simple_paths(instance.graph(), *pair)))
        assert list(map(measure, routes)) == everything[:6]
        assert len(set(map(tuple, routes))) == len(routes)


def test_converting_keeps_the_fields_or_says_so(caplog):
    full = load(k_routes=2, occupied="A,B,1\n", protected=True, fields={"values": [1, 2, 3]})
    rsa = converted(full, problem="rsa")
    assert (rsa.routes, rsa.occupied, rsa.protected) == (full.routes, full.occupied, full.protected)
    assert "has no capacity or values" in caplog.text
    converted(rsa, problem="rwa")
    assert "routes or occupied or protected, so that was dropped" in caplog.text
    both = converted(full, both_ways=True)
    assert both.values == (1, 1, 2, 2, 3, 3) and both.routes[1] == full.routes[1]
    assert both.occupied == converted(full, directed=True).occupied
    assert both.occupied == (("A", "B", 1), ("B", "A", 1))
    assert converted(full, demands="all").occupied == full.occupied
    assert "own protected and routes and values dropped" in caplog.text


def test_a_variant_keeps_its_own_meaning_of_a_field(own_problems):
    class Guarded(wb.RSA):
        problem = "guarded"
        protected: Any = field(default=None, kw_only=True)

    wb.declare_variant(Guarded)
    own = Guarded([("A", "B")], [("A", "B")], 1, protected=[True])
    assert converted(own, problem="rsa").protected is None
    with pytest.raises(wb.InputError, match="of its own"):
        converted(own, protected=True)


def test_the_commands_write_rejected_requests_and_backups(cli):
    load(demands="source,target,value,protected\nA,C,5,yes\nC,D,2,yes\n", occupied="A,C,0\n")
    files = "links.csv --demands demands.csv --occupied occupied.csv --k-routes 2"
    command = f"solve {files} --problem max-throughput --capacity 2 --method ksp-first-fit"
    assert cli(*command.split(), "-o", "out.csv")[0] == 0
    served, rejected = csv.DictReader(Path("out.csv").read_text("utf-8-sig").splitlines())
    assert (served["path"], served["backup_path"]) == ("A > B > C", "A > C")
    assert (served["status"], served["backup_first_slot"]) == ("served", "1")
    assert [rejected[key] for key in ("source", "status", "path")] == ["C", "rejected", ""]


@pytest.mark.parametrize("family", ["rsa-backbone", "throughput-backbone"])
def test_generators_add_the_fields_to_the_same_requests(family):
    plain = wb.generate(family, seed=1, rates="100,400")
    options = {"occupied_share": 0.2, "protected_share": 0.5, "k_routes": 3}
    planned = wb.generate(family, seed=1, rates="100,400", **options)
    assert (planned.requests, planned.widths) == (plain.requests, plain.widths)
    assert (plain.routes, plain.occupied, plain.protected) == (None, None, None)
    assert planned.occupied and set(planned.protected) == {True, False}
    assert {len(routes) for routes in planned.routes} == {3}
    assert not any(wb.generate(family, network="tree:6", protected_share=1).protected)
