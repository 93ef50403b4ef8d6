"""Numba kernels: cached on disk, announced once, and compiled off the clock.

A kernel sees neither the clock nor Ctrl-C, so it keeps its whole state in arrays and is called in
short slices (``Run.slices``). Its result must not depend on where the slices end.
"""

import functools
import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from wavebound.runtime import clock
from wavebound.runtime.kernel_cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])
Array = NDArray[Any]


class _Announcer(event.Listener):
    announced = False

    def on_start(self, _: object) -> None:
        if not _Announcer.announced:
            _Announcer.announced = True
            logging.getLogger("wavebound").warning(
                "compiling kernels; this happens once, and is left out of the time limit"
            )

    def on_end(self, _: object) -> None:
        pass


def helper(function: F) -> F:
    """Compile a function that only kernels call.

    It may not allocate: without reference counting, passing arrays to it costs nothing.
    """
    return cast(F, numba.njit(error_model="numpy", _nrt=False, forceinline=True)(function))


def kernel(function: F) -> F:
    """Compile a function that Python calls. It releases the GIL."""
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    with suppress(RuntimeError, OSError):  # no cache folder is writable
        compiled._cache = KernelCache(function)

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        if not compiled.signatures:
            with clock.paused(), event.install_listener("numba:compile", _Announcer()):
                compiled.compile(tuple(numba.typeof(argument) for argument in arguments))
        return compiled(*arguments)

    return cast(F, call)


def random_state(rng: np.random.Generator) -> Array:
    """The state that ``below`` and ``uniform`` advance."""
    return rng.integers(1, 2**63, size=1, dtype=np.uint64)


@helper
def _bits(state: Array) -> np.uint64:
    """32 random bits, from the high half of a 64-bit linear congruential generator."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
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
