"""Kernels: functions that are interpreted while that is quicker, and then compiled, off the clock.

A kernel sees neither the clock nor Ctrl-C, so it keeps its whole state in arrays and is called in
short slices (``Run.slices``). Its result must not depend on where the slices end.
Where Numba is switched off, kernels stay interpreted, and their time counts.
"""

import functools
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from wavebound.runtime import clock, interpreter

F = TypeVar("F", bound=Callable[..., Any])
Array = NDArray[Any]
# How long a process interprets kernels in all: before it looks for stored code, which costs loading
# Numba, and before it compiles.
_BEFORE_LOADING, _BEFORE_COMPILING = 0.4, 2.0
_interpreted = 0.0


def always_compile() -> None:
    """From here on, so that measured times are those of the compiled code."""
    global _interpreted
    _interpreted = _BEFORE_COMPILING


def helper(function: F) -> F:
    """Mark a function that only kernels call.

    It may not allocate: without reference counting, passing arrays to it costs nothing.
    """
    function.is_helper = True  # type: ignore[attr-defined]
    return function


def _interpret(function: Callable[..., Any], arguments: tuple, allowance: float) -> Any:
    global _interpreted
    started = time.perf_counter()
    try:
        return interpreter.interpret(function, arguments, allowance - _interpreted)
    finally:
        _interpreted += time.perf_counter() - started


def kernel(function: F) -> F:
    """Mark a function that Python calls. Once compiled, it releases the GIL."""
    compiled: Callable[..., Any] | None = None

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal compiled
        if compiled is None:
            with clock.paused():
                with suppress(interpreter.GaveUp):
                    return _interpret(function, arguments, _BEFORE_LOADING)
                from wavebound.runtime import compiler

                if compiler.is_disabled():
                    compiled = compiler.uncompiled(function)
                else:
                    with suppress(interpreter.GaveUp):
                        early = _interpreted < _BEFORE_COMPILING
                        if early and not compiler.is_stored(function, arguments):
                            return _interpret(function, arguments, _BEFORE_COMPILING)
                    compiled = compiler.compiled_for(function, arguments)
        return compiled(*arguments)

    return cast(F, call)


def random_state(rng: np.random.Generator) -> Array:
    """The state that ``below`` and ``uniform`` advance."""
    return rng.integers(1, 2**63, size=1, dtype=np.uint64)


@helper
def _bits(state: Array) -> np.uint64:
    """32 random bits, from the high half of a 64-bit linear congruential generator."""
    advanced = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    state[0] = advanced & np.uint64(0xFFFFFFFFFFFFFFFF)
    return state[0] >> np.uint64(32)


@helper
def below(state: Array, count: int) -> Any:
    """A random integer in ``range(count)``."""
    return np.int64((_bits(state) * np.uint64(count)) >> np.uint64(32))


@helper
def uniform(state: Array) -> Any:
    """A random number in (0, 1)."""
    return (_bits(state) + 0.5) / 4294967296.0


def packed(rows: Sequence[Sequence[int]]) -> tuple[Array, Array]:
    """Ragged rows as two arrays: row i is ``values[start[i]:start[i + 1]]``."""
    start = np.zeros(len(rows) + 1, dtype=np.int64)
    np.cumsum(np.fromiter(map(len, rows), np.int64, len(rows)), out=start[1:])
    return start, np.fromiter(chain.from_iterable(rows), np.int32, int(start[-1]))


def transposed(start: Array, values: Array, columns: int) -> tuple[Array, Array]:
    """For each value in ``range(columns)``, the packed rows that hold it."""
    rows = np.repeat(np.arange(len(start) - 1, dtype=np.int32), np.diff(start))
    first = np.zeros(columns + 1, dtype=np.int64)
    np.cumsum(np.bincount(values, minlength=columns), out=first[1:])
    return first, rows[np.argsort(values, kind="stable")]
