"""Graphs, their edges and data frames in place of lists; and no length is made up."""

import networkx as nx
import pandas as pd
import pytest

import wavebound as wb

REQUEST, CHOICES = [("a", "b")], [[[2, 500], [5, 2000]]]


def graph(first, second, kind=nx.Graph):
    return kind([("a", "b", first), ("b", "c", second)])


@pytest.mark.parametrize("name", ["length", "Length", "km", "dist", "weight"])
def test_a_length_is_found_in_a_graph_its_edges_and_a_frame(name):
    given = graph({name: 900}, {name: 10})
    frame = nx.to_pandas_edgelist(given)
    for links in (given, given.edges, given.edges(data=True), frame, nx.MultiGraph(given).edges):
        assert wb.optimum(wb.RSA(links, REQUEST, CHOICES)) == 5


def test_a_length_goes_before_a_weight():
    given = graph({"weight": 1, "km": 900}, {"weight": 1, "km": 10})
    assert wb.RSA(given, REQUEST, CHOICES).lengths == (900, 10)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (graph({"length": 900}, {}), "not every edge has a number as its 'length'"),
        (graph({"km": 900, "weight": 1}, {"weight": 1}), "not every edge has a number as its 'km'"),
        (graph({"length": "900 km"}, {"length": "10 km"}), "not every edge has a number"),
        (graph(*[{"length_m": 9e5, "weight": 1}] * 2), "no 'length', only 'length_m'"),
        (graph({"span": 900}, {"span": 10}), "no 'length', only 'span'"),
        (nx.DiGraph([("a", "b", {"km": 9}), ("b", "a", {"km": 900})]), "differ in their 'km'"),
    ],
)
def test_a_reach_is_not_held_to_doubtful_lengths(given, cause):
    with pytest.raises(wb.InputError, match=cause):
        wb.RSA(given, REQUEST, CHOICES)
    lengths = [900] * nx.Graph(given).number_of_edges()
    assert wb.optimum(wb.RSA(given, REQUEST, CHOICES, lengths=lengths)) == 5
    assert wb.optimum(wb.RSA(given, REQUEST, 2)) == 2


def test_a_reach_without_any_length_counts_links_and_says_so(caplog):
    assert wb.optimum(wb.RSA(graph({}, {}), REQUEST, CHOICES)) == 2
    assert "each reach counts links" in caplog.text


def test_views_and_frames_stand_for_lists():
    ring = nx.cycle_graph(4)
    pairs = list(ring.edges)
    expected = wb.RSA(pairs, pairs, [1, 2, 3, 4], directed=True)
    frame = pd.DataFrame(pairs, columns=["source", "target"]).assign(slots=[1, 2, 3, 4])
    for requests in (ring.edges, frame[["source", "target"]], frame[["target", "source"]]):
        given = wb.RSA(ring.edges, requests, frame["slots"], nodes=ring.nodes, directed=True)
        assert given == expected
    assert wb.PLS(pd.DataFrame([[0, 1], [0, 0]])) == wb.PLS([[0, 1], [0, 0]])
    with pytest.raises(wb.InputError, match="expected 2 entries, got 3"):
        wb.RWA(pairs, frame)


def test_a_data_frames_headings_say_which_columns_are_the_ends():
    columns = {"id": [0, 1, 2], "target": [2, 3, 1], "source": [1, 2, 3], "km": [10, 20, 30]}
    instance = wb.RWA(pd.DataFrame(columns), [(1, 3)] * 2)
    assert (instance.links, instance.lengths) == (((1, 2), (2, 3), (3, 1)), (10, 20, 30))


def test_a_data_frame_that_would_be_misread_by_position_is_refused():
    triangle = [(0, 1), (1, 2), (0, 2)]
    lit = pd.DataFrame({"slot": [0], "source": [1], "target": [2]})
    with pytest.raises(wb.InputError, match="put its source and target first"):
        wb.RSA(triangle, [(0, 1)], 1, occupied=lit)
    with pytest.raises(wb.InputError, match="ends and further columns"):
        wb.PathColoring(triangle, pd.DataFrame({"source": [0], "target": [1], "count": [2]}))
