"""Small random integer programs, each with its optimum by enumeration."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np

from wavebound.solvers.program import Program

# The largest coefficient of a draw. MILP solvers are trusted up to 1,000.
SIZES = (1, 3, 20, 20, 100, 1000, 9000)
MOST_POINTS = 20_000


def draw(seed):
    """Return a program and its optimum, which is None if it has no solution.

    Its rows are equations, ranges and inequalities that lie near one point. A third of the
    programs have a continuous column, which pays for the excess of one more row.
    """
    rng = random.Random(seed)
    size = rng.choice(SIZES)
    domains = _domains(rng)
    points = np.array(list(itertools.product(*domains)))

    def coefficients():
        return [rng.randint(-size, size) if rng.random() < 0.8 else 0 for _ in domains]

    program = Program()
    costs = coefficients()
    for cost, domain in zip(costs, domains):
        program.column(cost, domain[0], domain[-1], integer=True)
    planted = rng.choice(points)
    feasible = np.ones(len(points), bool)
    for _ in range(rng.randint(1, 5)):
        row = coefficients()
        low, high = _limits(rng, int(planted @ row), size)
        program.row([(j, a) for j, a in enumerate(row) if a], low, high)
        feasible &= (low <= points @ row) & (points @ row <= high)

    objectives = points @ costs
    share = 1
    if rng.random() < 1 / 3:
        row, share, price = coefficients(), rng.randint(1, 7), rng.randint(1, size)
        terms = [(j, a) for j, a in enumerate(row) if a]
        program.row([*terms, (program.column(price), -share)], high=0)
        objectives = share * objectives + price * np.maximum(0, points @ row)
    if not feasible.any():
        return program, None
    return program, Fraction(int(objectives[feasible].min()), share)


def _domains(rng):
    choices = rng.choice([[range(2)], [range(2), range(-1, 3)], [range(2), range(4), range(-3, 6)]])
    domains = [rng.choice(choices) for _ in range(rng.randint(3, 14))]
    while math.prod(map(len, domains)) > MOST_POINTS:
        domains.pop()
    return domains


def _limits(rng, near, size):
    if rng.random() < 0.1:  # the row may then cut off the planted point
        near += rng.randint(-size, size)
    slack = rng.randint(0, size)
    ranged = (near - rng.randint(0, 2), near + rng.randint(0, 2))
    return rng.choice([(near, near), ranged, (near - slack, math.inf), (-math.inf, near + slack)])
