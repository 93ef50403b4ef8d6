import contextlib
import json
import os
import unicodedata
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wavebound as wb
from tests.support import samples
from wavebound.instances.formats import readers
from wavebound.problems import limits

SAVED = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "loose": lambda text: ("\n" + text.replace("\n", "  \n\n")).encode(),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text).encode(),
}


@pytest.mark.parametrize("name", samples.SQUARES)
def test_squares_however_saved(load, name):
    for save in SAVED.values():
        assert load(save(samples.SQUARES[name])).grid.tolist() == samples.GRID
    for text in (
        f"My Latin square\n\n{samples.SQUARES[name]}",
        samples.SQUARES[name].replace(",", ";"),
    ):
        assert load(text).grid.tolist() == samples.GRID


@pytest.mark.parametrize("name", samples.NETWORKS)
def test_networks_however_saved_have_one_optimum(load, name):
    for save in SAVED.values():
        instance = load(save(samples.NETWORKS[name]), samples.DEMANDS["pairs"])
        assert set(map(frozenset, instance.links)) == set(map(frozenset, samples.LINKS))
    assert wb.optimum(instance) == 4
    assert len(load(samples.NETWORKS[name]).links) == 3


@pytest.mark.parametrize("name", samples.DEMANDS)
def test_demands_however_saved(load, name):
    texts = [samples.DEMANDS[name]] + [f"Traffic in March\n\n{samples.DEMANDS[name]}"] * (
        name != "services"
    )
    for content in (save(text) for text in texts for save in SAVED.values()):
        assert load(samples.NETWORKS["edges"], content, problem="rwa").pairs == samples.REQUESTS


def test_workbooks(load):
    assert load([[x or None for x in row] for row in samples.GRID]).grid.tolist() == samples.GRID
    assert (
        load([["A square"], [], *([None, *row] for row in samples.GRID)]).grid.tolist()
        == samples.GRID
    )
    assert load([[3, 1], [1, 2]], problem="pls").grid.tolist() == [[3, 1, 0], [1, 2, 0], [0, 0, 0]]
    demands = [
        ["Source", "Target", "Count"],
        ["Genève", "Nice", 2.0],
        *([*r, 1] for r in samples.REQUESTS[2:]),
    ]
    assert load(samples.LINKS, demands).pairs == samples.REQUESTS
    with pytest.raises(wb.InputError, match="formula has no stored value"):
        load([[1, "=A1+1"], [2, 1]])


def test_empty_rows_of_a_grid_count(load):
    assert load(",,\n1,2,3\n,,\n").grid.tolist() == [[0, 0, 0], [1, 2, 3], [0, 0, 0]]


def test_an_ambiguous_zero(load):
    with pytest.raises(wb.InputError, match="--zero"):
        load("0 1\n1 0\n")
    assert load("0 1\n1 0\n", zero="symbol").grid.tolist() == [[1, 2], [2, 1]]
    assert load("0 1\n1 0\n", zero="empty").grid.tolist() == [[0, 1], [1, 0]]


@pytest.mark.parametrize("gap", [" ", "\t"])
def test_net_files_are_directed(load, gap):
    instance = load("4 4\n" + "0 1\n1 0\n1 2\n2 1\n".replace(" ", gap), "2\n0 2\n2 0\n")
    assert (len(instance.nodes), len(instance.links), wb.optimum(instance)) == (4, 2, 1)


def test_traffic_is_rounded_up_exactly(load):
    assert load(samples.NETWORKS["sndlib"], demand_unit=0.3).size == 7
    assert load(samples.NETWORKS["sndlib"]).size == 1


def test_flaws_are_mended_and_reported_in_one_line(load, caplog):
    nodes = (
        'node [ id 0 label "A" ] node [ id 1 label "A" ] node [ id 2 ] node [ id 3 label "far" ]'
    )
    edges = "".join(f"edge [ source {u} target {v} ] " for u, v in ("01", "01", "10", "22", "12"))
    instance = load(f"graph [ {nodes} {edges}]", "all")
    assert (instance.nodes, len(instance.links), instance.size) == (("A#0", "A#1", 2, "far"), 2, 6)
    (line,) = caplog.messages
    assert all(word in line for word in ("label", "parallel", "both dir", "self-loop", "no route"))
    with pytest.raises(wb.InputError, match="'A' is ambiguous"):
        load(f"graph [ {nodes} {edges}]", "A 2\n")


def test_options_pose_another_problem(load):
    text = json.dumps(wb.generate("fiber-routed").to_dict())
    assert load(text, problem="min-conversion").capacity == 4
    assert load(text, capacity=9).capacity == 9
    assert load(text, problem="rwa").size == 40
    assert wb.load("topohub:sndlib/germany50", capacity=8).size == 662


@pytest.mark.parametrize(
    ("content", "demands", "options", "message"),
    [
        ("", None, {}, "empty"),
        ("1 2 3 4\n2 . .\n. . . .\n. . . .\n", None, {}, "line 2: the row has 3 cells"),
        ("1 . 1\n. . .\n. . .\n", None, {}, "line 1: the symbol 1 is repeated"),
        ("order 1000000000\n0\n", None, {}, "past the limit"),
        ("p edge 1000000000000 0\n", None, {}, "past the limit"),
        ("1000000000 2\n0 1\n1 0\n", "all", {}, "past the limit"),
        ("3 6\n0 1\n1 0\n1 2\n2 1\n", "all", {}, "declares 6 arcs"),
        ("[" * 100_000, None, {}, "nesting"),
        ("<a>" * 200 + "</a>" * 200, None, {}, "nesting"),
        ('<!DOCTYPE x [<!ENTITY a "b">]><graphml>&a;</graphml>', None, {}, "entities"),
        ('{"problem": "pls", "grid": [], "grid": []}', None, {}, "given twice"),
        ("0 1\n1 2\n2 3\n", "0 1 2\n", {}, "--demands-as pairs or --demands-as paths"),
        ("a b\nb c\n", "a;b;1,234\n", {}, "1,234 is ambiguous"),
        ("a b\nb c\n", "a b\na z\n", {}, "line 2: 'z' is not a node"),
        ("a b\nb c\n", "a,b\n#N/A,c\n", {}, "'#N/A' is not a node"),
        ("a b\nb c\n", "source,target,count\na,b,\na,c,2\n", {}, "line 2: a cell under"),
        ("a b\nb c\n", "\n", {}, "holds no demands"),
        (b"Gen\xc3\xa8ve a\xff\n", None, {}, "--encoding"),
        ("a b\nb c\n", "a b 1e15\n", {}, "--demand-unit"),
        ("a b\nc d\n", "a d\n", {"capacity": 2}, "disconnected"),
        ("a b\nb c\n", "all", {"problem": "slr"}, "needs --router-size"),
        ("a b\nb c\n", "all", {"capacity": 10**9}, "capacity: must be at most"),
        ("a b\nb c\n", "all", {"demand_unit": 0}, "demand_unit"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals_name_the_file_and_the_cause(load, content, demands, options, message):
    with pytest.raises(wb.InputError, match=message) as refusal:
        load(content, demands, **options)
    assert "file: " in str(refusal.value) or "option" in str(refusal.value)


def test_the_file_size_is_limited(load, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 5)
    with pytest.raises(wb.InputError, match="bytes in the file"):
        load(samples.SQUARES["zeros"])


@pytest.mark.parametrize("options", [{}, {"format": "adjacency-list"}])
@pytest.mark.parametrize("text", [":", "a: b c\n:\nb: a\nc: a\n"])
def test_a_colon_alone_is_no_node(load, text, options):
    with pytest.raises(wb.InputError):
        load(text, **options)


def test_a_colon_may_stand_apart_in_an_adjacency_list(load):
    assert load("a : b c\nb : a\nc : a\n", demands="all").links == (("a", "b"), ("a", "c"))


FUZZ = int(os.environ.get("WAVEBOUND_FUZZ", 600))
PIECES = [
    *"|=%$/*:",
    "--",
    "Inf",
    "source",
    *'\n ,;\t"()[]{}<>-.0#\x00é²',
    "",
    "-1",
    "1e999",
    "9" * 30,
    "null",
    "nan",
    "[]",
    "true",
    "order 2",
]


@st.composite
def damaged(draw, texts):
    text = draw(st.sampled_from(texts))
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(text)))
        text = (
            text[:at]
            + draw(st.sampled_from(PIECES))
            + text[at + draw(st.sampled_from([0, 1, 3, 12, 999])) :]
        )
    return text.encode()


INSTANCES = [
    json.dumps(wb.generate(f, network="ring:4").to_dict())
    for f in ("slr-network", "fiber-saturated")
]
LAYOUTS = Path(__file__).parents[1] / "stored/layouts"
STORED = [
    path.read_text() for path in sorted(LAYOUTS.iterdir()) if path.suffix not in (".npy", ".xlsx")
]
FILES = [
    *(text for text in STORED if len(text) < 2000),
    *samples.SQUARES.values(),
    *samples.NETWORKS.values(),
    *INSTANCES,
    "2 2\n0 1\n1 0\n",
]


@settings(max_examples=FUZZ)
@given(
    damaged(FILES) | st.binary(max_size=30),
    st.sampled_from(
        [
            {},
            {"problem": "pls"},
            {"capacity": 2},
            {"demands": "all"},
            {"columns": "id,source,target"},
            *({"format": name} for name in readers.TABLES),
        ]
    ),
)
def test_any_file_gives_an_instance_or_a_clear_error(load, content, options):
    with contextlib.suppress(wb.InputError):
        instance = load(content, **options)
        assert wb.from_dict(json.loads(json.dumps(instance.to_dict()))) == instance


@settings(max_examples=FUZZ // 2)
@given(
    damaged([*samples.DEMANDS.values(), "id,src,dst,path,gbps\n1,Nice,Paris,Nice-Lyon-Paris,2\n"])
)
def test_any_demands_give_an_instance_or_a_clear_error(load, content):
    with contextlib.suppress(wb.InputError):
        assert len(load(samples.NETWORKS["edges"], content).links) == 3
