"""The ways in which a request can load a *window*, which is a few arcs that a bound watches.

``models.cpsat.rsa_loads`` chooses one of them for each request, and so splits none.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from wavebound.bounds.rsa.routes import Walk, kinds, longest_reach
from wavebound.problems.rsa import RSA
from wavebound.runtime.run import Run


class Pattern(NamedTuple):
    """A way to load a window: ``slots`` on some ``arcs``, given as bits by their place in it."""

    slots: int
    arcs: int


class _WindowWalk(NamedTuple):
    length: int
    arcs: int  # the arcs of the window that it takes, as bits
    walk: Walk


def patterns(instance: RSA, window: Sequence[int], run: Run) -> list[dict[Pattern, Walk]]:
    """Find for each kind the minimal ways to load a window of arcs, each with a walk that does so.

    A pattern is left out if another one takes no other arcs and no more slots. A routing can always
    swap it for that one without raising any load in the window.
    """
    bit_of_arc = {arc: 1 << place for place, arc in enumerate(window)}
    reach_limit = longest_reach(instance)
    from_source: dict[int, dict[int, list[_WindowWalk]]] = {}
    found = []
    for kind in kinds(instance):
        source, target = instance.endpoints[kind[0]]
        if source not in from_source:
            from_source[source] = _window_walks(instance, source, bit_of_arc, reach_limit, run)
        options = _options_within_reach(instance, kind[0], from_source[source][target])
        found.append(_minimal_patterns(options))
    return found


def _window_walks(
    instance: RSA, source: int, bit_of_arc: dict[int, int], reach: int, run: Run
) -> dict[int, list[_WindowWalk]]:
    """Find for each node the walks within reach that are minimal in length and arcs of the window.

    Walks leave the heap by rising length. So one is dropped if a walk that was kept at its end
    takes no other arcs of the window.
    """
    network = instance.network
    units = instance.units
    kept: dict[int, list[_WindowWalk]] = defaultdict(list)
    heap = [_WindowWalk(0, 0, (source,))]
    while heap:
        current = heapq.heappop(heap)
        node = current.walk[-1]
        unused = ~current.arcs
        if not all(other.arcs & unused for other in kept[node]):
            continue
        run.checkpoint()
        kept[node].append(current)
        for neighbor in network.neighbors[node]:
            arc = network.arc[node, neighbor]
            length = current.length + units[arc]
            if length <= reach:
                arcs = current.arcs | bit_of_arc.get(arc, 0)
                heapq.heappush(heap, _WindowWalk(length, arcs, (*current.walk, neighbor)))
    return kept


def _options_within_reach(
    instance: RSA, request: int, walks: list[_WindowWalk]
) -> Iterator[tuple[Pattern, Walk]]:
    for slots, reach in instance.choices[request]:
        for length, arcs, walk in walks:
            if length <= reach:
                yield Pattern(slots, arcs), walk


def _minimal_patterns(options: Iterator[tuple[Pattern, Walk]]) -> dict[Pattern, Walk]:
    """Drop the patterns that another makes needless. Such another one always sorts earlier."""

    def size(option: tuple[Pattern, Walk]) -> tuple[int, int]:
        pattern, _ = option
        return pattern.arcs.bit_count(), pattern.slots

    minimal: dict[Pattern, Walk] = {}
    for pattern, walk in sorted(options, key=size):
        if pattern.arcs == 0:
            # A walk around the window loads nothing, whatever its width.
            return {Pattern(slots=0, arcs=0): walk}
        unused = ~pattern.arcs
        if not any(kept.arcs & unused == 0 and kept.slots <= pattern.slots for kept in minimal):
            minimal[pattern] = walk
    return minimal
