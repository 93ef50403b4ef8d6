"""Kernels: functions that are interpreted while that is quicker, and then compiled, off the clock.

A *kernel* is an inner loop of a search, which Numba can compile. "Off the clock" means that the
time counts toward no time limit (see ``clock``). A kernel sees neither the clock nor Ctrl-C, so it
keeps its whole state in arrays and is called in short slices (``Run.slices``). Its result must not
depend on where the slices end. Where Numba is switched off, kernels stay interpreted, and their
time counts.

This module also has what most kernels share: random numbers, and lists of lists as arrays.
"""

import functools
import time
from collections.abc import Sequence
from contextlib import suppress
from itertools import chain
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from wavebound.runtime import clock, interpreter
from wavebound.runtime.interpreter import Arguments, Function

FunctionT = TypeVar("FunctionT", bound=Function)
Array = NDArray[Any]

# A process interprets kernels for this long in all before it loads Numba to look for stored code.
# That is about what loading would cost.
_SECONDS_BEFORE_LOADING = 0.4
# Without stored code it goes on until this total, which is about what compiling would cost.
_SECONDS_BEFORE_COMPILING = 2.0

# Knuth's 64-bit linear congruential generator. Only the high half of its state is random enough.
_MULTIPLIER = 6364136223846793005
_INCREMENT = 1442695040888963407
_STATE_MASK = 0xFFFFFFFFFFFFFFFF
_RANDOM_BITS = 32
_RANDOM_VALUES = 2.0**_RANDOM_BITS

_interpreted_seconds = 0.0


def kernel(function: FunctionT) -> FunctionT:
    """Mark a function that Python calls. Once compiled, it releases the GIL."""
    compiled: Function | None = None

    @functools.wraps(function)
    def call(*arguments: object) -> object:
        nonlocal compiled
        if compiled is None:
            with clock.paused():
                with suppress(interpreter.GaveUp):
                    return _interpret(function, arguments, _SECONDS_BEFORE_LOADING)
                if _should_keep_interpreting(function, arguments):
                    with suppress(interpreter.GaveUp):
                        return _interpret(function, arguments, _SECONDS_BEFORE_COMPILING)
                compiled = _compile(function, arguments)
        return compiled(*arguments)

    return cast(FunctionT, call)


def helper(function: FunctionT) -> FunctionT:
    """Mark a function that only kernels and other helpers call.

    It may not allocate. In return it counts no references, so passing arrays to it costs nothing.
    """
    vars(function)["is_helper"] = True
    return function


def always_compile() -> None:
    """Stop interpreting kernels, so that measured times are those of the compiled code."""
    global _interpreted_seconds
    _interpreted_seconds = _SECONDS_BEFORE_COMPILING


def _interpret(function: Function, arguments: Arguments, allowance: float) -> object:
    """Interpret one call, unless the process reaches ``allowance`` seconds of interpreting."""
    global _interpreted_seconds
    started = time.perf_counter()
    try:
        return interpreter.interpret(function, arguments, allowance - _interpreted_seconds)
    finally:
        _interpreted_seconds += time.perf_counter() - started


def _should_keep_interpreting(function: Function, arguments: Arguments) -> bool:
    """Tell whether the kernel would have to be compiled, and it is too early for that."""
    from wavebound.runtime import compiler  # loads Numba

    if compiler.is_disabled() or _interpreted_seconds >= _SECONDS_BEFORE_COMPILING:
        return False
    return not compiler.is_stored(function, arguments)


def _compile(function: Function, arguments: Arguments) -> Function:
    from wavebound.runtime import compiler  # loads Numba

    if compiler.is_disabled():
        return compiler.uncompiled(function)
    return compiler.compiled_for(function, arguments)


def random_state(rng: np.random.Generator) -> Array:
    """Draw the state of a kernel's random numbers, which ``below`` and ``uniform`` advance."""
    return rng.integers(1, 2**63, size=1, dtype=np.uint64)


@helper
def _random_bits(state: Array) -> np.uint64:
    """Advance the state, and return its 32 high bits."""
    advanced = state[0] * np.uint64(_MULTIPLIER) + np.uint64(_INCREMENT)
    state[0] = advanced & np.uint64(_STATE_MASK)  # interpreted integers do not wrap around
    return state[0] >> np.uint64(_RANDOM_BITS)


@helper
def below(state: Array, count: int) -> Any:
    """Draw an integer from ``range(count)``, by a product and a shift in place of a division."""
    return np.int64((_random_bits(state) * np.uint64(count)) >> np.uint64(_RANDOM_BITS))


@helper
def uniform(state: Array) -> float:
    """Draw a number strictly between 0 and 1, so that its logarithm is finite."""
    return (_random_bits(state) + 0.5) / _RANDOM_VALUES


def packed(rows: Sequence[Sequence[int]]) -> tuple[Array, Array]:
    """Pack rows of different lengths into ``(start, values)``.

    Row i is then ``values[start[i]:start[i + 1]]``.
    """
    lengths = np.fromiter(map(len, rows), np.int64, count=len(rows))
    start = _starts(lengths)
    values = np.fromiter(chain.from_iterable(rows), np.int32, count=int(start[-1]))
    return start, values


def transposed(start: Array, values: Array, columns: int) -> tuple[Array, Array]:
    """List, for each value in ``range(columns)``, the packed rows that hold it.

    The lists are packed in turn, and each is in increasing order.
    """
    row_numbers = np.arange(len(start) - 1, dtype=np.int32)
    row_of_entry = np.repeat(row_numbers, np.diff(start))
    occurrences = np.bincount(values, minlength=columns)
    return _starts(occurrences), row_of_entry[np.argsort(values, kind="stable")]


def _starts(lengths: Array) -> Array:
    """Return where each row starts if rows of these lengths are joined, and where the last ends."""
    start = np.zeros(len(lengths) + 1, dtype=np.int64)
    np.cumsum(lengths, out=start[1:])
    return start
