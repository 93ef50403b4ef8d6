"""A length comes from the file or from its coordinates, and is never made up."""

import doctest
import json
import math

import networkx as nx
import pytest

import wavebound as wb
from wavebound.instances.formats import loading

RATES = "from,to,Gbps\na,b,100\n"
CHOICES = {"problem": "rsa", "fields": {"widths": [[[2, 500], [5, 2000]]]}}
NEEDS = [
    CHOICES,
    {"modulations": "default"},
    {"problem": "path-coloring", "route_by": "length"},
    {"capacity": 2, "cost_by": "length", "converters": "b"},
]


def dot(graph):
    edges = (
        f"{u} -- {v} [{', '.join(f'{key}={value}' for key, value in data.items())}]"
        for u, v, data in graph.edges(data=True)
    )
    return ["graph {", *edges, "}"]


def csv(graph):
    table = nx.to_pandas_edgelist(graph)
    return [table[["source", "target", *sorted(table.columns[2:])]].to_csv(index=False)]


WRITERS = [
    dot,
    csv,
    nx.generate_gml,
    nx.generate_graphml,
    nx.generate_edgelist,
    lambda graph: [json.dumps(nx.node_link_data(graph, edges="links"))],
]


def written(writer, first, second):
    return "\n".join(writer(nx.Graph([("a", "b", first), ("b", "c", second)])))


def sndlib(*places):
    nodes = "".join(f"{node} ( {place} )\n" for node, place in zip("abc", places))
    return f"NODES (\n{nodes})\nLINKS (\nL ( a b )\nM ( b c )\n)\n"


@pytest.mark.parametrize("writer", WRITERS)
def test_a_weight_is_the_length_unless_there_is_one(load, caplog, writer):
    found = load(written(writer, {"weight": 900}, {"weight": 5}), "a b\n", **CHOICES)
    assert (found.lengths, wb.optimum(found)) == ((900, 5), 5)
    assert "'weight' taken as the length" in caplog.text or "length 'weight'" in caplog.text
    assert load(written(writer, {"weight": 9, "km": 1}, {"weight": 5, "km": 2})).lengths == (1, 2)


@pytest.mark.parametrize("writer", WRITERS)
def test_missing_lengths_are_refused_where_they_matter(load, writer):
    partial = written(writer, {"km": 900, "weight": 1}, {"weight": 5})
    unknown = written(writer, {"span": 900}, {"span": 5})
    for options in NEEDS:
        with pytest.raises(wb.InputError, match="1 of its 2 links have none, such as 'b' - 'c'"):
            load(partial, RATES, **options)
        with pytest.raises(wb.InputError, match="'span' may hold them.*--lengths NAME"):
            load(unknown, RATES, **options)
    assert load(partial, "a b\n").lengths is None
    assert load(unknown, lengths="span").lengths == (900, 5)
    with pytest.raises(wb.InputError, match="--lengths: .*'spam'"):
        load(unknown, lengths="spam")


def test_default_lengths(load):
    assert load("graph { edge [len=7]; a -- b; b -- c [len=9] }").lengths == (7, 9)


def test_a_default_for_the_drawing_does_not_beat_the_weights(load):
    text = "graph { edge [len=2]; a -- b [weight=900]; b -- c [weight=300] }"
    with pytest.raises(wb.InputError, match="'len' and .*'weight'.*--lengths"):
        load(text)
    assert load(text, lengths="weight").lengths == (900, 300)
    assert load(text, lengths="len").lengths == (2, 2)
    with pytest.raises(wb.InputError, match="'len' and .*'km'"):
        load(text.replace("weight", "km"))


def test_the_ones_of_a_converted_instance_are_no_lengths(load):
    converted = json.dumps(load("a b\nb c\n", "from,to,slots\na,c,2\n").to_dict())
    with pytest.raises(wb.InputError, match="each is 1"):
        load(converted, "from,to,slots,reach\na,c,2,500\n")


def test_great_circles(load):
    text = sndlib("0 0", "90 0", "17 90")
    for options in NEEDS:
        with pytest.raises(wb.InputError, match="--lengths great-circle"):
            load(text, RATES, **options)
    quarter = pytest.approx(math.pi * 6371 / 2, abs=0.001)
    assert load(text, lengths="great-circle").lengths == (quarter, quarter)


def test_great_circles_agree_with_topohub():
    own = wb.load("topohub:sndlib/polska")
    computed = wb.load("topohub:sndlib/polska", lengths="great-circle")
    assert computed.lengths == pytest.approx(own.lengths, rel=0.005)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (sndlib("0 0", "200 10", "5 5"), "cannot be a longitude"),
        (sndlib("0 0", "10 95", "5 5"), "cannot be a longitude"),
        ("a b\nb c\n", "'a' has no coordinates"),
        ("a 1 50\nb 2 51\nc 3 52\na b\nb c\n", "which column is the longitude"),
    ],
)
def test_great_circles_need_degrees(load, content, message):
    with pytest.raises(wb.InputError, match=message):
        load(content, lengths="great-circle")


def test_great_circles_in_a_study(tmp_path):
    (tmp_path / "n.txt").write_text(sndlib("0 0", "1 0", "2 0"))
    (tmp_path / "s.toml").write_text(
        '[[instances]]\nfiles = ["n.txt"]\nset = { lengths = "great-circle", demands = "all", '
        'problem = "path-coloring", route_by = "length" }\n'
    )
    runs = wb.compare(tmp_path / "s.toml", ["first-fit"], optimum_time_limit=0)
    assert [run["size"] for run in runs] == [6]


def test_the_example_of_load():
    results = doctest.testmod(loading)
    assert results.attempted and not results.failed
