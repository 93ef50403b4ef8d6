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
    """Nodes and links, with whatever else is known of them, and perhaps demands or paths.

    Attributes:
        positions: The coordinates of the nodes that have them.
        demands: Each with its source, its target and its amount.
        aliases: Further words for nodes, which a file of demands may use.
        directed: Whether each direction of a link has its own fiber.
        lengths: Each link's km, if every link has a length.
        ids: The nodes that are named by a label, by their ids in the file.
        arcs: Whether the file lists each direction of a link.
        counted: Whether the demands' amounts are numbers of lightpaths, and not traffic.
        two_way_demands: Whether the format means each demand to run back as well.
        paths: The routes, if the file gives routes in place of demands.
        requirements: For each demand, what the file says of its slots, reach and bit rate.
        by_id: Whether the words in a file of demands are ids, and not names.
        why_no_lengths: Why the lengths are missing or unusable, and what helps, if that is known.
        why_no_degrees: Why the positions are not longitude and latitude, if that is known.
    """

    nodes: list[Node]
    links: list[tuple[Node, Node]]
    positions: dict[Node, tuple[float, float]] = field(default_factory=dict)
    demands: list[Demand] = field(default_factory=list)
    aliases: dict[str, Node] = field(default_factory=dict)
    directed: bool = False
    lengths: list[float] | None = None
    ids: dict[str, Node] = field(default_factory=dict)
    arcs: bool = False
    counted: bool = False
    two_way_demands: bool = False
    paths: list[list[Node]] | None = None
    requirements: list[dict[str, float]] = field(default_factory=list)
    by_id: bool = False
    why_no_lengths: str = ""
    why_no_degrees: str = ""

    @cached_property
    def _spellings(self) -> dict[str, set[Node]]:
        """Map each word to the nodes that it may mean.

        Exact names win over aliases, and those over another letter case or a shared label.
        """
        if self.by_id:
            return {word: {node} for word, node in self.ids.items()}
        names = [(str(node), node) for node in self.nodes]
        loose = defaultdict(set)
        for word, node in [*names, *self.aliases.items()]:
            loose[unicodedata.normalize("NFC", word).casefold()].add(node)
            shared_label, _, _ = word.rpartition("#")  # such nodes are named LABEL#ID
            loose[shared_label.casefold()].add(node)
        loose.pop("", None)
        aliases = {word: {node} for word, node in self.aliases.items()}
        exact = defaultdict(set)
        for word, node in names:
            exact[word].add(node)
        return {**loose, **aliases, **exact}

    def _meant(self, word: str) -> set[Node]:
        """Find the nodes that a word may mean. A number may also be written as 7.0 or 7e+00."""
        spellings = [word, word.casefold(), re.sub(r"[.,]0+$", "", word)]
        if re.fullmatch(r"\d(\.\d{1,20})?[eE]\+\d\d", word):  # as NumPy and spreadsheets write it
            spellings.append(f"{float(word):.15g}")
        for spelling in spellings:
            if spelling in self._spellings:
                return self._spellings[spelling]
        return set()

    def knows(self, word: str) -> bool:
        """Tell whether a word means one or more nodes."""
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
            requirements=other.requirements,
            counted=other.counted,
            two_way_demands=other.two_way_demands,
        )

    def network(self) -> Network:
        """Number the nodes and links, as an undirected network."""
        return Network(self.links, False, self.nodes)

    def highest_degree(self) -> int:
        return max(map(len, self.network().neighbors))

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
    requests = []
    for (source, target, _), count in zip(listed, counts):
        requests += [(source, target)] * count
    return requests


def shortest_paths(
    network: Network, pairs: list[tuple[Node, Node]], lengths: Sequence[float] | None = None
) -> list[list[Node]]:
    """Give each pair a fewest-hop path, by breadth-first search, or the shortest by ``lengths``."""
    numbered = [(network.find(s, "demands"), network.find(t, "demands")) for s, t in pairs]
    for (s, t), pair in zip(numbered, pairs):
        if network.component[s] != network.component[t]:
            source, target = map(fields.show, pair)
            raise InputError(f"there is no route from {source} to {target}: they are disconnected")
    arc_lengths = network.by_arc(lengths) if lengths else None
    return network.paths(network.shortest_walks(numbered, arc_lengths))
