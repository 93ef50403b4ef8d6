"""Rows that each hold a node and its neighbors."""

from wavebound.instances.formats.tables.table import Row


def without_colons(rows: list[Row]) -> list[Row]:
    """Remove the colon from ``a: b c``. The node is "" where nothing stands before the colon."""
    cleaned = []
    for row in rows:
        node, *others = (word.removesuffix(",") or word for word in row.words)
        if others[:1] == [":"]:
            others = others[1:]
        elif ": " in node:  # commas part the cells, as in "a: b, c"
            node, _, first = node.partition(": ")
            others = [first.strip(), *others]
        cleaned.append(Row(row.line, [node.removesuffix(":").strip(), *others]))
    return cleaned


def are_neighbor_lists(rows: list[Row]) -> bool:
    """Tell whether each node has one row, and something shows that the rest are its neighbors.

    The signs are that the lists are mutual, that the last is empty as networkx writes it, or that
    lists of different lengths follow colons.
    """
    if len({row.words[0] for row in rows}) < len(rows):
        return False
    cleaned = without_colons(rows)
    lists = {row.cells[0]: set(row.cells[1:]) for row in cleaned}
    lengths = {len(row.cells) for row in cleaned}
    if "" in lists or len(lists) < len(rows) or max(lengths, default=0) < 3:
        return False
    if any(node in others for node, others in lists.items()):
        return False
    named = set().union(*lists.values())
    have_colons = all(":" in "".join(row.words[:2]) for row in rows)
    if have_colons and len(lengths) > 1 and 2 * len(named & lists.keys()) >= len(named):
        return True
    if not named <= lists.keys():
        return False
    mutual = all(node in lists[other] for node, others in lists.items() for other in others)
    return mutual or len(cleaned[-1].cells) == 1
