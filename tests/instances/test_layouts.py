"""Layouts that can be confused, what is said about them, and the options that decide."""

import io
import json
import pickle
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import wavebound as wb

FOLDER = Path(__file__).parents[1] / "stored/layouts"
CASES = [case for path in sorted(FOLDER.glob("expected*")) for case in json.loads(path.read_text())]
RING = "0 1\n1 2\n2 3\n3 4\n4 0\n"


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["arguments"][1])
def test_stored_layouts(cli, monkeypatch, case):
    monkeypatch.chdir(FOLDER)
    found = wb.from_dict(data := json.loads(cli(*case["arguments"])[1]))
    if found.problem != "pls":
        data |= {"nodes": len(found.nodes), "links": len(found.links), "requests": found.size}
    assert {key: data[key] for key in case["expected"]} == case["expected"]


@pytest.mark.parametrize(
    ("content", "options", "links"),
    [
        ("1 2 3\n2 3 4\n3 4 1\n4 1 2\n5 2 4\n", {"columns": "id,source,target"}, 5),
        ("1 2 3\n2 3 4\n3 4 1\n4 1 2\n5 2 4\n", {"columns": ["source", "target", "length"]}, 5),
        ("4 3\n3 2\n2 1\n1 0\n", {"format": "counted"}, 3),
        ("4 3\n3 2\n2 1\n1 0\n", {"format": "edge-list"}, 4),
        ("here,there\na,b\nb,c\nc,d\n", {"columns": {"source": "here", "target": "there"}}, 3),
        ("here,there\na,b\nb,c\nc,d\n", {"format": "edge-list"}, 4),
        ("0 1 500 2\n1 0 3 500\n500 3 0 4\n2 500 4 0\n", {"format": "matrix"}, 6),
    ],
)
def test_two_readings_are_refused_and_an_option_decides(load, content, options, links):
    with pytest.raises(wb.InputError, match=f"ambiguous.*--{next(iter(options))}"):
        load(content, "all")
    assert len(load(content, "all", **options).links) == links


def npy(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("5 9\n" + RING, "declares 9 links, but 5 follow"),
        ("3 5\n" + RING.replace("\n", " 70\n"), "declares 3 nodes"),
        ("5 5 3\n" + RING + "0 2\n", "declares 3 requests"),
        ("A ring with 6 links\n" + RING, "declares 6 links"),
        ("5\n0 1 1\n1 0 1\n1 1 0\n", "has 3 nodes"),
        ("Dear all\nplease find\nour network\nattached below\n", "unknown format"),
        ("name: ring\nsize: 5\n", "unknown format"),
        ("nodes:\n  - a\n  - b\n", "YAML"),
        ("*Vertices 2\n*Edges\n1 2\n", "Pajek"),
        ("<network><thing/></network>", "unknown format: XML of <network>"),
        ('{"hello": 1}', "unknown format: JSON with the fields hello"),
        ("graph [ node [ id 0 ] ]", "has no links"),
        ("graph { a -- {b c} }", "as dot"),
        ("A = [0 1 1; 1 0 1; 1 1 0];\nA(1,2) = 0;\n", "changes A"),
        (pickle.dumps([1]), "pickle"),
        (npy(np.array([[None]])), "NumPy"),
        (npy(np.eye(3))[:-1], "cut short"),
        (npy(np.eye(3)).replace(b"(3, 3), }      ", b"(9999, 9999), }"), "past the limit"),
        (b"%PDF-1.4", "PDF"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_no_network_is_named(load, content, message):
    with pytest.raises(wb.InputError, match=message):
        load(content, "all")


def test_one_line_accounts_for_everything(load, caplog):
    links = "Our ring\nid,from,to,length (m),owner\n1,a,b,1500,us\n2,b,c,500,us\n3,c,A,250,they\n"
    instance = load(links, "src;dst;count;priority\na;c;2;9\n")
    (line,) = caplog.messages
    assert instance.lengths == (1.5, 0.5, 0.25)
    for part in (
        "read as edge-list, undirected: 4 nodes, 3 links, 2 requests",
        "source 'from', target 'to', length 'length (m)'",
        "columns 'id', 'owner' dropped",
        "line 1 taken as a title",
        "differ only in case",
        "count 'count'; column 'priority' dropped",
    ):
        assert part in line


def test_constraints_that_are_dropped_are_named(load, caplog):
    wb.load(FOLDER / "gnpy_triangle.json", demands=FOLDER / "gnpy_constraints.json")
    load(
        "NODES (\na\nb\n)\nLINKS (\nL ( a b )\n)\nDEMANDS (\nD ( a b ) 1 1 3\n)\n"
        "ADMISSIBLE_PATHS (\nD ( P ( L ) )\n)\n"
    )
    load("digraph { a -> b -> c; b -> a }", "all")
    for part in ("explicit route", "disjointness", "admissible", "hop limits", "1 one-way arc"):
        assert part in caplog.text


def test_direction(caplog):
    assert wb.optimum(wb.load("topohub:sndlib/polska", directed=True)) == 7
    assert "--both-ways" in caplog.text
    caplog.clear()
    assert wb.optimum(wb.load("topohub:sndlib/polska", both_ways=True)) == 11
    assert "--both-ways" not in caplog.text
    wb.load("topohub:sndlib/janos-us")
    assert "--directed" in caplog.messages[-1]


def test_the_roles_of_the_demands_columns(load):
    assert load(RING, "7 0 2 3\n", columns="skip,source,target,count").pairs == [(0, 2)] * 3
    assert load(RING, "0 2 3\n", demand_columns="target,source").pairs == [(2, 0)]
    with pytest.raises(wb.InputError, match="does not run from 0 to 3"):
        load(RING, "source,target,path\n0,3,0-1-2\n")
    with pytest.raises(wb.InputError, match="every demand is 0"):
        load(RING, "0 2 0\n")


def test_a_study_takes_topohub_names_and_reading_options(tmp_path):
    (tmp_path / "n.txt").write_text("4 3\n3 2\n2 1\n1 0\n")
    (tmp_path / "s.toml").write_text(
        '[[instances]]\nfiles = ["topohub:sndlib/polska"]\nset = { both_ways = true }\n'
        '[[instances]]\nfiles = ["n.txt"]\n'
        'set = { format = "edge-list", columns = ["target", "source"], demands = "all" }\n'
    )
    runs = wb.compare(tmp_path / "s.toml", ["shortest-first-fit"], optimum_time_limit=0)
    assert [run["size"] for run in runs] == [132, 20]


def test_a_formula_that_gives_an_empty_string(load):
    book, plain, marked = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in ([1, '=""'], [2, 1]):
        book.active.append(row)
    book.save(plain)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(marked, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b'r="B1"', b'r="B1" t="str"'))
    assert load(marked.getvalue()).grid.tolist() == [[1, 0], [2, 1]]


def test_a_commented_header_holds_under_titles_and_beside_empty_columns(load):
    text, plain = (FOLDER / "link_id_first.txt").read_text(), wb.load(FOLDER / "link_id_first.txt")
    assert load(f"Our network\n\n{text}") == load(text.replace("\n", "\t\n")) == plain
    with pytest.raises(wb.InputError, match="which columns are the ends"):
        load(text.partition("\n")[2])
    with pytest.raises(wb.InputError, match="row of totals"):
        load(RING, "id,from,to,count\n1,0,2,1\n2,1,2,3\nTotal,1,4,4\n")


@pytest.mark.parametrize(
    ("content", "counts"),
    [
        ("link 1 2 100\nlink 2 3 200\nlink 3 1 300\n", (3, 3, 600)),
        ("c a graph\np edge 4 2\ne 1 2\ne 2 3\n", (4, 2, 0)),
        ("1 2 100;\n2 3 200;\n", (3, 2, 300)),
        ("(1, 2, 100),\n(2, 3, 200)\n", (3, 2, 300)),
        ("1 2 100 km\n2 3 200 km\n", (3, 2, 300)),
        ("1 2\n2 3\n3 4\n-1 -1\n", (4, 3, 0)),
        ("Number of nodes: 3\nNumber of links: 2\n1 2\n2 3\n", (3, 2, 0)),
        ("0\n100 0\n250 200 0\n400 0 300 0\n", (4, 5, 1250)),
        ("1: 2 3\n2: 1 3\n3: 1 2 4\n4: 3\n", (4, 4, 0)),
        ("#nodes\nA 1 2\nB 3 4\nC 5 6\n#links\nA B 10\nB C 20\n", (3, 2, 30)),
        ("# links\n1 2 10\n2 3 20\n# demands\n1 3 2\n", (3, 2, 30)),
        ("from,to,km\nA,B,10\nB,C,20\n\nsource,target,count\nA,C,2\n", (3, 2, 30)),
        ("Los Angeles Denver 1300\nDenver Boston 2800\nBoston Miami 2000\n", None),
    ],
    ids=lambda value: str(value)[:20],
)
def test_networks_as_programs_keep_them(load, content, counts):
    if counts is None:
        with pytest.raises(wb.InputError):
            load(content)
    else:
        found = load(content)
        assert (len(found.nodes), len(found.links), sum(found.lengths or ())) == counts


@pytest.mark.parametrize(
    ("demands", "pairs"),
    [
        ("src,dst,Gb/s\n1,3,100\n", [(1, 3)]),
        ("src,dst,Gbps,count\n1,3,100,2\n", [(1, 3)] * 2),
        ("start,end,source,target\n2,4,1,3\n", [(1, 3)]),
        ("src,dst,first_slot\n1,3,7\n", [(1, 3)]),
        ("1 3\n2 4\nEND\n", [(1, 3), (2, 4)]),
    ],
)
def test_columns_go_by_their_meaning(load, demands, pairs):
    found = load(RING, demands)
    assert (found.problem, found.pairs) == ("rwa", pairs)


def test_a_symmetric_matrix_keeps_its_first_row(load):
    assert load("0 1\n1 2\n2 0\n", "0 1 2\n1 0 3\n2 3 0\n", demands_as="matrix").size == 12
