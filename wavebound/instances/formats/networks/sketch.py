"""A network as a file gives it, flaws included, and the rules that make a topology of it."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from decimal import Decimal
from typing import Any

from wavebound.instances.formats import headings
from wavebound.instances.formats.table import to_number
from wavebound.instances.formats.text import tidy
from wavebound.instances.topology import Topology
from wavebound.problems import fields, limits
from wavebound.problems.errors import InputError
from wavebound.problems.fields import Node


def as_node(word: str) -> Node:
    """A word that is written just like an integer is one."""
    return int(word) if re.fullmatch("0|-?[1-9][0-9]{0,17}", word) else word


def length_of(attributes: Mapping[Any, Any], unused: dict[str, None]) -> Any:
    """A link's length in km, if an attribute gives it. The others' names go into ``unused``."""
    named = [key for key in attributes if headings.role(str(key))[0] == "length"]
    key = min(named, key=lambda key: not headings.role(str(key))[1], default=None)
    unused |= {str(other): None for other in attributes if other != key}
    if key is None or (number := _coordinate(attributes[key])) is None:
        return None
    return Decimal(str(number)) * Decimal(headings.km_in_unit(str(key)))


def _coordinate(value: Any) -> float | None:
    number = to_number(str(value).strip())
    return number if number is not None and abs(number) < 1e15 else None


class Sketch:
    """Nodes go by the keys that the file's links use, and get their names at the end."""

    def __init__(self) -> None:
        self._labels: dict[Hashable, Any] = {}
        self._places: dict[Hashable, tuple[float, float]] = {}
        self._links: list[tuple[Hashable, Hashable]] = []
        self._lengths: list[float | None] = []
        self._demands: list[tuple[Hashable, Hashable, float]] = []

    def node(self, key: Hashable, label: Any = None, x: Any = None, y: Any = None) -> None:
        if key in self._labels:
            raise InputError(f"the node {fields.show(key)} is declared twice")
        limits.within(len(self._labels) + 1, limits.NODES, "nodes")
        self._labels[key] = label
        across, up = _coordinate(x), _coordinate(y)
        if across is not None and up is not None:
            self._places[key] = across, up

    def has(self, key: Hashable) -> bool:
        return key in self._labels

    def link(self, u: Hashable, v: Hashable, declare: bool = False, km: Any = None) -> None:
        for end in (u, v):
            if end not in self._labels and declare:
                self.node(end)
            self._require(end, "link")
        limits.within(len(self._links) + 1, 2 * limits.LINKS, "links")
        self._links.append((u, v))
        number = None if km is None else _coordinate(km)
        self._lengths.append(number if number is not None and number >= 0 else None)

    def demand(self, s: Hashable, t: Hashable, traffic: float | None) -> None:
        if traffic is None or not 0 <= traffic < math.inf:
            raise InputError(f"the demand from {s} to {t} needs a traffic of 0 or more")
        self._demands.append((self._require(s, "demand"), self._require(t, "demand"), traffic))

    def _require(self, key: Hashable, what: str) -> Hashable:
        if key not in self._labels:
            raise InputError(f"a {what} names the node {fields.show(key)}, which is not declared")
        return key

    def _names(self, notes: list[str]) -> dict[Hashable, Node]:
        """The label, or else the key; nodes that share a label get their key added."""
        wanted: dict[Hashable, Node] = {}
        for key, label in self._labels.items():
            blank = label is None or str(label).strip() == ""
            name = key if blank else label
            wanted[key] = name if type(name) is int else tidy(str(name)).strip()
        uses = Counter(wanted.values())
        shared = [key for key, name in wanted.items() if uses[name] > 1]
        for key in shared:
            name = f"{wanted[key]}#{key}"
            while name in uses:
                name += "'"
            wanted[key], uses[name] = name, 1
        if shared:
            notes.append(f"{len(shared)} nodes share a label, and were renamed LABEL#ID")
        spellings = defaultdict(list)
        for name in wanted.values():
            spellings[str(name).casefold()].append(name)
        if alike := [names for names in spellings.values() if len(names) > 1]:
            example = " and ".join(map(fields.show, alike[0][:2]))
            notes.append(f"{len(alike)} name(s) differ only in case, as {example}, and stay apart")
        return wanted

    def _km(self, notes: list[str]) -> list[float] | None:
        """For each link that stays, the length of its first entry."""
        found: dict[frozenset, list[float | None]] = {}
        for (u, v), km in zip(self._links, self._lengths):
            if u != v:
                found.setdefault(frozenset((u, v)), []).append(km)
        known = [
            given
            for entries in found.values()
            if (given := [km for km in entries if km is not None])
        ]
        if len(known) < len(found) and known:
            notes.append(
                f"{len(found) - len(known)} link(s) have no length, so lengths were dropped"
            )
        elif differing := sum(len(set(entries)) > 1 for entries in known):
            notes.append(f"{differing} merged link(s) differ in length, and kept the first")
        return [entries[0] for entries in known] if known and len(known) == len(found) else None

    def finish(self, notes: list[str], two_way: bool = False) -> Topology:
        """``two_way`` says that the format lists each link in both directions."""
        name, links, flaws = self._names(notes), dict[frozenset, Any](), Counter[str]()
        seen = set()
        for u, v in self._links:
            if u == v:
                flaws["self-loop(s) dropped"] += 1
            elif (u, v) in seen:
                flaws["parallel link(s) merged"] += 1
            elif (v, u) in seen and not two_way:
                flaws["link(s) listed in both directions merged"] += 1
            seen.add((u, v))
            if u != v:
                links.setdefault(frozenset((u, v)), (name[u], name[v]))
        if two_way and (lone := sum((v, u) not in seen for u, v in seen)):
            flaws["one-way arc(s) made two-way"] = lone
        notes += [f"{count} {what}" for what, count in flaws.items()]
        # Files that have no coordinates often give every node the same ones.
        places = self._places if len(set(self._places.values())) > 1 else {}
        labeled = any(str(key) != str(node) for key, node in name.items())
        return Topology(
            list(name.values()),
            list(links.values()),
            {name[key]: place for key, place in places.items()},
            [(name[s], name[t], traffic) for s, t, traffic in self._demands],
            lengths=self._km(notes),
            ids={str(key): node for key, node in name.items()} if labeled else {},
            arcs=two_way,
        )
