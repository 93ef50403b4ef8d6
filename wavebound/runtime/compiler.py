"""Compiling kernels with Numba, and finding those that were compiled before.

A *kernel* is an inner loop that Python calls, and a *helper* is a function that only kernels and
other helpers call. The decorators in ``jit`` mark both.

Importing this module loads Numba, which is slow, so ``jit`` does that only when it must.
"""

import functools
import logging
from contextlib import suppress

import numba
import numpy as np
from numba.core import event, registry, types
from numba.misc import quicksort

from wavebound.runtime import interpreter
from wavebound.runtime.interpreter import Arguments, Function
from wavebound.runtime.kernel_cache import KernelCache


def is_disabled() -> bool:
    """Tell whether the user has switched Numba off, as by ``NUMBA_DISABLE_JIT=1``."""
    return bool(numba.config.DISABLE_JIT)


def uncompiled(function: Function) -> Function:
    """Return the kernel as plain Python, for use where Numba is switched off.

    Its ``np.argsort`` is Numba's own sort, since NumPy's breaks ties otherwise and would change the
    kernel's result.
    """
    argsort = quicksort.make_py_quicksort(is_argsort=True, is_np_array=True).run_quicksort
    return interpreter.unlimited(function, argsort=lambda values: argsort(np.asarray(values)))


def is_stored(function: Function, arguments: Arguments) -> bool:
    """Tell whether the disk has the kernel's code for arguments of these types."""
    dispatcher = _as_kernel(function)
    stored = dispatcher._cache.load_overload(_signature(arguments), dispatcher.targetctx)
    return stored is not None


def compiled_for(function: Function, arguments: Arguments) -> Function:
    """Return the kernel, with its code for arguments of these types loaded or compiled."""
    dispatcher = _as_kernel(function)
    with event.install_listener("numba:compile", _Announcer()):
        dispatcher.compile(_signature(arguments))
    return dispatcher


def _signature(arguments: Arguments) -> tuple[types.Type, ...]:
    return tuple(numba.typeof(argument) for argument in arguments)


@functools.cache
def _as_kernel(function: Function) -> registry.CPUDispatcher:
    """Wrap a kernel for Numba, together with the helpers that it calls. Nothing is compiled yet."""
    # NumPy's error model leaves out the test for zero before each division.
    njit = numba.njit(nogil=True, error_model="numpy")
    dispatcher = njit(interpreter.rebound(function, _as_helper))
    with suppress(RuntimeError, OSError):  # no cache folder is writable
        dispatcher._cache = KernelCache(function)
    return dispatcher


@functools.cache
def _as_helper(function: Function) -> registry.CPUDispatcher:
    """Wrap a helper for Numba, to be inlined into its callers."""
    # Without Numba's runtime (NRT) a helper cannot allocate, and counts no references to arrays.
    njit = numba.njit(error_model="numpy", _nrt=False, forceinline=True)
    return njit(interpreter.rebound(function, _as_helper))


class _Announcer(event.Listener):
    """Explains the wait, the first time that a process really compiles."""

    announced = False

    def on_start(self, _: event.Event) -> None:
        if not _Announcer.announced:
            _Announcer.announced = True
            logging.getLogger("wavebound").warning(
                "compiling kernels; this happens once, and is left out of the time limit"
            )

    def on_end(self, _: event.Event) -> None:
        """Do nothing. A listener must have this method."""
