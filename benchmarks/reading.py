"""Reading is linear: python -m benchmarks.reading. The baseline is the same file at a tenth."""

import json
import logging
import tempfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import networkx as nx

import wavebound as wb
from benchmarks.measure import timed


def _network(nodes: int) -> nx.Graph:
    """Build a ring with chords, which has twice as many links as nodes."""
    return nx.circulant_graph(nodes, [1, 7])


def _lines(writer: Callable[[nx.Graph], Iterable[str]], nodes: int) -> str:
    return "\n".join(writer(_network(nodes)))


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
    return json.dumps(nx.to_dict_of_lists(_network(nodes)))


def _grid(cells: int) -> str:
    square = wb.generate("pls-holes", order=round(cells**0.5)).to_dict()
    return "\n".join(",".join(map(str, row)) for row in square["grid"])


def _instance_json(paths: int) -> str:
    return json.dumps(wb.generate("fiber-routed", paths=paths).to_dict())


# For each format, a function from a number of items to the text of a file.
FILES: dict[str, Callable[[int], str]] = {
    "grid": _grid,
    "edge list": partial(_lines, nx.generate_edgelist),
    "nodes, links": _nodes_then_links,
    "JSON neighbors": _neighbors,
    "GML": partial(_lines, nx.generate_gml),
    "GraphML": partial(_lines, nx.generate_graphml),
    "SNDlib": _sndlib,
    "instance JSON": _instance_json,
}


def _reading_seconds(text: str) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "input"
        path.write_text(text)
        _, seconds = timed(wb.load, path)
    return seconds


def main() -> None:
    logging.disable(logging.WARNING)
    for name, text_of in FILES.items():
        _reading_seconds(text_of(100))  # loads the reader
        small = _reading_seconds(text_of(5000))
        large = _reading_seconds(text_of(50_000))
        print(f"{name:15} 5,000 items {small:6.2f} s   50,000 items {large:6.2f} s")


if __name__ == "__main__":
    main()
