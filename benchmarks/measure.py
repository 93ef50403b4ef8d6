"""Running one measurement in a process of its own, so that its peak memory is its own."""

import multiprocessing
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any


def _measured(function: Callable[..., Any], arguments: tuple) -> tuple[Any, int]:
    value = function(*arguments)
    whose = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    peak = sum(resource.getrusage(who).ru_maxrss for who in whose)
    return value, peak // (2**20 if sys.platform == "darwin" else 2**10)


def isolated(function: Callable[..., Any], *arguments: Any) -> tuple[Any, int]:
    """The function's value, and the peak megabytes of its process plus its largest child."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, function, arguments).result()
