"""A network as a file gives it, flaws included, and the rules that make a topology of it."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Hashable

from wavebound.instances.formats.tables.table import to_number
from wavebound.instances.formats.text import tidy
from wavebound.instances.topology import Topology
from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node

_LARGEST_MEASURE = 1e15  # a coordinate or length from here on stands for "unknown"


def as_node(word: str) -> Node:
    """Return a word as a node. One that is written just like an integer is that integer."""
    return int(word) if re.fullmatch("0|-?[1-9][0-9]{0,17}", word) else word


def measure(value: object) -> float | None:
    """Return a coordinate or a length as a number, or None if it is none."""
    number = to_number(str(value).strip())
    if number is None or abs(number) >= _LARGEST_MEASURE:
        return None
    return number


class Sketch:
    """Nodes go by the keys that the file's links use, and get their names at the end."""

    def __init__(self) -> None:
        self.why_no_lengths = ""  # as in Topology
        self.why_no_degrees = ""
        self._labels: dict[Hashable, object] = {}
        self._places: dict[Hashable, tuple[float, float]] = {}
        self._links: list[tuple[Hashable, Hashable]] = []
        self._lengths: list[float | None] = []
        self._demands: list[tuple[Hashable, Hashable, float]] = []

    def node(self, key: Hashable, label: object = None, x: object = None, y: object = None) -> None:
        if key in self._labels:
            raise InputError(f"the node {fields.show(key)} is declared twice")
        limits.within(len(self._labels) + 1, limits.NODES, "nodes")
        self._labels[key] = label
        across, up = measure(x), measure(y)
        if across is not None and up is not None:
            self._places[key] = across, up

    def has(self, key: Hashable) -> bool:
        return key in self._labels

    def link(self, u: Hashable, v: Hashable, km: object = None, declare: bool = False) -> None:
        """Add a link. With ``declare``, an end that is not yet a node becomes one."""
        for end in (u, v):
            if declare and not self.has(end):
                self.node(end)
            self._require(end, "link")
        limits.within(len(self._links) + 1, 2 * limits.LINKS, "links")
        self._links.append((u, v))
        length = None if km is None else measure(km)
        self._lengths.append(length if length is not None and length >= 0 else None)

    def demand(self, source: Hashable, target: Hashable, traffic: float | None) -> None:
        if traffic is None or not 0 <= traffic < math.inf:
            raise InputError(f"the demand from {source} to {target} needs a traffic of 0 or more")
        self._require(source, "demand")
        self._require(target, "demand")
        self._demands.append((source, target, traffic))

    def finish(self, notes: list[str], arcs: bool = False) -> Topology:
        """Return the topology. ``arcs`` says that the format lists both directions of a link."""
        name = self._names(notes)
        notes += self._flaws(arcs)
        entries = defaultdict(list)  # for each link, where the file lists it
        for i, (u, v) in enumerate(self._links):
            if u != v:
                entries[frozenset((u, v))].append(i)
        links = [self._links[listed[0]] for listed in entries.values()]
        topology = Topology(
            nodes=list(name.values()),
            links=[(name[u], name[v]) for u, v in links],
            demands=[(name[s], name[t], traffic) for s, t, traffic in self._demands],
            arcs=arcs,
            why_no_lengths=self.why_no_lengths,
            why_no_degrees=self.why_no_degrees,
        )
        # Files that have no coordinates often give every node the same ones.
        if len(set(self._places.values())) > 1:
            topology.positions = {name[key]: place for key, place in self._places.items()}
        if any(str(key) != str(node) for key, node in name.items()):
            topology.ids = {str(key): node for key, node in name.items()}
        self._set_lengths(topology, list(entries.values()), notes)
        return topology

    def _require(self, key: Hashable, what: str) -> None:
        if not self.has(key):
            raise InputError(f"a {what} names the node {fields.show(key)}, which is not declared")

    def _names(self, notes: list[str]) -> dict[Hashable, Node]:
        """Name each node by its label, or else its key. A shared label gets the key added."""
        names: dict[Hashable, Node] = {}
        for key, label in self._labels.items():
            given = key if label is None or not str(label).strip() else label
            names[key] = given if type(given) is int else tidy(str(given)).strip()
        uses = Counter(names.values())
        sharing = [key for key, name in names.items() if uses[name] > 1]
        for key in sharing:
            unique = f"{names[key]}#{key}"
            while unique in uses:
                unique += "'"
            names[key] = unique
            uses[unique] = 1
        if sharing:
            notes.append(f"{len(sharing)} nodes share a label, and were renamed LABEL#ID")
        spellings = defaultdict(list)
        for name in names.values():
            spellings[str(name).casefold()].append(name)
        if alike := [group for group in spellings.values() if len(group) > 1]:
            example = " and ".join(map(fields.show, alike[0][:2]))
            notes.append(f"{len(alike)} name(s) differ only in case, as {example}, and stay apart")
        return names

    def _flaws(self, arcs: bool) -> list[str]:
        """Return the notes on loops, repeated links and one-way arcs."""
        flaws = Counter[str]()
        seen = set()
        for u, v in self._links:
            if u == v:
                flaws["self-loop(s) dropped"] += 1
            elif (u, v) in seen:
                flaws["parallel link(s) merged"] += 1
            elif (v, u) in seen and not arcs:
                flaws["link(s) listed in both directions merged"] += 1
            seen.add((u, v))
        if arcs:
            flaws["one-way arc(s) made two-way"] = sum((v, u) not in seen for u, v in seen)
        return [f"{count} {what}" for what, count in flaws.items() if count]

    def _set_lengths(self, topology: Topology, entries: list[list[int]], notes: list[str]) -> None:
        """Give each link the first length that it is listed with, if every link has one."""
        given = [[km for i in listed if (km := self._lengths[i]) is not None] for listed in entries]
        if not any(given):
            return
        if missing := [link for link, lengths in zip(topology.links, given) if not lengths]:
            u, v = map(fields.show, missing[0])
            notes.append(f"{len(missing)} link(s) have no length, so lengths were dropped")
            topology.why_no_lengths = (
                f"{len(missing)} of its {len(given)} links have none, such as {u} - {v}; "
                "give every link a length"
            )
            return
        if differing := sum(len(set(lengths)) > 1 for lengths in given):
            notes.append(f"{differing} merged link(s) differ in length, and kept the first")
        topology.lengths = [lengths[0] for lengths in given]
        topology.why_no_lengths = ""
