"""Oracle calls, routers and huge instances: python -m benchmarks.oracle [calls|slr|scale]."""

import sys
import time
from collections.abc import Callable
from itertools import product

import wavebound as wb
from benchmarks import textbook
from benchmarks.measure import JsonObject, isolated

# Ten times the cells, paths or requests of each problem's largest instance in the proof suite.
_BACKBONE = {"network": "topohub:sndlib/cost266", "paths": 30_000, "capacity": 80}
_LARGE: list[tuple[str, JsonObject]] = [
    ("pls-random", {"order": 127, "density": 0.8}),
    ("tree-full", {"depth": 8, "load": 80}),
    ("fiber-routed", {**_BACKBONE, "problem": "min-fiber"}),
    ("fiber-routed", {**_BACKBONE, "problem": "min-conversion"}),
    ("slr-biconnected", {"nodes": 140, "requests": 800}),
]
# One in this many squares is solved beforehand, which loads the libraries and the compiled code.
_WARM_UP_STEP = 7


def _by_textbook(square: JsonObject) -> int | None:
    return textbook.solve(square, time_limit=60).objective


def _by_wavebound(square: JsonObject) -> int | None:
    return wb.optimum(wb.PLS(square["grid"]))


def _rate(
    name: str, solve: Callable[[JsonObject], int | None], squares: list[JsonObject]
) -> tuple[float, list[int | None]]:
    """Print and return the squares solved in a second, and return their optima too."""
    for square in squares[::_WARM_UP_STEP]:
        solve(square)
    started = time.perf_counter()
    optima = [solve(square) for square in squares]
    rate = len(squares) / (time.perf_counter() - started)
    print(f"{name:<10}{rate:8.0f} squares a second")
    return rate, optima


def calls() -> None:
    """Find the optima of many small squares, beside the textbook model."""
    squares = []
    for order, density, seed in product(range(4, 10), (0.2, 0.4, 0.6, 0.8), range(25)):
        squares.append(wb.generate("pls-random", order=order, density=density, seed=seed).to_dict())
    textbook_rate, textbook_optima = _rate("textbook", _by_textbook, squares)
    rate, optima = _rate("wavebound", _by_wavebound, squares)
    print(f"{rate / textbook_rate:.0f} times; the optima agree: {optima == textbook_optima}")


def slr() -> None:
    """Run auto beside LONCA, on networks of the size that LONCA's paper uses."""
    for multiplicity, seed in product((1, 2), range(2)):
        instance = wb.generate(
            "slr-biconnected", requests=500, multiplicity=multiplicity, seed=seed
        )
        lonca = wb.solve(instance, "lonca").objective
        auto = wb.solve(instance, time_limit=20)
        assert lonca is not None and auto.objective is not None
        gain = auto.objective / lonca - 1
        print(
            f"m = {multiplicity}: lonca {lonca}, auto {auto.objective} ({gain:+.1%}), "
            f"bound {auto.bound}",
            flush=True,
        )


def _solve_large(family: str, settings: JsonObject) -> list[str]:
    instance = wb.generate(family, **settings)
    at_once = wb.solve(instance, time_limit=0)
    later = wb.solve(instance, time_limit=10)
    return [repr(instance), repr(at_once), repr(later)]


def scale() -> None:
    """Run auto on huge instances. The baseline is its first answer, with no time at all."""
    for family, settings in _LARGE:
        lines, peak = isolated(_solve_large, family, settings)
        print(*lines, f"{peak} MB", sep="\n  ", flush=True)


if __name__ == "__main__":
    parts = {"calls": calls, "slr": slr, "scale": scale}
    for part in sys.argv[1:] or parts:
        parts[part]()
