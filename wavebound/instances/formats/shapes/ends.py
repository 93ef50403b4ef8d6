"""Which columns of a list of links are the ends, where no header says so."""

from collections.abc import Iterable

from wavebound.instances.formats.doubt import Doubt
from wavebound.instances.formats.tables import headings
from wavebound.instances.formats.tables.columns import Columns
from wavebound.instances.formats.tables.table import is_integer, is_number, to_integer
from wavebound.problems.errors import InputError

Pairs = list[tuple[str, str]]

# Columns are plausible as ends if this share of the links is distinct. Parallel links are rare.
_DISTINCT_SHARE = 0.75
# A table with more columns and rows than this, and ids, may have its ends anywhere.
_SMALL_TABLE = 4


def nodes_of(pairs: Iterable[tuple[str, str]]) -> set[str]:
    return {end for pair in pairs for end in pair}


def count_components(pairs: Pairs) -> int:
    """Count the connected components of the network with these links, by union-find."""
    leader = {node: node for node in nodes_of(pairs)}

    def find(node: str) -> str:
        while leader[node] != node:
            leader[node] = leader[leader[node]]
            node = leader[node]
        return node

    for u, v in pairs:
        leader[find(u)] = find(v)
    return len({find(node) for node in leader})


def has_loop(pairs: Pairs) -> bool:
    return any(u == v for u, v in pairs)


def is_gapless(words: Iterable[str]) -> bool:
    """Tell whether the words are all the numbers from 0 or 1 up to some number."""
    numbers = {to_integer(word) for word in words}
    return any(numbers == set(range(first, first + len(numbers))) for first in (0, 1))


def with_ends(found: Columns) -> Columns:
    """Give the ends their columns: the first two, or the two after a column of ids."""
    if found.has_ends:
        return found
    found = found.without_roles("source", "target")
    free = found.free
    if len(free) < 2:
        raise Doubt("a link needs two columns")
    plain = found.with_roles(source=free[0], target=free[1])
    if len(free) < 3 or len(found.rows) < 2 or found.has("id"):
        return plain
    shifted = found.with_roles(id=free[0], source=free[1], target=free[2])
    first, second, third = (found.column(i) for i in free[:3])
    if not all(third) or _are_numbers(second) != _are_numbers(third):
        return plain
    if _is_keyword(first, second, third):
        return shifted
    if len(set(first)) < len(first):
        return plain  # ids do not repeat
    if _are_numbers(first) and _are_numbers(third):
        return _among_numbers(found, plain, shifted)
    never_a_node = set(first).isdisjoint(second + third)
    if never_a_node and (set(second) & set(third) or found.numbers_rows(free[0])):
        return shifted
    return plain


def _are_numbers(cells: list[str]) -> bool:
    return all(is_number(cell) for cell in cells if cell)


def _is_keyword(first: list[str], second: list[str], third: list[str]) -> bool:
    """Tell whether one word starts every row, as in ``link 1 2``, and is not the hub of a star."""
    if len(set(first)) > 1 or _are_numbers(first) or set(second).isdisjoint(third):
        return False
    is_known = first[0] in ("e", "a") or headings.role(first[0]) == "id"
    return is_known or len(set(second)) < len(second)


def _is_plausible(pairs: Pairs) -> bool:
    """Tell whether the links make a connected network without loops, and with few repeats."""
    few_repeats = len(set(pairs)) >= _DISTINCT_SHARE * len(pairs)
    return few_repeats and not has_loop(pairs) and count_components(pairs) == 1


def _among_numbers(found: Columns, plain: Columns, shifted: Columns) -> Columns:
    """Choose between ``source target length`` and ``id source target``, when all are numbers."""
    free = found.free
    numbered = found.numbers_rows(free[0])
    is_large = min(len(free), len(found.rows)) > _SMALL_TABLE
    if is_large and numbered and not _is_plausible(shifted.ends()):
        raise InputError(
            "the first column numbers the rows, and nothing says which columns are the ends; "
            "name them, as in --columns source=4,target=5"
        )
    if not _may_follow_ids(shifted, numbered):
        return plain
    if has_loop(plain.ends()):
        return shifted
    if not _is_plausible(shifted.ends()):
        return plain
    with_id = "id,source,target,length" if len(free) > 3 else "id,source,target"
    raise InputError(
        "it is ambiguous whether the first column is an id or a node; "
        f"settle it with --columns {with_id} or --columns source,target,length"
    )


def _may_follow_ids(shifted: Columns, numbered: bool) -> bool:
    """Tell whether the second and third columns look like the nodes of one network."""
    ids, sources, targets = shifted.of("id"), shifted.of("source"), shifted.of("target")
    if not all(map(is_integer, targets)) or has_loop(shifted.ends()):
        return False
    shared = set(sources) & set(targets)
    if is_gapless(sources + targets):
        return numbered or bool(shared)
    is_ring = sources == [*ids[1:], ids[0]]
    return numbered and 2 * len(shared) >= len(set(targets)) and not is_ring
