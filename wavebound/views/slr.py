"""The tables of shift Latin routers, with the entries that serve a request.

A router of size K sends wavelength w from input port i to output port (i + w) mod K. Its table has
a row for each input and a column for each output, and holds that wavelength.
"""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import NDArray

from wavebound.problems.errors import NotApplicable
from wavebound.problems.slr import SLR, Wiring, plugs_of
from wavebound.views import style

# The states of a table's entry, and their names and colors.
_UNUSED, _AT_END, _PASSED = range(3)
_NAMES = ("unused", "a request starts or ends", "it passes through")
_COLORS = ("white", style.SKY, style.ORANGE)
_ACCESS_PORT = "\u00b7"

_MOST_COLUMNS = 6
# A larger table has no room for its labels and entries, and shows only its colors.
_LARGEST_WITH_TEXT = 16
_TEXT_SIZE = 7
# Sizes in inches.
_ENTRY_SIDE = 0.2
_TABLE_MARGIN = 1.0
_MOST_TABLE_SIDE = 4.0
_LEAST_WIDTH = 6.0
_NAME_HEIGHT = 0.25
_LEGEND_HEIGHT = 0.6

_Port = tuple[int, int]  # a node, and the number of one of its inputs or outputs
_Fibers = dict[_Port, _Port]  # from the port at one end of each fiber to that at the other


class _Entry(NamedTuple):
    node: int
    in_port: int
    out_port: int


def tables(instance: SLR, solution: Wiring | None, most: int) -> Figure:
    """Draw the tables of up to ``most`` routers. A port is named for the node that it is joined to.

    Raises:
        NotApplicable: There is no solution.
    """
    if solution is None:
        raise NotApplicable("router tables need a result")
    size = instance.router_size
    onward = plugs_of(instance, solution)
    backward = {end: start for start, end in onward.items()}
    shown = min(len(instance.nodes), most)
    states = _states(instance, onward, shown)
    names = [style.node_name(node) for node in instance.nodes]

    columns = max(1, min(_MOST_COLUMNS, math.ceil(math.sqrt(1.5 * shown))))
    rows = max(1, math.ceil(shown / columns))
    side = min(_MOST_TABLE_SIDE, _TABLE_MARGIN + _ENTRY_SIDE * size)
    side += style.text_inches(max(map(len, names), default=0), _TEXT_SIZE)
    picture = style.figure(
        max(_LEAST_WIDTH, columns * side), rows * (side + _NAME_HEIGHT) + _LEGEND_HEIGHT
    )
    for v in range(shown):
        axes = picture.add_subplot(rows, columns, v + 1)
        axes.imshow(states[v], cmap=ListedColormap(_COLORS), vmin=_UNUSED, vmax=_PASSED)
        axes.set_title(names[v], size=10, weight="bold")
        if size <= _LARGEST_WITH_TEXT:
            inputs = [_port_name((v, port), backward, names) for port in range(size)]
            outputs = [_port_name((v, port), onward, names) for port in range(size)]
            _write_table(axes, states[v], inputs, outputs)
    _add_legend(picture, shown, len(names))
    return picture


def _states(instance: SLR, onward: _Fibers, shown: int) -> NDArray[np.int8]:
    """Return the state of each entry of the first routers, by node, input and output."""
    size = instance.router_size
    states = np.full((shown, size, size), _UNUSED, dtype=np.int8)
    unserved = Counter(instance.endpoints)
    for entries in _lightpaths(onward, size):
        ends = entries[0].node, entries[-1].node
        if unserved[ends] == 0:
            continue
        unserved[ends] -= 1
        for entry in entries:
            if entry.node < shown:
                states[entry] = _AT_END if entry in (entries[0], entries[-1]) else _PASSED
    return states


def _lightpaths(onward: _Fibers, size: int) -> Iterator[list[_Entry]]:
    """Follow each wavelength from each access port, and yield the entries that it takes."""
    inputs_with_fiber = set(onward.values())
    for (source, out_port), wavelength in product(onward, range(size)):
        entry = _Entry(source, (out_port - wavelength) % size, out_port)
        if (source, entry.in_port) in inputs_with_fiber:
            continue
        entries = [entry]
        while (entry.node, entry.out_port) in onward:
            node, in_port = onward[entry.node, entry.out_port]
            entry = _Entry(node, in_port, (in_port + wavelength) % size)
            entries.append(entry)
        yield entries


def _port_name(port: _Port, fibers: _Fibers, names: list[str]) -> str:
    if port not in fibers:
        return _ACCESS_PORT
    other_node, _ = fibers[port]
    return names[other_node]


def _write_table(
    axes: Axes, states: NDArray[np.int8], inputs: list[str], outputs: list[str]
) -> None:
    size = len(states)
    rotation = 90 if max(map(len, outputs)) > 2 else 0
    axes.set_yticks(range(size), inputs, size=_TEXT_SIZE)
    axes.set_xticks(range(size), outputs, size=_TEXT_SIZE, rotation=rotation)
    axes.tick_params(length=0)
    for i, j in np.ndindex(size, size):
        color = style.DARK_GRAY if states[i, j] == _UNUSED else "black"
        wavelength = str((j - i) % size)
        axes.text(j, i, wavelength, ha="center", va="center", size=_TEXT_SIZE, color=color)


def _add_legend(picture: Figure, shown: int, routers: int) -> None:
    title = (
        f"rows: inputs from; columns: outputs to; {_ACCESS_PORT} access port; entries: wavelengths"
    )
    if shown < routers:
        title += f"\n(the first {shown} of {routers} routers)"
    keys = [
        Patch(facecolor=color, edgecolor=style.DARK_GRAY, label=name)
        for name, color in zip(_NAMES, _COLORS)
    ]
    picture.legend(
        handles=keys,
        loc="outside lower center",
        ncols=len(keys),
        frameon=False,
        title=title,
        title_fontsize=9,
        fontsize=9,
    )
