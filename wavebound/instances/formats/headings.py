"""What a column's heading, or a field's name, says that it holds."""

import functools
import re
import unicodedata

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
    "spacing snr osnr power ttl revenue profit dauer seed lat lon latitude longitude "
    "ghz",
    "count": "count demand demands traffic value volume lightpaths requests weight w amount "
    "number n num wavelengths channels connections quantity qty anzahl cantidad "
    "quantidade demanda nombre",
}
_ROLES = {role: set(words.split()) for role, words in _WORDS.items()}
_FILLERS = set("node id name city site idx index no nodo knoten noeud vertex label roadm".split())
_IDS = set("id index idx no nr uid key unnamed indice".split())
_THINGS = set("link edge arc request req connection name label enlace".split())
_KM = {"m": "0.001", "meters": "0.001", "metres": "0.001", "mi": "1.609344", "miles": "1.609344"}


def tokens(heading: str) -> list[str]:
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200])
    bare = "".join(c for c in unicodedata.normalize("NFD", parted) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", bare.lower())


@functools.lru_cache(4096)
def role(heading: str) -> tuple[str, bool]:
    """The role, or "" if it is unknown, and whether the heading says just that."""
    words, bare = tokens(heading), tokens(re.split(r"[(\[]", heading)[0])
    if "ghz" in words:
        return "other", False
    if gigabits(heading):
        return "rate", False
    if _ROLES["slots"] & {*words}:  # "demand (slots)" is a width, and "first slot" is none
        placed = {"first", "last", "start", "end", "time", "initial", "index", "id"} & {*words}
        return "other" if placed else "slots", len(words) == 1
    for name, known in _ROLES.items():
        if "".join(bare) in known:
            return name, "".join(bare) not in ("start", "end", "s", "t", "d")
    plain = [word for word in bare if word not in _FILLERS]
    for end in ("source", "target"):
        unnamed = "".join(word for word in bare if word not in ("id", "name"))
        if "".join(plain) in _ROLES[end] or unnamed in _ROLES[end]:
            return end, False
    if _IDS & {*words[:1], *words[-1:]} and words[:2] != ["no", "of"] or "".join(words) in _THINGS:
        return "id", False
    if heading.strip() == "#":
        return "id", False
    found = (n for n, known in _ROLES.items() if n not in ("source", "target") and known & {*words})
    name = next(found, "")
    return "reach" if name == "length" and {"max", "maximum"} & {*words} else name, False


def km_in_unit(heading: str) -> str:
    """The km in one unit of a length with this heading, as a decimal."""
    return next((_KM[word] for word in tokens(heading) if word in _KM), "1")


def gigabits(heading: str) -> float | None:
    """The Gb/s in one unit of a rate, if the heading names the unit."""
    spelled = heading[:200].lower().replace("/s", "ps")
    units = {"gb": 1, "mb": 1e-3, "tb": 1e3, "kb": 1e-6}
    found = re.search(r"([gmtk]b)(?:it)?ps|(g)bit", spelled)
    return units[found[1] or "gb"] if found else None


def counts_lightpaths(heading: str) -> bool:
    return bool({"count", "lightpaths", "wavelengths", "number", "n"} & {*tokens(heading)})
