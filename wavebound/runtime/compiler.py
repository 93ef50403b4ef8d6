"""Kernels through Numba: cached on disk, announced once, and compiled when first called."""

import functools
import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
import numpy as np
from numba.core import event
from numba.misc import quicksort

from wavebound.runtime.interpreter import twin, unlimited
from wavebound.runtime.kernel_cache import KernelCache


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


@functools.cache
def _helper(function: Callable[..., Any]) -> Any:
    return numba.njit(error_model="numpy", _nrt=False, forceinline=True)(twin(function, _helper))


@functools.cache
def _kernel(function: Callable[..., Any]) -> Any:
    compiled = numba.njit(nogil=True, error_model="numpy")(twin(function, _helper))
    with suppress(RuntimeError, OSError):  # no cache folder is writable
        compiled._cache = KernelCache(function)
    return compiled


def _signature(arguments: tuple) -> tuple:
    return tuple(numba.typeof(argument) for argument in arguments)


def is_disabled() -> bool:
    """Whether the user has switched Numba off, as by ``NUMBA_DISABLE_JIT=1``."""
    return bool(numba.config.DISABLE_JIT)


def uncompiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return the kernel as plain Python. Its sort breaks ties as Numba's does, unlike NumPy's."""
    sort = quicksort.make_py_quicksort(is_argsort=True, is_np_array=True).run_quicksort
    return unlimited(function, argsort=lambda values: sort(np.asarray(values)))


def is_stored(function: Callable[..., Any], arguments: tuple) -> bool:
    compiled = _kernel(function)
    return compiled._cache.load_overload(_signature(arguments), compiled.targetctx) is not None


def compiled_for(function: Callable[..., Any], arguments: tuple) -> Callable[..., Any]:
    with event.install_listener("numba:compile", _Announcer()):
        _kernel(function).compile(_signature(arguments))
    return _kernel(function)
