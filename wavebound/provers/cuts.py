"""Zero-half cuts: sets of rows whose sum has even coefficients and an odd right side."""

from collections.abc import Iterator

import numpy as np

from wavebound.solvers.highs import Vector
from wavebound.verifier.duals import Inequality, halved


def violated(
    rows: list[Inequality], usable: list[int], x: Vector, rng: np.random.Generator
) -> list[list[int]]:
    """The deepest cuts that Gaussian elimination modulo 2 finds. ``x[v]`` is the variable v."""
    values = x.tolist()
    slack = {i: rows[i][1] - sum(c * values[v] for c, v in rows[i][0]) for i in usable}
    # Eliminating the largest variables first leaves the cheapest ones with odd coefficients.
    support = [v for v in np.argsort(-x * rng.uniform(0.8, 1, len(x))).tolist() if values[v] > 1e-6]
    bit = {v: 1 << place for place, v in enumerate(support)}
    costs = [values[v] for v in support]
    tight = sorted(
        (i for i in usable if slack[i] < 0.2),
        key=lambda i: (round(slack[i], 3), len(rows[i][0]), rng.random()),
    )
    work = [
        [sum(bit.get(v, 0) for c, v in rows[i][0] if c % 2), 1 << place, rows[i][1] % 2]
        for place, i in enumerate(tight)
    ]
    found: set[int] = set()
    waiting = work[:]
    for place in range(len(support)):
        having = [row for row in waiting if row[0] >> place & 1]
        if not having:
            continue
        pivot = min(having, key=lambda row: row[1].bit_count())
        waiting.remove(pivot)
        for row in having:
            if row is not pivot:
                row[:] = row[0] ^ pivot[0], row[1] ^ pivot[1], row[2] ^ pivot[2]
                if (
                    row[2]
                    and row[0].bit_count() < 30
                    and sum(costs[j] for j in _bits(row[0])) < 0.95
                ):
                    found.add(row[1])
    ranked = []
    for members in found:
        chosen = [tight[j] for j in _bits(members)]
        terms, most = halved(rows, chosen)
        depth = (sum(c * values[v] for c, v in terms) - most) / max(
            1, sum(c * c for c, _ in terms)
        ) ** 0.5
        if depth > 0.004:
            ranked.append((-depth, chosen))
    return [chosen for _, chosen in sorted(ranked)[:30]]


def _bits(number: int) -> Iterator[int]:
    while number:
        yield (number & -number).bit_length() - 1
        number &= number - 1
