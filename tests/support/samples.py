"""One small square and one small network, in every format."""

import json
from itertools import combinations

import networkx as nx

GRID = [[1, 0, 3], [0, 3, 0], [0, 0, 2]]
_ROOK = [(a, b) for a, b in combinations(range(9), 2) if a // 3 == b // 3 or a % 3 == b % 3]
SQUARES = {
    "zeros": "1 0 3\n0 3 0\n0 0 2\n",
    "marks": "1 . 3\n- 3 _\n-1 . 2\n",
    "csv": "1,,3\n,3,\n,,2\n",
    "from zero": "0 . 2\n. 2 .\n. . 1\n",
    "letters": "A . C\n. c .\n. . B\n",
    "compact": "1.3\n.3.\n..2\n",
    "savetxt": "# saved\n" + "".join(" ".join(f"{x:.18e}" for x in row) + "\n" for row in GRID),
    "pandas": ",0,1,2\n0,1,0,3\n1,0,3,0\n2,0,0,2\n",
    "pls": "order 3\n0 -1 2\n-1 2 -1\n-1 -1 1\n",
    "haraguchi": "4\n1 - 3\n- 3 -\n- - 2\n",
    "dimacs": "c a square\np edges 9 18\n"
    + "".join(f"e {a + 1} {b + 1}\n" for a, b in _ROOK)
    + "".join(f"f {i + 1} {x or '1 2 3'}\n" for i, x in enumerate(sum(GRID, []))),
}

NODES = ["Genève", "Lyon", "Nice", "Paris"]
LINKS = [("Genève", "Lyon"), ("Lyon", "Nice"), ("Lyon", "Paris")]
REQUESTS = [("Genève", "Nice"), ("Genève", "Nice"), ("Nice", "Paris"), ("Paris", "Genève")]
_GRAPH = nx.Graph(LINKS)
_GNPY = {
    "elements": [
        *(
            {"uid": f"{kind} {v}", "type": t}
            for v in NODES
            for kind, t in (("roadm", "Roadm"), ("trx", "Transceiver"))
        ),
        *({"uid": f"{u}>{v}", "type": "Fiber"} for u, v in _GRAPH.to_directed().edges),
    ],
    "connections": [
        {"from_node": a, "to_node": b}
        for u, v in _GRAPH.to_directed().edges
        for a, b in (
            (f"trx {u}", f"roadm {u}"),
            (f"roadm {u}", f"{u}>{v}"),
            (f"{u}>{v}", f"roadm {v}"),
        )
    ],
}
NETWORKS = {
    "edges": "".join(f"{u} {v}\n" for u, v in LINKS),
    "weighted csv": "km,Target,Source\n" + "".join(f"1.5,{v},{u}\n" for u, v in LINKS),
    "networkx": "\n".join(nx.generate_edgelist(_GRAPH)),
    "gml": "\n".join(nx.generate_gml(_GRAPH)),
    "graphml": "\n".join(nx.generate_graphml(_GRAPH)),
    "node-link": json.dumps(nx.node_link_data(_GRAPH, edges="edges"), indent=1),
    "node-link links": json.dumps(nx.node_link_data(_GRAPH, edges="links"), indent=1),
    "gnpy": json.dumps(_GNPY, indent=1),
    "sndlib": "?SNDlib native format\nNODES (\n"
    + "".join(f" {v} ( {i}.5 4 )\n" for i, v in enumerate(NODES))
    + ")\nLINKS (\n"
    + "".join(f" L ( {u} {v} ) 0 0 0 0 ( 1 2 )\n" for u, v in LINKS)
    + ")\nDEMANDS (\n D ( Lyon Nice ) 1 2.1 UNLIMITED\n)\n",
    "sndlib xml": '<network xmlns="http://sndlib.zib.de/network"><networkStructure><nodes>\n'
    + "".join(f'<node id="{v}"/>\n' for v in NODES)
    + "</nodes><links>\n"
    + "".join(f"<link><source>{u}</source><target>{v}</target></link>\n" for u, v in LINKS)
    + "</links></networkStructure></network>\n",
}
DEMANDS = {
    "pairs": "".join(f"{s} {t}\n" for s, t in REQUESTS),
    "counted": "from,to,count\nGenève,Nice,2\nNICE,Paris,1\nParis,Genève,1\n",
    "decimal commas": "Genève;Nice;1,5\nNice;Paris;0,25\nParis;Genève;1\n",
    "trf": "4\n" + "".join(f"{s} {t}\n" for s, t in REQUESTS),
    "matrix": ",Genève,Nice,Paris\nGenève,0,2,0\nNice,0,0,1\nParis,1,,0\n",
    "bare matrix": "0 0 2 0\n0 0 0 0\n0 0 0 1\n1 0 0 0\n",
    "paths": "".join(f"{s},Lyon,{t}\n" for s, t in REQUESTS),
    "paths in a cell": "path\n" + "".join(f"{s} > Lyon > {t}\n" for s, t in REQUESTS),
    "services": json.dumps(
        {"path-request": [{"source": s, "destination": t} for s, t in REQUESTS]}, indent=1
    ),
}
