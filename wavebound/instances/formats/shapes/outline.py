"""Which parts of a JSON or XML document are the links, the nodes and the demands."""

from collections.abc import Mapping

from wavebound.instances.formats import notices
from wavebound.instances.formats.shapes.document import (
    Part,
    is_length,
    is_section,
    parts_in,
    with_plain_ends,
)
from wavebound.instances.formats.tables import headings
from wavebound.problems.errors import InputError

# Of several lists of demands, the one with the earliest of these names is read.
_DEMANDS_FIRST = ("demands", "requests", "traffic", "services")
# Links with one of these words in their key are carried by the network, and are not its fibers.
_OVERLAY = {"virtual", "logical", "ip"}
# A text under one of these keys names a network, which the document need not hold.
_NETWORK_NAMES = {"topology", "network"}


class Outline:
    """Every part of a document, and which of them are the links, the nodes and the demands."""

    def __init__(self, document: object) -> None:
        self.parts = list(parts_in(document, (), ""))
        self._top_level: Mapping[str, object] = document if isinstance(document, Mapping) else {}

    def links(self) -> Part | None:
        """Return the part that holds the network. One whose key says so comes first.

        Raises:
            InputError: Two parts may be the network.
        """
        possible = [part for part in self.parts if part.may_be_network]
        named = [part for part in self.parts if part.named == "links"]
        readable = [part for part in named if part in possible and not _is_overlay(part)]
        # "fiber_links" competes with "links", but "link_groups" only says something about them.
        candidates = [part for part in readable if is_section(part.path[-1])] or readable
        candidates = candidates or named[:1] + possible
        if not candidates:
            return None
        first, *others = candidates
        others += [part for part in named if part in possible and _is_overlay(part)]
        others += [part for part in possible if _is_written_like(part, first)]
        for other in others:
            if other.entries != first.entries and not (readable and _yields_to(other, first)):
                raise InputError(
                    f"both {first.name!r} and {other.name!r} may be the network; keep one in the "
                    "file, or call the network 'links' and any demands 'demands'"
                )
        self._refuse_connections_of_named_network(first)
        return first

    def _refuse_connections_of_named_network(self, links: Part) -> None:
        """Refuse bare "connections" beside a network's name, since they may be its requests."""
        if links.name.lower() != "connections" or links.form == "neighbors":
            return
        if _has_lengths(links) or self.nodes(links) is not None:
            return
        for key, value in self._top_level.items():
            if key.lower() in _NETWORK_NAMES and isinstance(value, str):
                raise InputError(
                    f"{key!r} names a network, so {links.name!r} may be its links or its demands; "
                    "call them 'links', or give this file with --demands"
                )

    def nodes(self, links: Part) -> Part | None:
        """Return the list of nodes that stands nearest to the links."""

        def rank(part: Part) -> tuple[bool, bool]:
            return part.path[:-1] != links.path[:-1], part.path[-1].lower() != "nodes"

        listed = [part for part in self.parts if part.named == "nodes" and part is not links]
        whole = [part for part in listed if len(headings.tokens(part.path[-1])) == 1]
        whole += [part for part in listed if part.path[-1].lower().endswith(("list", "data"))]
        return min(whole, key=rank, default=None)

    def demands(self) -> Part | None:
        """Return the list of demands.

        Raises:
            InputError: There are several, and their names do not say which to read.
        """
        listed = [part for part in self.parts if part.named == "demands"]
        # Services without ends are a catalog of bit rates.
        listed = [part for part in listed if (part.path, part.form) != (("services",), "records")]
        for key in _DEMANDS_FIRST:
            for part in listed:
                if part.path in ((key,), ("graph", key)):
                    _refuse_further_demands(part, listed)
                    return part
        listed = [part for part in listed if part.form != "records"]
        if len(listed) > 1:
            names = notices.listed([part.name for part in listed])
            raise InputError(f"the file has several lists of demands ({names}); keep one")
        return listed[0] if listed else None


def _refuse_further_demands(demands: Part, listed: list[Part]) -> None:
    """Refuse a list such as "new_demands" beside "demands", if it has other pairs of nodes."""
    for other in listed:
        is_namesake = headings.tokens(other.path[-1])[-1:] == [demands.path[-1]]
        if is_namesake and not _pairs(other) <= _pairs(demands):
            raise InputError(
                f"both {demands.name!r} and {other.name!r} hold demands; join them, or keep one"
            )


def _is_overlay(part: Part) -> bool:
    return bool(_OVERLAY.intersection(headings.tokens(part.path[-1])))


def _records(part: Part) -> list[dict[str, object]]:
    """Return a part's entries with plain ends, or nothing unless every entry has ends."""
    records = []
    for entry in part.entries:
        record = with_plain_ends(entry) if isinstance(entry, Mapping) else None
        if record is None:
            return []
        records.append(record)
    return records


def _has_lengths(part: Part) -> bool:
    return any(is_length(key) for record in _records(part) for key in record)


def _pairs(part: Part) -> set[frozenset[str]]:
    return {frozenset(str(record[end]) for end in headings.ENDS) for record in _records(part)}


def _yields_to(part: Part, links: Part) -> bool:
    """Tell whether a part is plainly not the network, given these links beside it.

    That is an overlay without lengths beside links that have them, or a list that only repeats
    some of the links, such as those that have failed.
    """
    if _is_overlay(part):
        return _has_lengths(links) and not _has_lengths(part)
    pairs = _pairs(part)
    return bool(pairs) and pairs < _pairs(links)


def _is_written_like(part: Part, links: Part) -> bool:
    """Tell whether a part's entries have the same fields as the links, with a length among them."""
    if part is links or not _has_lengths(part) or not _has_lengths(links):
        return False
    return _records(part)[0].keys() == _records(links)[0].keys()
