"""Columns and lists that resemble lengths, widths or links are not taken for them."""

import json

import pytest

import wavebound as wb

KM = {("a", "b"): 390, ("b", "c"): 300, ("c", "d"): 205, ("a", "c"): 280}
LENGTHS = tuple(KM.values())
ROWS = "".join(f"{u} {v} {km}\n" for (u, v), km in KM.items())
NODES = [{"id": node} for node in "abcd"]
LINKS = [{"source": u, "target": v, "length": km} for (u, v), km in KM.items()]
PAIRS = [{"source": "a", "target": "d"}, {"source": "b", "target": "d"}]


def table(header, cells):
    """Write the links as CSV. ``{km}`` in the cells stands for the link's length."""
    rows = (f"{u},{v},{cells.format(km=km)}\n" for (u, v), km in KM.items())
    return f"src,dst,{header}\n" + "".join(rows)


def document(attributes=lambda km: {"length": km}, **more):
    links = [{"source": u, "target": v, **attributes(km)} for (u, v), km in KM.items()]
    return json.dumps({"nodes": NODES, "links": links, **more})


@pytest.mark.parametrize(
    "content",
    [
        table("cost_per_km,link_length", "12,{km}"),
        table("span_length_km,total_length_km", "80,{km}"),
        table("span_length", "{km}"),
        table("length_meter", "{km}000"),
        document(lambda km: {"loss_db_km": 0.2, "length_km": km}),
        document(lambda km: {"distance_km": km, "span": {"length": 80}}),
        document(lambda km: {"weight": km, "fiber": {"loss_db_km": 0.2}}),
        document(lambda km: {"length": 1000 * km}, length_unit="m"),
        document(failed_links=LINKS[:2]),
        document(logical_links=PAIRS),
        document(services=[{"name": "100G", "bitrate": 100}]),
    ],
)
def test_the_links_own_length_is_found(load, content):
    assert load(content, "all").lengths == LENGTHS


@pytest.mark.parametrize(
    "content",
    [
        table("loss_db_per_km", "0.2"),
        table("span_length,num_spans", "80,5"),
        table("queue_length", "50"),
        table("power (W)", "150"),
        "# format: <from> <to> <number of wavelengths>\n" + ROWS,
        "capacity = [\n0 40 40 0;\n40 0 40 0;\n40 40 0 80;\n0 0 80 0;\n];\n",
        document(lambda km: {"weight": 1.0}),
        json.dumps({"capacity": {"a": {"b": 40}, "b": {"a": 40, "c": 40}, "c": {"b": 40}}}),
    ],
)
def test_no_length_is_made_of_something_else(load, content):
    assert load(content, "all").lengths is None


@pytest.mark.parametrize(
    ("header", "cells", "widths"),
    [
        ("slot_width,num_slots", "25,2", [2]),
        ("guard_slots,required_slots", "1,2", [2]),
        ("arrival_slot,departure_slot", "10,90", [1]),
        ("arrival_rate,requested_bandwidth", "0.5,200", [5]),
        ("duration_slots,bitrate", "10,200", [5]),
        ("circuits,qos", "2,7", [1, 1]),
    ],
)
def test_a_demand_gets_its_width_from_the_right_column(load, header, cells, widths):
    instance = load(ROWS, f"src,dst,{header}\na,b,{cells}\n", problem="rsa")
    assert [choices[0][0] for choices in instance.choices] == widths


def test_a_header_in_a_comment_may_have_a_heading_of_two_words(load):
    assert load(ROWS, "# source destination holding time\na d 10\nb d 17\n").size == 2


def test_a_share_of_the_traffic_is_not_guessed_to_be_a_count(load):
    with pytest.raises(wb.InputError, match="'traffic_share' is unknown"):
        load(ROWS, "src,dst,traffic_share\na,d,10\nb,d,90\n")


@pytest.mark.parametrize("title", ["# traffic", "# Traffic demands", "# connection requests"])
def test_demands_under_their_title_do_not_become_links(load, title):
    instance = load(f"{ROWS}\n{title}\na d 2\nb d 1\n")
    assert (instance.lengths, instance.size) == (LENGTHS, 3)


MATRIX = "0 1 0 1\n1 0 1 0\n0 1 0 1\n1 0 1 0\n"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"{ROWS}\na d 2\nb d 1\n", "far smaller numbers"),
        (f"{ROWS}# src dst slots\na d 2\nb d 1\n", "lines 1 to 4 look like links"),
        (f"{ROWS}src dst slots\na d 2\nb d 1\n", "lines 1 to 4 look like links"),
        (f"{ROWS * 3}# src dst rate\na d 200\nb d 100\n", "a second header"),
        (f"{MATRIX}\n{MATRIX.replace('1', '90')}", "a second matrix"),
        ("id,x,y\n0,0,0\n1,1,0\n2,1,2\n3,0,2\n", "are coordinates"),
        (table("holding_time", "3.5"), "these are requests"),
        (document(interconnects=[PAIRS[0] | {"length": 9}]), "'links' and 'interconnects'"),
        (json.dumps({"oms": LINKS, "ip_links": PAIRS}), "'ip_links' and 'oms'"),
        (json.dumps({"distances": {"a-b": 9, "b-d": 9}, "pairs": PAIRS}), "'distances' and"),
        (document(demands=PAIRS[:1], new_demands=PAIRS[1:]), "'demands' and 'new_demands'"),
    ],
)
def test_what_may_be_another_part_is_refused(load, content, cause):
    with pytest.raises(wb.InputError, match=cause):
        load(content, "all")
