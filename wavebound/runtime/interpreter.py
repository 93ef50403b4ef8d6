"""Running a kernel as plain Python, which beats compiling it where there is little to do.

Arrays are seen through memory views, so that their entries are Python's own numbers. These compute
as Numba's 64-bit ones do, where NumPy's would wrap around or add Booleans by "or". A kernel that
takes too long, or does what the views cannot, leaves its arrays as they were.
"""

import functools
import math
import time
import types
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

_MOST_ENTRIES = 500_000
_deadline = 0.0


class GaveUp(Exception):
    """The kernel has to be compiled."""


def twin(function: Any, translate: Callable[[Any], Any], **names: Any) -> Any:
    """The function with the helpers that it calls translated, and these global names replaced."""
    used = {name: function.__globals__.get(name) for name in function.__code__.co_names}
    names |= {name: translate(f) for name, f in used.items() if getattr(f, "is_helper", 0) is True}
    return types.FunctionType(function.__code__, function.__globals__ | names, function.__name__)


class _Grid:
    """An array of several dimensions."""

    def __init__(self, array: Any) -> None:
        self.array, self.view, self.shape = array, array.data, array.shape

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, at: Any) -> Any:
        try:
            return self.view[at]
        except (TypeError, NotImplementedError):
            return _seen(self.array[at])

    def __setitem__(self, at: Any, value: Any) -> None:
        self.view[at] = value


def _mapped(convert: Callable[[Any], Any], value: Any) -> Any:
    if not isinstance(value, tuple):
        return convert(value)
    parts = [_mapped(convert, part) for part in value]
    return tuple(parts) if type(value) is tuple else type(value)(*parts)


def _seen(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.data if value.ndim == 1 else _Grid(value)
    return value.item() if isinstance(value, np.generic) else value


def _unseen(value: Any) -> Any:
    if isinstance(value, memoryview):
        return np.asarray(value)
    return value.array if isinstance(value, _Grid) else value


def _arrays(value: Any) -> Iterator[Any]:
    if isinstance(value, np.ndarray):
        yield value
    for part in value if isinstance(value, tuple) else ():
        yield from _arrays(part)


def _range(*ends: int) -> range:
    if time.perf_counter() > _deadline:
        raise GaveUp
    return range(*ends)


def _whole(kind: Any) -> Any:
    """Serves as a cast and as a type of array."""
    members = {"dtype": np.dtype(kind), "__call__": staticmethod(int)}
    return type(kind.__name__, (), members)()


def _maker(make: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *given: _seen(make(*given))


_NUMPY = types.SimpleNamespace(
    log=math.log,
    exp=math.exp,
    **{kind.__name__: _whole(kind) for kind in (np.int8, np.int16, np.int32, np.int64, np.uint64)},
    **{name: _maker(getattr(np, name)) for name in ("empty", "zeros", "full")},
)


@functools.cache
def _plain(function: Callable[..., Any]) -> Any:
    return twin(function, _plain, np=_NUMPY, range=_range)


def unlimited(function: Callable[..., Any], **more_numpy: Callable[..., Any]) -> Callable[..., Any]:
    """Return the kernel as plain Python that never gives up, for any number of threads."""
    numpy = types.SimpleNamespace(
        **vars(_NUMPY), **{name: _maker(call) for name, call in more_numpy.items()}
    )

    @functools.cache
    def translate(inner: Callable[..., Any]) -> Any:
        return twin(inner, translate, np=numpy)

    plain = translate(function)
    return lambda *arguments: _mapped(_unseen, plain(*_mapped(_seen, arguments)))


def interpret(function: Callable[..., Any], arguments: tuple, seconds: float) -> Any:
    """What the compiled kernel would return. Only one thread at a time may call this."""
    global _deadline
    arrays = list(_arrays(arguments))
    if seconds <= 0 or sum(array.size for array in arrays) > _MOST_ENTRIES:
        raise GaveUp
    saved = [(array, array.copy()) for array in arrays if array.flags.writeable]
    _deadline = time.perf_counter() + seconds
    try:
        return _mapped(_unseen, _plain(function)(*_mapped(_seen, arguments)))
    except Exception as error:
        for array, before in saved:
            array[...] = before
        raise GaveUp from error
