"""A bare network: what a generator or a file gives before it is made into an instance."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node
from wavebound.problems.network import Network

Demand = tuple[Node, Node, float]


@dataclass
class Topology:
    """Nodes and links, with whatever else is known of them, and perhaps demands or paths."""

    nodes: list[Node]
    links: list[tuple[Node, Node]]
    positions: dict[Node, tuple[float, float]] = field(default_factory=dict)
    demands: list[Demand] = field(default_factory=list)
    aliases: dict[str, Node] = field(default_factory=dict)
    directed: bool = False
    lengths: list[float] | None = None
    ids: dict[str, Node] = field(default_factory=dict)  # of nodes that are named by a label
    arcs: bool = False  # the file lists each direction of a link
    counted: bool = False  # the demands' amounts are lightpaths, and not traffic
    two_way_demands: bool = False
    paths: list[list[Node]] | None = None
    wants: list[dict[str, float]] = field(default_factory=list)  # slots, reach, rate; by demand
    by_id: bool = False  # words mean ids, and not names
    why_no_lengths: str = ""  # if known: why the lengths are missing or unusable, and what helps
    why_no_degrees: str = ""  # if known: why the positions are not longitude and latitude

    @cached_property
    def _spellings(self) -> dict[str, set[Node]]:
        """Exact names win over aliases, and those over another letter case or a shared label."""
        if self.by_id:
            return {word: {node} for word, node in self.ids.items()}
        loose, exact = defaultdict(set), defaultdict(set)
        for word, node in (*((str(node), node) for node in self.nodes), *self.aliases.items()):
            loose[unicodedata.normalize("NFC", word).casefold()].add(node)
            loose[word.rpartition("#")[0].casefold()].add(node)
        for node in self.nodes:
            exact[str(node)].add(node)
        loose.pop("", None)
        return {**loose, **{word: {node} for word, node in self.aliases.items()}, **exact}

    def _meant(self, word: str) -> set[Node]:
        spellings = [word, word.casefold(), re.sub(r"[.,]0+$", "", word)]
        if re.fullmatch(r"\d(\.\d{1,20})?[eE]\+\d\d", word):  # as NumPy and spreadsheets write it
            spellings.append(f"{float(word):.15g}")
        return next((self._spellings[s] for s in spellings if s in self._spellings), set())

    def knows(self, word: str) -> bool:
        return bool(self._meant(word))

    def find(self, word: str) -> Node:
        """Return the node that a word in a file of demands means."""
        meant = self._meant(word)
        if not meant:
            raise InputError(f"{fields.show(word)} is not a node of the network")
        if len(meant) > 1:
            raise InputError(
                f"{fields.show(word)} is ambiguous: it may be {sorted(map(repr, meant))}"
            )
        return next(iter(meant))

    def with_demands_of(self, other: "Topology") -> "Topology":
        """Return this network with another's demands or paths. Nodes are matched by name."""
        paths = None
        if other.paths is not None:
            paths = [[self.find(str(node)) for node in path] for path in other.paths]
        return replace(
            self,
            demands=[(self.find(str(s)), self.find(str(t)), x) for s, t, x in other.demands],
            paths=paths,
            wants=other.wants,
            counted=other.counted,
            two_way_demands=other.two_way_demands,
        )

    def network(self) -> Network:
        return Network(self.links, False, self.nodes)

    def fields(self) -> dict[str, Any]:
        """Return the fields that every instance on this network has."""
        positions = [[name, *place] for name, place in self.positions.items()]
        return {
            "links": self.links,
            "nodes": self.nodes,
            "positions": positions or None,
            "lengths": self.lengths,
        }


def copies(amounts: Iterable[float], unit: float) -> list[int]:
    """Return how many lightpaths of ``unit`` each amount of traffic needs, rounded up."""
    # Decimal fractions divide exactly, where floats would make 2.1 / 0.3 into 8 requests.
    size = Fraction(str(unit))
    counts = [math.ceil(Fraction(str(amount)) / size) for amount in amounts]
    if sum(counts) > limits.PATHS:
        raise InputError(
            f"the demands come to {fields.show(sum(counts))} lightpaths, past the limit of "
            f"{limits.PATHS:,}; give a larger demand unit (--demand-unit)"
        )
    return counts


def lightpaths(demands: Iterable[Demand], unit: float) -> list[tuple[Node, Node]]:
    """Return one request for each lightpath of ``unit`` that the demands need."""
    listed = list(demands)
    counts = copies((traffic for *_, traffic in listed), unit)
    return [(s, t) for (s, t, _), count in zip(listed, counts) for _ in range(count)]


def shortest_paths(
    network: Network, pairs: list[tuple[Node, Node]], lengths: Sequence[float] | None = None
) -> list[list[Node]]:
    """Give each pair a fewest-hop path, by breadth-first search, or the shortest by ``lengths``."""
    numbered = [(network.find(s, "demands"), network.find(t, "demands")) for s, t in pairs]
    for (s, t), pair in zip(numbered, pairs):
        if network.component[s] != network.component[t]:
            source, target = map(fields.show, pair)
            raise InputError(f"there is no route from {source} to {target}: they are disconnected")
    return network.paths(network.shortest_walks(numbered, lengths and network.by_arc(lengths)))
