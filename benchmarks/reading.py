"""Reading is linear: python -m benchmarks.reading. The baseline is the same file at a tenth."""

import json
import logging
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import networkx as nx

import wavebound as wb


def _lines(writer: Callable[..., object], nodes: int) -> str:
    return "\n".join(writer(nx.circulant_graph(nodes, [1, 7])))  # type: ignore[arg-type]


def _sndlib(nodes: int) -> str:
    sections = {
        "NODES": (f"n{v} ( {v} 1 )" for v in range(nodes)),
        "LINKS": (f"l{v} ( n{v} n{(v + 1) % nodes} )" for v in range(nodes)),
        "DEMANDS": (f"d{v} ( n{v} n{(v + 9) % nodes} ) 1 1 UNLIMITED" for v in range(nodes)),
    }
    return "".join("\n".join([f"{name} (", *lines, ")\n"]) for name, lines in sections.items())


def _nodes_then_links(nodes: int) -> str:
    places = (f"n{v} {v}.5 1" for v in range(nodes))
    links = (f"n{v} n{(v + 1) % nodes} 100" for v in range(nodes))
    return "\n".join([*places, *links])


def _neighbors(nodes: int) -> str:
    return json.dumps(nx.to_dict_of_lists(nx.circulant_graph(nodes, [1, 7])))


def _grid(cells: int) -> str:
    square = wb.generate("pls-holes", order=round(cells**0.5)).to_dict()
    return "\n".join(",".join(map(str, row)) for row in square["grid"])


FILES: dict[str, Callable[[int], str]] = {
    "grid": _grid,
    "edge list": partial(_lines, nx.generate_edgelist),
    "nodes, links": _nodes_then_links,
    "JSON neighbors": _neighbors,
    "GML": partial(_lines, nx.generate_gml),
    "GraphML": partial(_lines, nx.generate_graphml),
    "SNDlib": _sndlib,
    "instance JSON": lambda paths: json.dumps(wb.generate("fiber-routed", paths=paths).to_dict()),
}


def main() -> None:
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "input"
        for name, content in FILES.items():
            seconds = []
            for size in (100, 5000, 50_000):
                path.write_text(content(size))
                started = time.perf_counter()
                wb.load(path)
                seconds.append(time.perf_counter() - started)
            print(f"{name:15} 5,000 items {seconds[1]:6.2f} s   50,000 items {seconds[2]:6.2f} s")


if __name__ == "__main__":
    main()
