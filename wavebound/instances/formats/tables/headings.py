"""What a column's heading, or a field's name, says that it holds."""

import functools
import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

ENDS = ("source", "target")
# The words for each role. Where a heading has words of two roles, the earlier role wins.
_WORDS = {
    "source": "source src from origin orig tail start ingress u s nodea node1 sitea site1 "
    "aend enda end1 city1 citya origem origen origine de desde von quelle fonte "
    "sorgente da van zrodło источник откуда 源 起点 源节点",
    "target": "target tgt dst dest destination to sink head end egress v t d nodeb nodez "
    "node2 siteb sitez site2 zend bend endb endz end2 city2 cityb destino "
    "destinazione para hasta vers nach ziel senke naar cel назначение куда 目的 终点 "
    "目的节点",
    "length": "length len km distance dist mileage distancia comprimento longitud longueur "
    "lange laenge entfernung distanz lunghezza distanza afstand długosc длина "
    "расстояние 长度 距离",
    "reach": "reach",
    "slots": "slots slot slices fs fsu fsus width",
    "rate": "bandwidth bw bitrate rate datarate gbit gbits gbps mbps tbps bps capacity debit "
    "banda bandbreite datenrate",
    "path": "path paths route routes caminho ruta chemin pfad percorso",
    "other": "cost price time arrival departure holding duration priority hops hop delay "
    "latency wavelength lambda channel color colour port year date type class mode "
    "spacing snr osnr gsnr ber db dbm noise loss attenuation margin power ttl revenue profit "
    "dauer seed lat lon latitude longitude ghz",
    "count": "count demand demands traffic value volume lightpaths requests weight w amount "
    "number n num wavelengths channels connections quantity qty anzahl cantidad "
    "quantidade demanda nombre circuits lambdas",
}
_ROLES = {role: set(words.split()) for role, words in _WORDS.items()}
# These count anything, so "number of spans" and "Q value" are no counts of lightpaths.
_VAGUE_COUNTS = set("count value weight w amount number n num quantity qty anzahl nombre".split())
_COUNT_FILLERS = set("of total no nb the requested required request req lightpath lp lps".split())
# These may mean an end, but yield to a clearer heading in the same header.
_VAGUE_ENDS = ("start", "end", "s", "t", "d")
_NODE_WORDS = set(
    "node id name city site idx index no nodo knoten noeud vertex label roadm".split()
)
_IDS = set("id index idx no nr uid key unnamed indice".split())
_THINGS = set("link edge arc request req connection name label enlace".split())
# Beside one of these words, a heading's slots are no request's width, its length is no link's, and
# so on.
_OTHER_SLOTS = set(
    "first last start end time initial index id arrival departure duration holding guard".split()
)
_OTHER_LENGTHS = set("per queue buffer packet".split())
_OTHER_RATES = set("arrival departure error blocking loss".split())
_OTHER_COUNTS = set("share probability prob ratio percent fraction category level".split())
# These words leave a heading's meaning as it is, as in "total link length".
_FILLERS = _COUNT_FILLERS | _VAGUE_COUNTS | set("link edge fiber fibre in demand".split())
_KM = {
    **dict.fromkeys(["m", "meter", "meters", "metre", "metres"], "0.001"),
    **dict.fromkeys(["mi", "mile", "miles"], "1.609344"),
}
_GIGABITS = {"gb": 1, "mb": 1e-3, "tb": 1e3, "kb": 1e-6}
_PARTS = {
    "nodes": "nodes node vertices vertex sites cities roadms routers switches",
    "links": "links link edges edge arcs arc fibers fiber fibres fibre spans",
    "demands": "demands demand requests request traffic traffics services service lightpaths "
    "lightpath flows commodities calls",
}
_LONGEST_HEADING = 200  # characters that are looked at; a longer cell is prose


class Meaning(NamedTuple):
    role: str  # empty if the heading is unknown
    exact: bool = False  # the heading says just this, and does not only mention it


def tokens(heading: str) -> list[str]:
    """Return a heading's words in lower case and without accents; ``linkLength`` has two."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:_LONGEST_HEADING])
    bare = "".join(c for c in unicodedata.normalize("NFD", parted) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", bare.lower())


def _tokens_before_unit(heading: str) -> list[str]:
    return tokens(re.split(r"[(\[]", heading)[0])


def vagueness(heading: str) -> int:
    """Rank the headings of one role, so that the one which says it most plainly comes first.

    An exact heading has 0. One that adds only fillers, as "total length" does, has 1. Any other,
    such as "span length" or "slot width", has 2.
    """
    found = meaning(heading)
    if found.exact:
        return 0
    if found.role not in ("length", "slots", "rate", "count"):
        return 1
    words = set(_tokens_before_unit(heading))
    is_size_of_one_slot = {"slot", "width"} <= words
    if is_size_of_one_slot or words - _ROLES[found.role] - _FILLERS - _KM.keys():
        return 1 if gigabits(heading) else 2
    return 1


def role(heading: str) -> str:
    """Return the role of a column with this heading, or "" if it is unknown."""
    return meaning(heading).role


@functools.lru_cache(4096)
def meaning(heading: str) -> Meaning:
    """Return the role of a column with this heading, and how plainly the heading says it."""
    words = tokens(heading)
    without_unit = _tokens_before_unit(heading)
    if "ghz" in words:
        return Meaning("other")
    if gigabits(heading):
        return Meaning("rate")
    if _ROLES["slots"].intersection(words):  # "demand (slots)" is a width, and "first slot" is none
        is_other = _OTHER_SLOTS.intersection(words)
        return Meaning("other" if is_other else "slots", exact=len(words) == 1)
    whole = "".join(without_unit)
    for name, known in _ROLES.items():
        if whole in known:
            return Meaning(name, exact=whole not in _VAGUE_ENDS)
    for end in ENDS:  # such as "source node" and "node A id"
        for fillers in (_NODE_WORDS, {"id", "name"}):
            if "".join(word for word in without_unit if word not in fillers) in _ROLES[end]:
                return Meaning(end)
    if _names_rows(heading, words):
        return Meaning("id")
    return Meaning(_mentioned_role(set(words)))


def _names_rows(heading: str, words: list[str]) -> bool:
    if heading.strip() == "#" or "".join(words) in _THINGS:
        return True
    return bool(_IDS.intersection(words[:1] + words[-1:])) and words[:2] != ["no", "of"]


def _mentioned_role(words: set[str]) -> str:
    mentioned = (name for name, known in _ROLES.items() if name not in ENDS and known & words)
    name = next(mentioned, "")
    if name == "length" and words & {"max", "maximum"}:
        return "reach"
    if name == "length" and words & _OTHER_LENGTHS:
        return "other"
    if name == "length" and words & _ROLES["length"] == {"km"} and words & _ROLES["other"]:
        return "other"  # such as a loss in dB/km
    if name == "rate" and words & _OTHER_RATES:
        return "other"
    if name == "count" and words & _OTHER_COUNTS:
        return ""
    if name == "count" and words & _ROLES["count"] <= _VAGUE_COUNTS:
        if words - _VAGUE_COUNTS - _COUNT_FILLERS:
            return ""
    return name


def is_length_of_one_span(heading: str, beside: Sequence[str]) -> bool:
    """Tell whether a length is that of one span, in a link whose spans another heading counts."""
    spans_are_counted = any("spans" in tokens(other) for other in beside)
    return role(heading) == "length" and "span" in tokens(heading) and spans_are_counted


def may_count(heading: str) -> bool:
    """Tell whether a heading counts something, though perhaps not lightpaths."""
    return bool(_VAGUE_COUNTS.intersection(tokens(heading)))


def counts_lightpaths(heading: str) -> bool:
    """Tell whether the amounts under a heading are lightpaths, and not traffic."""
    counting = {"count", "lightpaths", "wavelengths", "number", "n"}.intersection(tokens(heading))
    return bool(counting) and role(heading) == "count"


def is_weight(heading: str) -> bool:
    """Tell whether a heading names a weight, which is a link's length if nothing else is."""
    return "weight" in tokens(heading) or "w" in _tokens_before_unit(heading)  # "(W)" is watts


def names_nodes(heading: str) -> bool:
    """Tell whether a heading stands above the names or ids of nodes."""
    words = tokens(heading)
    return bool(words) and all(word in _NODE_WORDS or word in _IDS for word in words)


def part_named(name: str) -> str:
    """Return "nodes", "links" or "demands" if a section's name says so, and otherwise "".

    The last such word decides: ``node_links`` are links, and ``edgeNodes`` are nodes.
    """
    for word in reversed(tokens(name)):
        for part, known in _PARTS.items():
            if word.removesuffix("list") in known.split():
                return part
    return ""


def km_in_unit(heading: str) -> Decimal:
    """Return the km in one unit of a length with this heading."""
    return Decimal(next((_KM[word] for word in tokens(heading) if word in _KM), "1"))


def gigabits(heading: str) -> float | None:
    """Return the Gb/s in one unit of a rate, if the heading names the unit."""
    lowered = heading[:_LONGEST_HEADING].lower().replace("/s", "ps")
    unit = re.search(r"([gmtk]b)(?:it)?ps|gbit", lowered)
    if not unit:
        return None
    return _GIGABITS[unit[1] or "gb"]
