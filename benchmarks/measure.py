"""Measuring time, and running a measurement in a process of its own to learn its peak memory."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

T = TypeVar("T")
# An instance as JSON, or the options of a generator or a method.
JsonObject = dict[str, Any]

# macOS reports memory in bytes, and Linux in kilobytes.
_UNITS_PER_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10


def timed(function: Callable[..., T], *arguments: object, **keywords: object) -> tuple[T, float]:
    """Call a function, and return its value and the seconds that it took."""
    started = time.perf_counter()
    value = function(*arguments, **keywords)
    return value, time.perf_counter() - started


def isolated(function: Callable[..., T], *arguments: object) -> tuple[T, int]:
    """Call a function in a new process, and return its value and the peak megabytes.

    The peak is that of the process plus that of its largest child.
    """
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak_memory, function, *arguments).result()


def _with_peak_memory(function: Callable[..., T], *arguments: object) -> tuple[T, int]:
    value = function(*arguments)
    own = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    child = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    return value, (own + child) // _UNITS_PER_MEGABYTE
