"""The heuristics for partial Latin squares, against their guarantees and the paper's figures."""

from statistics import fmean

import pytest
from hypothesis import given
from hypothesis import strategies as st

import wavebound as wb
from tests.support import brute, tiny
from wavebound.heuristics.pls.packing import Packing
from wavebound.heuristics.pls.reinforcement import reinforce
from wavebound.runtime.run import Run


@given(st.integers(0, 10**6))
def test_greedy_and_match_keep_their_guarantees(seed):
    data = tiny.instance("pls", seed)
    for method, factor in {"greedy": 3, "greedy+": 3, "match": 2, "match+": 2}.items():
        assert factor * wb.solve(wb.from_dict(data), method).objective >= brute.optimum(data)


@pytest.mark.parametrize(
    ("method", "factor", "rows"),
    [("greedy", 3, "35040 00314 10502 43251 04135"), ("match", 2, "13004 40102 04351 25043 51430")],
)
def test_the_guarantees_are_tight(method, factor, rows):
    square = wb.PLS([list(map(int, row)) for row in rows.split()])
    assert wb.optimum(square) == factor * wb.solve(square, method).objective > 0


@pytest.mark.parametrize(
    ("density", "expected"),
    [
        (0.2, [89.6, 91.3, 97.7, 99.9, 100]),
        (0.4, [89.5, 92.5, 94.3, 95.9, 99.0]),
        (0.6, [88.0, 89.8, 89.9, 89.8, 92.5]),
        (0.8, [86.8, 87.0, 87.0, 87.0, 87.1]),
    ],
)
def test_final_densities_at_order_nine(density, expected):
    squares = [wb.generate("pls-random", order=9, density=density, seed=s) for s in range(60)]
    for method, percent in zip(["greedy", "greedy+", "match", "match+", "auto"], expected):
        found = fmean(wb.solve(square, method).details["final_density"] for square in squares)
        assert 100 * found == pytest.approx(percent, abs=2), method


def test_combined_is_exact_on_dense_squares_only():
    dense = wb.generate("pls-random", order=8, density=0.7)
    assert wb.solve(dense, "combined").status == "optimal"
    assert wb.solve(dense, "combined", threshold=1).solution == wb.solve(dense, "match+").solution


@given(st.integers(0, 10**6), st.sampled_from(["row", "column"]))
def test_match_by_rows_and_columns(seed, by):
    data = tiny.instance("pls", seed)
    for method in ("match", "match+"):
        assert 2 * wb.solve(wb.from_dict(data), method, by=by).objective >= brute.optimum(data)


def test_lp_rounding_in_expectation():
    square = wb.generate("pls-random", order=7, density=0.3)
    added = fmean(wb.solve(square, "lp-rounding", seed=seed).objective for seed in range(40))
    assert added >= 0.632 * wb.optimum(square)


def test_reinforced_beliefs_complete_a_square():
    square = wb.generate("pls-holes", order=25, density=0.45)
    run = Run(square, 60)
    run.offer(wb.solve(square, "greedy").solution)
    run.prove(int((square.grid == 0).sum()))
    reinforce(Packing(square), run)
    assert run.closed
