"""Files that hold more than links: nodes, demands and other columns, in any spelling."""

import json

import openpyxl
import pytest

import wavebound as wb

KM = {("a", "b"): 10, ("b", "c"): 20, ("c", "d"): 30, ("a", "c"): 40}
ROWS = "".join(f"{u} {v} {km}\n" for (u, v), km in KM.items())
NODES = "a 1 50\nb 2 51\nc 3 52\nd 4 53\n"
RECORDS = [{"From": u, "To": v, "Length": km} for (u, v), km in KM.items()]
NEIGHBORS = {
    node: {v if u == node else u: km for (u, v), km in KM.items() if node in (u, v)}
    for node in "abcd"
}


def numbered(text):
    return text.translate(str.maketrans("abcd", "0123"))


def xml(link):
    links = "".join(link.format(u, v, km) for (u, v), km in KM.items())
    return f"<sim><net><Links>{links}</Links></net></sim>"


NETWORKS = {
    "nodes first": NODES + ROWS,
    "nodes last": ROWS + "\n" + NODES,
    "counts above both": "4 4\n" + NODES + ROWS,
    "a count above each": "4\n" + NODES + "4\n" + ROWS,
    "titles": "[nodes]\n" + NODES + "[links]\n" + ROWS,
    "names alone": "NODES\na\nb\nc\nd\nLINKS\n" + ROWS,
    "headers": "name lon lat\n" + NODES + "from to km\n" + ROWS,
    "ids and names": "1 a\n2 b\n3 c\n4 d\n\n" + ROWS,
    "settings": "".join(f"edge.{km} = {u},{v},{km}\n" for (u, v), km in KM.items()),
    "tuples": str([(u, v, km) for (u, v), km in KM.items()]),
    "matrix with remarks": "site,a,b,c,d,note\na,0,10,40,0,x y\nb,10,0,20,0,ok\n"
    "c,40,20,0,30,ok\nd,0,0,30,0,ok\n",
    "nested": {"Data": {"Topology": {"NodeList": list("abcd"), "EdgeList": RECORDS}}},
    "links by id": {"links": {f"L{i}": link for i, link in enumerate(RECORDS)}},
    "nodes by id": {"nodes": {v: {"lat": 1, "lon": ord(v)} for v in "abcd"}, "fibers": RECORDS},
    "inner objects": {"elements": {"edges": [{"data": link} for link in RECORDS]}},
    "both ends in one field": [{"ends": [u, v], "km": km} for (u, v), km in KM.items()],
    "rows": {"Vertices": list("abcd"), "Arcs": [[u, v, km] for (u, v), km in KM.items()]},
    "neighbors with lengths": NEIGHBORS,
    "neighbors with attributes": {
        u: {v: {"weight": km} for v, km in others.items()} for u, others in NEIGHBORS.items()
    },
    "neighbors in nodes": {
        "nodes": [
            {"name": u, "neighbours": [{"node": v, "distance": km} for v, km in others.items()]}
            for u, others in NEIGHBORS.items()
        ]
    },
    "columns": {"edges": {key: [link[key] for link in RECORDS] for key in RECORDS[0]}},
    "adjacency in order": {
        "nodes": [{"id": node} for node in NEIGHBORS],
        "adjacency": [[{"id": v, "km": km} for v, km in of.items()] for of in NEIGHBORS.values()],
    },
    "xml attributes": xml('<Link Src="{}" Dst="{}" weight="{}"/>'),
    "xml elements": xml('<Link><from>{}</from><to>{}</to><length unit="m">{}000</length></Link>'),
}


def as_text(content):
    return content if isinstance(content, str) else json.dumps(content)


@pytest.mark.parametrize("name", NETWORKS)
def test_one_network_in_many_layouts(load, name):
    found = load(as_text(NETWORKS[name]))
    assert {tuple(sorted(link)): km for link, km in zip(found.links, found.lengths)} == KM
    assert (len(found.nodes), found.size) == (4, 0)


@pytest.mark.parametrize("nodes", ["a 11 50\nb 12 51\nc 13 52\nd 14 53\n", "a\nb\nc\nd\n"])
def test_numbered_nodes_before_links(load, nodes):
    assert load(numbered(nodes + ROWS)).links == ((0, 1), (1, 2), (2, 3), (0, 2))


@pytest.mark.parametrize(
    "content",
    [
        "[[1, 2], [0, 2], [0, 1, 3], [2]]",
        "0: 1, 2\n1: 2\n2: 3\n",
        "<net><node id='0'><neighbors><n>1</n><n>2</n></neighbors></node>"
        "<node id='1'><neighbors><n>2</n></neighbors></node>"
        "<node id='2'/><node id='3'><neighbor>2</neighbor></node></net>",
    ],
)
def test_neighbors_without_lengths(load, content):
    assert sorted(map(sorted, load(content).links)) == [[0, 1], [0, 2], [1, 2], [2, 3]]


@pytest.mark.parametrize(
    "content",
    [
        {"requests": [{"src": "a", "dst": "d"}], "net": {"edges": RECORDS}},
        {"Topology": RECORDS, "Traffic": {"a": {"d": 5}}},
        {"graph": NEIGHBORS, "lightpaths": [["a", "d"]]},
        {"links": RECORDS, "demands": [{"src": "a", "dst": "d", "quality": 7}]},
        "# links\n" + ROWS + "# demands\na d\n",
        "DEMANDS\na d\nNODES\n" + NODES + "LINKS\n" + ROWS,
        "from to count\na d 1\nfrom to km\n" + ROWS,
        "node x y\n" + NODES + "from to km\n" + ROWS + "src dst count\na d 1\n",
        xml('<link from="{}" to="{}" km="{}"/>').replace(
            "</sim>", '<calls><call from="a" to="d"/></calls></sim>'
        ),
    ],
)
def test_demands_beside_the_network(load, content):
    found = load(as_text(content))
    assert (len(found.links), found.pairs) == (4, [("a", "d")])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"x": {"y": RECORDS}, "z": [{"src": "a", "dst": "d"}]}, "'x.y' and 'z'"),
        ({"links": RECORDS, "ip_links": RECORDS[:1]}, "'links' and 'ip_links'"),
        ({"m": {"km": [[0, 5], [5, 0]]}, "z": [{"src": 0, "dst": 1}]}, "'m.km' and 'z'"),
        ({"requests": [{"src": "a", "dst": "d"}]}, "holds demands"),
        ({"links": ["a-b", "b-c"], "z": [{"src": "a", "dst": "c"}]}, "'links' and 'z'"),
        ("p 1 50\nq 2 51\nr 3 52\n" + ROWS * 2, "block of nodes"),
        ({"topology": {"0-1": 5, "1-2": 6}, "z": [{"src": 0, "dst": 2}]}, "'topology' and 'z'"),
        ({"topology": "net.txt", "z": [{"src": 0, "dst": 2}]}, "'topology' and 'z'"),
        (ROWS + "\na d\nb d\n", "either block may be the links"),
        ("a 1 2\nb 3 4\na b 5\n", "block of nodes"),
        ("(0,0,x)(0,1,0)\n(1,0,0)(1,1,1)\n", "unknown format"),
        ("5 4\n" + NODES + ROWS, "declares 5 and 4"),
        ("0 0 0\n1 1 0\n2 0 1\n0 1\n1 2\n", "block of nodes or links"),
        ("nodes=5\nlink1=1-2\nlink2=2-3\n", "declares 5 nodes"),
        ("0 2 3 1\n2 0 1 3\n3 1 0 2\n1 3 2 0\n", "--format grid"),
        ("(0,1,2)(1,2,0)(2,0,1)(0,2,1)\n", "order of the square"),
    ],
)
def test_what_may_be_misread_is_refused(load, content, message):
    with pytest.raises(wb.InputError, match=message):
        load(as_text(content))


@pytest.mark.parametrize("heading", ["Qfactor", "Q value", "num_spans"])
def test_an_unknown_heading_is_never_the_count(load, heading):
    demands = f"from,to,{heading}\na,d,3\n"
    with pytest.raises(wb.InputError, match=f"'{heading}' is unknown"):
        load(ROWS, demands)
    assert load(ROWS, demands, demand_columns=f"skip={heading}").size == 1
    assert load(ROWS, demands, demand_columns=f"count={heading}").size == 3


def test_extra_columns_of_a_traffic_matrix(load):
    assert load(ROWS, ",a,d,Total\na,0,2,2\nd,1,0,1\n").size == 3
    with pytest.raises(wb.InputError, match="column 'rank'"):
        load(ROWS, ",a,d,rank\na,0,2,2\nd,1,0,1\n")


def test_the_sheet_of_links_is_found_behind_the_requests(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Requests"
    book.active.append(["a", "d"])
    sheet = book.create_sheet("Network")
    for link in KM:
        sheet.append(link)
    sheet = book.create_sheet("Sites")
    for row in [("Name", "Lat", "Lon"), *((node, 50, i) for i, node in enumerate("abcd"))]:
        sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    found = wb.load(tmp_path / "book.xlsx", demands=tmp_path / "book.xlsx")
    assert found.positions[3] == ("d", 3, 50)
    assert (len(found.links), found.pairs) == (4, [("a", "d")])


def test_the_connections_of_a_named_network_are_not_taken_for_its_links(load):
    connections = [{"source": 1, "target": 2}, {"source": 1, "target": 5}]
    named = json.dumps({"topology": "NSFNET", "connections": connections})
    with pytest.raises(wb.InputError, match="'topology' names a network.*'connections'"):
        load(named)
    assert load("1 2\n2 5\n", named).requests == ((1, 2), (1, 5))
    assert len(load(named.replace("connections", "links")).links) == 2
    assert len(load(json.dumps({"connections": connections})).links) == 2
    with_lengths = [connection | {"km": 80} for connection in connections]
    assert load(json.dumps({"topology": "mine", "connections": with_lengths})).lengths == (80, 80)
