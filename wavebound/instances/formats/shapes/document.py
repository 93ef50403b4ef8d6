"""The lists of nodes, links and demands in a JSON or XML document, however they are nested."""

import functools
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple
from xml.etree.ElementTree import Element

from wavebound.instances.formats.tables import headings
from wavebound.problems import fields

Record = Mapping[str, object]

# Keys for the two ends that say too little to be headings of a table.
_LETTER_ENDS = (("a", "b"), ("a", "z"), ("i", "j"), ("n1", "n2"), ("v1", "v2"))
_BOTH_ENDS = {"nodes", "node", "ends", "endpoints", "endpoint", "between", "pair", "vertices"}
_NEIGHBORS = set(
    "neighbors neighbours neighbor neighbour adjacent adjacency adj connected connections peers "
    "links link edges edge successors".split()
)
_NETWORK = {"network", "topology", "graph", "adjacency", "adj", "neighbors", "neighbours"}
_PLACES = {"pos", "position", "positions", "coordinates", "coords", "layout", "location"}


class Part(NamedTuple):
    """A list in a document, or an object that stands for one."""

    path: tuple[str, ...]  # the keys that lead to it
    named: str  # "nodes", "links" or "demands" if its key says so, and otherwise ""
    # "pairs" are objects with two ends, and "records" other objects. "rows" are lists, and
    # "values" plain values. "neighbors" are nodes that list theirs, "adjacency" has such a list
    # for each node in order, "amounts" is a traffic matrix, and "unread" is none of these.
    form: str
    entries: list[object]

    @property
    def name(self) -> str:
        return ".".join(self.path) or "the top level"

    @property
    def may_be_network(self) -> bool:
        if self.named == "demands" or (self.named == "nodes" and self.form != "neighbors"):
            return False
        if self.path and _PLACES.intersection(headings.tokens(self.path[-1])):
            return False
        return self.form in ("pairs", "rows", "neighbors", "adjacency")

    @property
    def is_square(self) -> bool:
        size = len(self.entries)
        return all(isinstance(row, list) and len(row) == size for row in self.entries)


def dig(value: object, *keys: str) -> object:
    """Return the value under these nested keys, or None if one is missing."""
    for key in keys:
        value = value.get(key) if isinstance(value, Mapping) else None
    return value


def records_in(data: Record, key: str, *required: str) -> list[Record]:
    """Return the list of objects under a key, after checking that each has these fields."""
    records = list(fields.items(data.get(key), key))
    for i, record in enumerate(records):
        fields.record(
            record, f"{key}[{i}]", required, record if isinstance(record, Mapping) else ()
        )
    return records


def from_xml(element: Element) -> object:
    """Turn an element into the values of JSON. Children that share a tag become a list."""
    text = (element.text or "").strip()
    if not element.attrib and len(element) == 0:
        return text
    record: dict[str, object] = dict(element.attrib)
    if text:
        record["value"] = text
    by_tag = defaultdict(list)
    for child in element:
        by_tag[child.tag].append(from_xml(child))
    for tag, children in by_tag.items():
        is_list = len(children) > 1 or _has_ends(children[0])
        record[tag] = children if is_list else children[0]
    return record


def flattened(record: Record) -> dict[str, object]:
    """Lift the fields of inner objects, as in ``{"source": {"id": 1}, "data": {"km": 5}}``."""
    flat = {key: value for key, value in record.items() if not isinstance(value, Mapping)}
    for key, inner in record.items():
        if not isinstance(inner, Mapping):
            continue
        role = headings.role(key)
        if role in headings.ENDS and (name := id_key(inner) or _only_key(inner)):
            flat[key] = inner[name]
        elif role == "length" and "value" in inner:
            flat[f"{key} {inner.get('unit', inner.get('units', ''))}".strip()] = inner["value"]
        else:
            lifted = flattened(inner)
            if any(map(is_length, flat)):  # then an inner one is that of a part, such as a span
                lifted = {name: value for name, value in lifted.items() if not is_length(name)}
            flat = lifted | flat
    return flat


def is_length(key: str) -> bool:
    return headings.role(key) == "length" and "unit" not in key.lower()


def _only_key(record: Record) -> str | None:
    return next(iter(record)) if len(record) == 1 else None


def id_key(record: Record) -> str | None:
    """Return the key under which a node's record has its id, or else its name."""
    by_spelling = {"".join(headings.tokens(key)): key for key in record}
    for spelling in ("id", "nodeid", "uid", "name", "label"):
        if spelling in by_spelling:
            return by_spelling[spelling]
    return next(filter(headings.names_nodes, record), None)


@functools.lru_cache(256)
def _end_keys(keys: tuple[str, ...]) -> tuple[str, str] | None:
    ranked = sorted(keys, key=lambda k: (k not in headings.ENDS, not headings.meaning(k).exact))
    sources, targets = ([k for k in ranked if headings.role(k) == end] for end in headings.ENDS)
    if sources and targets:
        return sources[0], targets[0]
    lowered = {key.lower(): key for key in keys}
    for first, second in _LETTER_ENDS:
        if first in lowered and second in lowered:
            return lowered[first], lowered[second]
    return None


def with_plain_ends(record: Record) -> dict[str, object] | None:
    """Return the record with its ends under "source" and "target", or None if it has no ends."""
    flat = flattened(record)
    if keys := _end_keys(tuple(flat)):
        source, target = flat.pop(keys[0]), flat.pop(keys[1])
        return {"source": source, "target": target, **flat}
    if any(headings.part_named(key) == "links" and isinstance(flat[key], list) for key in flat):
        return None  # a whole network, which may have two nodes
    for key, value in flat.items():
        if key.lower() in _BOTH_ENDS and isinstance(value, list) and len(value) == 2:
            if all(isinstance(end, str | int) for end in value):
                del flat[key]
                return {"source": value[0], "target": value[1], **flat}
    return None


def _has_ends(value: object) -> bool:
    return isinstance(value, Mapping) and with_plain_ends(value) is not None


def neighbors_key(record: Record) -> str | None:
    """Return the key under which a node's record lists its neighbors."""
    for key, value in record.items():
        if _NEIGHBORS.intersection(headings.tokens(key)) and isinstance(value, list | Mapping):
            return key
        if key.lower() in ("neighbor", "neighbour"):  # XML with one neighbor
            return key
    return None


def _named(key: str, inherited: str) -> str:
    """Say what a key calls its content. Whatever stands under a key for demands is demands."""
    if inherited == "demands":
        return inherited
    return headings.part_named(key)


def parts_in(value: object, path: tuple[str, ...], named: str) -> Iterator[Part]:
    """Find the parts in the value that a path leads to. ``named`` is what its key calls it."""
    if isinstance(value, list):
        yield from _parts_of_list(value, path, named)
    elif isinstance(value, Mapping):
        if part := _object_as_part(value, path, named):
            yield part
            return
        for key, inner in value.items():
            inner_named = _named(key, named)
            if not inner_named and isinstance(inner, list) and len(value) == 1:
                inner_named = named  # a wrapper, as in {"links": {"item": [...]}}
            found = list(parts_in(inner, (*path, key), inner_named))
            says_network = key.lower() in _NETWORK or inner_named == "links"
            says_network |= key.lower() in ("distances", "lengths")
            if not found and says_network and named != "demands" and _may_hold_links(inner):
                found = [Part((*path, key), "links", "unread", [inner])]
            yield from found


def _may_hold_links(value: object) -> bool:
    """Tell whether a value in no known form is more than a name or a few settings."""
    if isinstance(value, str):
        return bool(re.search(r"\.[A-Za-z]{2,8}$", value))  # the name of another file
    if not isinstance(value, Mapping):
        return False
    has_lists = any(isinstance(inner, list) and inner for inner in value.values())
    return has_lists or sum(bool(re.search(r"\w[-,>]+ ?\w", key)) for key in value) > 1


def _parts_of_list(entries: list[object], path: tuple[str, ...], named: str) -> Iterator[Part]:
    if not entries:
        return
    first = entries[0]
    says_network = bool(path) and path[-1].lower() in _NETWORK
    if isinstance(first, list):
        says_neighbors = bool(path) and bool(_NEIGHBORS.intersection(headings.tokens(path[-1])))
        if not named and _is_adjacency(entries, says_neighbors):
            yield Part(path, named, "adjacency", entries)
        else:
            yield Part(path, named, "rows", entries)
    elif not isinstance(first, Mapping):
        if named == "nodes" or (named == "links" and isinstance(first, str)):
            yield Part(path, named, "values", entries)
    elif named != "nodes" and _has_ends(first):
        yield Part(path, named or ("links" if says_network else ""), "pairs", entries)
    elif named != "demands" and _list_neighbors(entries):
        yield Part(path, "nodes", "neighbors", entries)
    elif not named and any(headings.part_named(key) == "links" for key in first):
        for i, entry in enumerate(entries):  # a list of whole networks
            yield from parts_in(entry, (*path, str(i)), named)
    else:
        yield Part(path, named, "records", entries)


def _is_adjacency(entries: list[object], says_neighbors: bool) -> bool:
    """Tell whether the i-th list holds the neighbors of the i-th node."""
    rows = [row for row in entries if isinstance(row, list)]
    cells = [cell for row in rows for cell in row]
    if len(rows) < len(entries) or not cells:
        return False
    if all(isinstance(cell, Mapping) for cell in cells):
        return says_neighbors
    if not all(type(cell) is int for cell in cells):
        return False
    if not says_neighbors and len(set(map(len, rows))) == 1:
        return False  # as likely a list of links, or a grid
    arcs = {(i, j) for i, row in enumerate(rows) for j in row}
    return len(arcs) == len(cells) and all(i != j and (j, i) in arcs for i, j in arcs)


def _list_neighbors(entries: list[object]) -> bool:
    """Tell whether these are records of nodes, and some have a list of their neighbors."""
    records = [entry for entry in entries if isinstance(entry, Mapping)]
    if len(records) < max(2, len(entries)) or not all(map(id_key, records)):
        return False
    if any(key.lower() == "nodes" for key in records[0]):
        return False  # whole networks
    return any(map(neighbors_key, records))


def _object_as_part(value: Record, path: tuple[str, ...], named: str) -> Part | None:
    """Take an object whose keys are ids as a list, or return None if its keys name sections."""
    inner = list(value.values())
    if not inner or not all(isinstance(entry, list | Mapping) for entry in inner):
        return None
    if any(key.lower() in _NETWORK or is_section(key) for key in value):
        return None
    if all(map(_has_ends, inner)) and named != "nodes" and (named or len(inner) > 1):
        if not _is_neighbor_map(value):
            return Part(path, named, "pairs", inner)
    if (rows := _from_columns(value)) and not _is_neighbor_map(value):
        return Part(path, named, "pairs", rows)
    if named == "demands":
        is_matrix = all(isinstance(row, Mapping) for row in inner)
        return Part(path, named, "amounts", list(value.items())) if is_matrix else None
    if named == "links" and all(isinstance(e, list) for e in inner) and not _is_neighbor_map(value):
        if all(isinstance(e, list) and e and not isinstance(e[0], list | Mapping) for e in inner):
            return Part(path, named, "rows", inner)
    records: list[object] = [_keyed_node(key, entry) for key, entry in value.items()]
    if all(isinstance(entry, Mapping) for entry in inner) and _list_neighbors(records):
        return Part(path, "nodes", "neighbors", records)
    if named == "nodes" and len(inner) > 1:
        return Part(path, named, "records", records)
    if _is_neighbor_map(value):
        lists: list[object] = [{"id": key, "neighbors": entry} for key, entry in value.items()]
        return Part(path, named, "neighbors", lists)
    return None


def _from_columns(value: Record) -> list[object]:
    """Turn ``{"from": [0, 1], "to": [1, 2]}`` into records, or return none for other objects."""
    lists = [column for column in value.values() if isinstance(column, list)]
    if len(lists) < len(value) or len(set(map(len, lists))) > 1 or not _end_keys(tuple(value)):
        return []
    return [dict(zip(value, row)) for row in zip(*lists)]


def is_section(key: str) -> bool:
    """Tell ``links`` from an id such as ``link_1`` or ``NodeA``."""
    words = headings.tokens(key)
    return bool(words) and bool(headings.part_named(words[-1]))


def _keyed_node(key: str, entry: object) -> Record:
    if isinstance(entry, Mapping):
        return {**entry, "id": key}
    return {"id": key, "pos": entry}


def neighbor_entries(listed: object) -> list[Record]:
    """Turn a node's neighbors into records with a "target", whichever way they are written."""
    if isinstance(listed, Mapping):
        if any(headings.role(key) == "target" or key == "id" for key in listed) and not all(
            isinstance(value, Mapping | int | float) for value in listed.values()
        ):
            return [_neighbor_entry(listed)]  # XML with one neighbor
        if key := _only_key(listed):  # an XML element around the neighbors, or one neighbor
            if key.lower() in _NEIGHBORS or is_section(key) or isinstance(listed[key], list | str):
                return neighbor_entries(listed[key])
        return [_neighbor_entry([node, value]) for node, value in listed.items()]
    if isinstance(listed, list):
        return [_neighbor_entry(entry) for entry in listed]
    return [] if listed in (None, "") else [{"target": listed}]


def _neighbor_entry(entry: object) -> Record:
    if isinstance(entry, list) and len(entry) == 2:
        node, value = entry
        if isinstance(value, Mapping):
            return {**flattened(value), "target": node}
        return {"target": node, "weight": value}
    if not isinstance(entry, Mapping):
        return {"target": entry}
    flat = flattened(entry)
    targets = (k for k in flat if headings.role(k) == "target" or k.lower() in _NEIGHBORS)
    key = next(targets, None) or id_key(flat) or _only_key(flat)
    return {"target": flat.pop(key or "", None), **flat}


def _is_neighbor_map(value: Record) -> bool:
    """Tell whether most of what the object's values list are its own keys."""
    targets = {str(e["target"]) for listed in value.values() for e in neighbor_entries(listed)}
    return len(value) > 1 and bool(targets) and 2 * len(targets & value.keys()) >= len(targets)
