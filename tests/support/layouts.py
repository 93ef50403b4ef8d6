"""Networks, demands and squares written in every layout, and saved in the usual ways."""

import io
import json
from itertools import pairwise

import networkx as nx
import numpy as np
import openpyxl

NAMES = ["Århus", "Bonn", "Cádiz", "Dijon", "Essen", "Fürth", "Gent", "Hull", "Ivrea", "Jena"]


def network(rng):
    """Nodes, and links with lengths: connected, and often as many links as a table has columns."""
    n, first = rng.choice([3, 4, 4, 5, 6, 7, 10]), rng.choice([0, 1, None])
    nodes = NAMES[:n] if first is None else list(range(first, first + n))
    order = rng.sample(nodes, n)
    pairs = [(order[rng.randrange(i)], order[i]) for i in range(1, n)]
    for _ in range(rng.choice([0, 1, 1, 2, 6])):
        u, v = rng.sample(nodes, 2)
        pairs += [(u, v)] * ((u, v) not in pairs and (v, u) not in pairs)
    if rng.random() < 0.2:
        pairs = list(pairwise([*nodes, nodes[0]]))
    elif rng.random() < 0.4:
        pairs = sorted(tuple(sorted(pair)) for pair in pairs)
    top = rng.choice([9, 900])
    return nodes, [(u, v, rng.randint(2, top)) for u, v in pairs]


def saved(rng, content):
    """Rows become text, CSV or a workbook; text gets some encoding and line ending."""
    if isinstance(content, list):
        way = rng.choice([" ", "\t", ",", ";", ", ", "quoted", "xlsx"])
        if way == "xlsx":
            book, stream = openpyxl.Workbook(), io.BytesIO()
            for row in content:
                book.active.append([None if cell == "" else cell for cell in row])
            book.save(stream)
            return stream.getvalue()
        cells = [[f'"{c}"' if way == "quoted" else str(c) for c in row] for row in content]
        lines = [("," if way == "quoted" else way).join(row) for row in cells]
        content = "\n".join([*rng.choice([[], [], ["# saved today"]]), *lines, ""])
    if isinstance(content, bytes):
        return content
    content = content.replace("\n", rng.choice(["\n", "\r\n"]))
    return content.encode(rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16"]))


def _graph(nodes, links):
    graph = nx.Graph()
    graph.add_nodes_from(nodes)
    graph.add_weighted_edges_from(links, "length")
    return graph


def _arcs(links):
    return [arc for u, v, km in links for arc in ([u, v, km], [v, u, km])]


def _matrix(nodes, links, none=0, ones=False):
    km = {(u, v): 1 if ones else km for u, v, km in _arcs(links)}
    return [[0 if u == v else km.get((u, v), none) for v in nodes] for u in nodes]


def _npy(rows):
    np.save(stream := io.BytesIO(), np.array(rows))
    return stream.getvalue()


def _markdown(rows):
    lines = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "# A network\n\n" + "".join(f"| {' | '.join(map(str, row))} |\n" for row in lines)


def _net2plan(nodes, links):
    key = {v: i + 2 for i, v in enumerate(nodes)}
    return "".join(
        [
            '<network version="6">',
            *(f'<node id="{key[v]}" name="{v}"/>' for v in nodes),
            '<layer id="1">',
            *(
                f'<link originNodeId="{key[u]}" destinationNodeId="{key[v]}" lengthInKm="{km}"/>'
                for u, v, km in _arcs(links)
            ),
            "</layer></network>",
        ]
    )


def _gnpy_workbook(nodes, links):
    """The first link runs through an amplifier site."""
    book, stream, (u, v, km) = openpyxl.Workbook(), io.BytesIO(), links[0]
    sheets = {
        "Nodes": [["City", "Type"], *([v, "ROADM"] for v in nodes), ["hut", "ILA"]],
        "Links": [
            ["Node A", "Node Z", "Distance (km)"],
            ["hut", u, 1],
            [v, "hut", km - 1],
            *links[1:],
        ],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in [["A title"], [], *rows]:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


def _numbered(rows, first=1):
    return [[i, *row] for i, row in enumerate(rows, first)]


# A name that starts with "bare" has no names of nodes, and one that ends in "km" keeps lengths.
NETWORKS = {
    "pairs": lambda n, e: [[u, v] for u, v, _ in e],
    "weighted km": lambda n, e: e,
    "two numbers": lambda n, e: [[*link, 4] for link in e],
    "header km": lambda n, e: [["from", "to", "km"], *e],
    "shuffled header km": lambda n, e: [
        ["dist", "dst", "id", "src"],
        *([km, v, i, u] for i, (u, v, km) in enumerate(e)),
    ],
    "foreign header km": lambda n, e: [["Origem", "Destino", "Distância"], *e],
    "unknown header": lambda n, e: [["Lähde", "Kohde", "Pituus"], *e],
    "unknown short header": lambda n, e: [["Lähde", "Kohde"], *([u, v] for u, v, _ in e)],
    "title km": lambda n, e: [["Our backbone, as built"], *e],
    "id": lambda n, e: _numbered([u, v] for u, v, _ in e),
    "id from 0": lambda n, e: _numbered(([u, v] for u, v, _ in e), 0),
    "id km": lambda n, e: _numbered(e),
    "named id km": lambda n, e: [[f"L{i}", *link] for i, link in enumerate(e, 1)],
    "counts": lambda n, e: [[len(n), len(e)], *([u, v] for u, v, _ in e)],
    "counts km": lambda n, e: [[len(n), len(e)], *e],
    "two counts km": lambda n, e: [[len(n)], [len(e)], *e],
    "one count km": lambda n, e: [[len(n)], *e],
    "counted arcs km": lambda n, e: [[len(n), 2 * len(e)], *_arcs(e)],
    "counts and requests": lambda n, e: [[len(n), len(e), 1], *([u, v] for u, v, _ in e), n[:2]],
    "bare adjacency": lambda n, e: _matrix(n, e, ones=True),
    "bare counted km": lambda n, e: [[len(n)], *_matrix(n, e)],
    "bare 9999": lambda n, e: _matrix(n, e, 9999),
    "bare npy km": lambda n, e: _npy(_matrix(n, e, np.inf)),
    "bare matlab km": lambda n, e: (
        "D = [" + ";\n".join(" ".join(map(str, r)) for r in _matrix(n, e, "Inf")) + "];\n"
    ),
    "labeled matrix km": lambda n, e: [["node", *n], *([v, *r] for v, r in zip(n, _matrix(n, e)))],
    "networkx km": lambda n, e: "\n".join(nx.generate_edgelist(_graph(n, e))),
    "adjacency list": lambda n, e: "\n".join(nx.generate_adjlist(_graph(n, e))),
    "markdown km": lambda n, e: _markdown([["#", "source", "target", "length"], *_numbered(e)]),
    "gml km": lambda n, e: "\n".join(nx.generate_gml(_graph(n, e))),
    "graphml km": lambda n, e: "\n".join(nx.generate_graphml(_graph(n, e))),
    "src dst km": lambda n, e: json.dumps(
        {
            "nodes": [{"id": v} for v in n],
            "links": [
                {"id": i, "src": u, "dst": v, "length": km} for i, (u, v, km) in enumerate(_arcs(e))
            ],
        }
    ),
    "json records km": lambda n, e: json.dumps([{"from": u, "to": v, "km": km} for u, v, km in e]),
    "dot km": lambda n, e: (
        "graph {\n" + "".join(f'"{u}" -- {v} [len={km}];\n' for u, v, km in e) + "}"
    ),
    "net2plan km": _net2plan,
    "gnpy workbook km": _gnpy_workbook,
}


def _traffic(nodes, demands):
    count = {(s, t): count for s, t, count, _ in demands}
    return [[count.get((s, t), 0) for t in nodes] for s in nodes]


def _repeated(demands):
    return [demand for demand in demands for _ in range(demand[2])]


# From the nodes and (source, target, count, path). "paths" keep those; "100" needs that unit.
DEMANDS = {
    "pairs": lambda n, d: [[s, t] for s, t, *_ in _repeated(d)],
    "counts": lambda n, d: [[s, t, c] for s, t, c, _ in d],
    "trf": lambda n, d: [[len(_repeated(d))], *([s, t] for s, t, *_ in _repeated(d))],
    "id and count": lambda n, d: _numbered([s, t, c] for s, t, c, _ in d),
    "header": lambda n, d: [
        ["demand", "to", "from", "count"],
        *_numbered([t, s, c] for s, t, c, _ in d),
    ],
    "distance": lambda n, d: [
        ["source", "target", "distance"],
        *([s, t, 3] for s, t, *_ in _repeated(d)),
    ],
    "bit rate 100": lambda n, d: [
        ["id", "src", "dst", "bit_rate"],
        *_numbered([s, t, 100 * c - 10] for s, t, c, _ in d),
    ],
    "matrix": _traffic,
    "npy": lambda n, d: _npy(_traffic(n, d)),
    "labeled matrix": lambda n, d: [["from/to", *n], *([v, *r] for v, r in zip(n, _traffic(n, d)))],
    "json": lambda n, d: json.dumps(
        {"demands": [{"src": s, "dst": t, "count": c} for s, t, c, _ in d]}
    ),
    "sndlib 100": lambda n, d: (
        "NODES (\n"
        + "".join(f"{v}\n" for v in n)
        + ")\nLINKS (\n)\nDEMANDS (\n"
        + "".join(f"D ( {s} {t} ) 1 {100 * c} UNLIMITED\n" for s, t, c, _ in d)
        + ")\n"
    ),
    "paths": lambda n, d: [path for *_, path in _repeated(d)],
    "paths beside ends": lambda n, d: [
        ["source", "target", "route", "count"],
        *([s, t, "-".join(map(str, p)), c] for s, t, c, p in d),
    ],
}


def _triples(grid, first):
    cells = [(r, c, s - 1) for r, row in enumerate(grid) for c, s in enumerate(row) if s]
    return [[len(grid)], *([x + first for x in cell] for cell in cells)]


def _lines(grid, mark):
    return mark.join(", ".join(map(str, row)) for row in grid)


SQUARES = {
    "zeros": lambda g: g,
    "dots": lambda g: [[s or "." for s in row] for row in g],
    "counted": lambda g: [[len(g)], *g],
    "negative": lambda g: [[len(g)], *([-s for s in row] for row in g)],
    "pls": lambda g: (
        f"order {len(g)}\n" + "".join(" ".join(str(s - 1) for s in row) + "\n" for row in g)
    ),
    "triples": lambda g: _triples(g, 0),
    "triples from 1": lambda g: _triples(g, 1),
    "dzn": lambda g: f"% QWH\nN = {len(g)};\nstart = [|{_lines(g, '|')}|];\n",
    "array2d": lambda g: f"N = {len(g)};\nstart = array2d(1..N, 1..N, [{_lines(g, ', ')}]);\n",
    "essence": lambda g: (
        f"language ESSENCE' 1.0\n$ QWH\nletting n be {len(g)}\n"
        f"letting puzzle be [[{_lines(g, '; int(1..9)], [')}]]\n"
    ),
    "json": lambda g: json.dumps({"n": len(g), "clues": [[s - 1 for s in row] for row in g]}),
    "json list": lambda g: json.dumps([[s or None for s in row] for row in g]),
    "npy": _npy,
}
