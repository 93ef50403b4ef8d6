"""Extend a partial Latin square by the most weight, where each cell has a weight."""

from numpy.random import Generator

import wavebound as wb


class WeightedPLS(wb.PLS):
    problem = "weighted-pls"
    unit = "weight added"
    weights: list[list[int]] | None = None  # a matrix like the grid; by default, 1 for each cell

    @staticmethod
    def random_fields(square: wb.PLS, rng: Generator) -> dict[str, object]:
        """Draw weights from 1 to 9, for ``generate`` and ``hunt``."""
        return {"weights": rng.integers(1, 10, size=square.grid.shape).tolist()}


def placements(square: WeightedPLS) -> wb.Placements:
    if square.weights is None:
        return wb.Placements()
    if [len(row) for row in square.weights] != [square.order] * square.order:
        raise wb.InputError(f"weights: expected {square.order} rows of {square.order} numbers")
    # Each cell is a request, and they are numbered row by row.
    return wb.Placements(values=[weight for row in square.weights for weight in row])


wb.declare_variant(WeightedPLS, placements=placements)
