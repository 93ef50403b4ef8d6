"""Nodes and links that carry named attributes, as in GML, GraphML, DOT and JSON."""

import re
from collections.abc import Hashable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from wavebound.instances.formats import notices
from wavebound.instances.formats.assembly.sketch import Sketch, measure
from wavebound.instances.formats.tables import headings
from wavebound.problems import fields
from wavebound.problems.errors import InputError

Attributes = Mapping[str, object]
DRAWING = "its coordinates are those of a drawing"
_LONGITUDE = {"longitude", "lon", "lng", "long"}
_LATITUDE = {"latitude", "lat"}
_POINTS = ("pos", "position", "coordinates", "coords", "location")
_UNITS = ("unit", "units", "length_unit", "length_units")
_WITH_UNIT = re.compile(r"\s*([\d.,]+)\s*(km|m|mi|miles)\s*", re.I)


class Link(NamedTuple):
    source: Hashable
    target: Hashable
    attributes: Attributes


def add_node(sketch: Sketch, key: Hashable, attributes: Attributes) -> None:
    """Declare a node, with the label and the coordinates that its attributes give."""
    known = {str(name).lower(): value for name, value in attributes.items()}
    place = place_in(known)
    graphics = known.get("graphics")
    if isinstance(graphics, Mapping):
        known = {**graphics, **known}
        if not place and (place := place_in(graphics)):
            sketch.why_no_degrees = DRAWING
    sketch.node(key, known.get("label", known.get("name")), *place)


def place_in(attributes: Attributes) -> Sequence[object]:
    """Return longitude and latitude, or else x and y, or else nothing."""
    by_word = {word: v for name, v in attributes.items() for word in headings.tokens(name)[:2]}
    for across, up in ((_LONGITUDE, _LATITUDE), ({"x"}, {"y"})):
        if across & by_word.keys() and up & by_word.keys():
            return by_word[min(across & by_word.keys())], by_word[min(up & by_word.keys())]
    for name in _POINTS:
        point = attributes.get(name)
        if isinstance(point, list | tuple) and len(point) == 2:
            return point
    return ()


def add_links(
    sketch: Sketch, links: list[Link], asked: str | None, notes: list[str], declare: bool = False
) -> None:
    """Add the links with their lengths. ``asked`` is the attribute that ``--lengths`` names."""
    names = list(dict.fromkeys(name for link in links for name in link.attributes))
    used = length_names(names, asked)
    is_weight = bool(used) and headings.role(used[0]) != "length"
    if is_weight and asked is None and all(_km(link.attributes, used) == 1 for link in links):
        used = []  # drawing programs give every link the weight 1
    elif is_weight:
        notes.append(f"the link attribute {notices.quoted(used[0])} taken as the length")
    unused = [name for name in names if name not in used and name.lower() not in ("id", "key")]
    notes += notices.dropped("link attribute", unused)
    if used:
        sketch.why_no_lengths = f"the attribute {notices.quoted(used[0])} holds no numbers"
    else:
        numeric = [n for n in unused if any(_km(link.attributes, [n]) for link in links)]
        sketch.why_no_lengths = unknown_headings(numeric)
    for source, target, attributes in links:
        sketch.link(source, target, _km(attributes, used), declare)


def length_names(names: list[str], asked: str | None) -> list[str]:
    """Return the names that give the length, best first: a length, or else a weight.

    The choice is made once for the whole file, so lengths and weights are never mixed.
    """
    if asked is not None:
        matching = [name for name in names if name.casefold() == asked.casefold()]
        if not matching:
            raise InputError(f"--lengths: {fields.unknown('name', asked, names)}")
        return matching
    lengths = [n for n in names if headings.role(n) == "length" and n.lower() not in _UNITS]
    lengths = [name for name in lengths if not headings.is_length_of_one_span(name, names)]
    if lengths:
        return sorted(lengths, key=headings.vagueness)
    return sorted(filter(headings.is_weight, names), key=lambda name: name.lower() != "weight")[:1]


def unit_of(document: Attributes) -> Attributes:
    """Return the attribute with the unit of all lengths, if a document names one at its top."""
    for key in _UNITS:
        unit = document.get(key)
        if isinstance(unit, str) and headings.km_in_unit(unit) != 1:
            return {_UNITS[-1]: unit}  # the last key yields to a link's own unit
    return {}


def unknown_headings(names: list[str]) -> str:
    """Say that these numbers were not taken as lengths, and how to take them."""
    if not names:
        return ""
    return (
        f"{notices.listed(names)} may hold them, but no such name is known to mean a length; "
        "choose one with --lengths NAME"
    )


def _km(attributes: Attributes, names: list[str]) -> Decimal | None:
    """Return the first of these attributes that is there, in km if anything names its unit."""
    name = next((name for name in names if name in attributes), None)
    if name is None:
        return None
    value = attributes[name]
    unit = next((str(attributes[key]) for key in _UNITS if key in attributes), name)
    if isinstance(value, str) and (written := _WITH_UNIT.fullmatch(value)):
        value, unit = written.groups()
    number = measure(value)
    if number is None:
        return None
    return Decimal(str(number)) * headings.km_in_unit(unit)
