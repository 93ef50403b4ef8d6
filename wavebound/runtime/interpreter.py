"""Running a kernel as plain Python, which beats compiling it where there is little to do.

A *kernel* is an inner loop that Numba can compile (see ``jit``). The result must be exactly that of
the compiled kernel. NumPy's scalars would spoil that: an int8 wraps around, and two Booleans add by
"or". So the kernel sees its arrays through memory views, whose entries are Python's own numbers,
and these compute as Numba's 64-bit ones do. Its global name ``np`` is replaced too, by a stand-in
that makes such views.

A kernel that takes too long, or does what the views cannot, gives up and leaves its arrays as they
were. It is then compiled, and called again.
"""

import functools
import math
import time
import types
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

Function = Callable[..., object]
Arguments = tuple[object, ...]

# A kernel with more array entries is compiled at once. The arrays must be copied before each
# interpreted call, and work on that scale would be unlikely to finish in time.
_MAX_ENTRIES = 500_000

# When the kernel that is being interpreted gives up, by ``time.perf_counter``.
_deadline = 0.0


class GaveUp(Exception):
    """The kernel has to be compiled."""


def interpret(function: Function, arguments: Arguments, seconds: float) -> object:
    """Return what the compiled kernel would. Only one thread at a time may call this.

    Raises:
        GaveUp: The kernel took longer than ``seconds``, or cannot be interpreted.
    """
    global _deadline
    arrays = list(_arrays_in(arguments))
    if seconds <= 0 or sum(array.size for array in arrays) > _MAX_ENTRIES:
        raise GaveUp
    backups = [(array, array.copy()) for array in arrays if array.flags.writeable]
    _deadline = time.perf_counter() + seconds
    try:
        return _call_on_views(_with_deadline(function), *arguments)
    except Exception as error:
        for array, backup in backups:
            array[...] = backup
        raise GaveUp from error


def unlimited(function: Function, **more_numpy: Function) -> Function:
    """Return the kernel as plain Python that never gives up, for any number of threads.

    The keywords are further functions for the stand-in of ``np``, each of which returns an array.
    """
    additions = {name: _returning_view(make) for name, make in more_numpy.items()}
    numpy = types.SimpleNamespace(**vars(_NUMPY), **additions)

    @functools.cache
    def translate(kernel_or_helper: Function) -> Function:
        return rebound(kernel_or_helper, translate, np=numpy)

    return functools.partial(_call_on_views, translate(function))


def rebound(
    function: Function, translate: Callable[[Function], Function], **replacements: object
) -> Function:
    """Copy a function, and bind some of the copy's global names anew.

    Each ``jit.helper`` that it calls becomes ``translate(helper)``, and each keyword replaces the
    global of that name. The same source thus serves both the interpreter and the compiler.
    """
    for name in function.__code__.co_names:
        value = function.__globals__.get(name)
        if callable(value) and getattr(value, "is_helper", False) is True:
            replacements[name] = translate(value)
    namespace = function.__globals__ | replacements
    return types.FunctionType(function.__code__, namespace, function.__name__)


@functools.cache
def _with_deadline(function: Function) -> Function:
    """Translate a kernel or helper so that it looks at the clock as each ``for`` loop starts."""
    return rebound(function, _with_deadline, np=_NUMPY, range=_range_or_give_up)


def _range_or_give_up(*limits: int) -> range:
    if time.perf_counter() > _deadline:
        raise GaveUp
    return range(*limits)


def _call_on_views(function: Function, *arguments: object) -> object:
    """Call a function on views of the arrays, and turn the views that it returns into arrays."""
    views = [_convert_within(argument, _to_view) for argument in arguments]
    return _convert_within(function(*views), _from_view)


class _MultiView:
    """A view of an array of several dimensions.

    A memory view gives single entries, but no rows or slices. Those are taken from the array.
    """

    def __init__(self, array: np.ndarray) -> None:
        self.array = array
        self.entries = array.data
        self.shape = array.shape

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, index: tuple[int, ...]) -> object:
        try:
            return self.entries[index]
        except (TypeError, NotImplementedError):
            return _to_view(self.array[index])

    def __setitem__(self, index: tuple[int, ...], value: Any) -> None:
        self.entries[index] = value


def _to_view(value: object) -> object:
    if isinstance(value, np.ndarray):
        return value.data if value.ndim == 1 else _MultiView(value)
    if isinstance(value, np.generic):
        return value.item()
    return value


def _from_view(value: object) -> object:
    if isinstance(value, memoryview):
        return np.asarray(value)
    if isinstance(value, _MultiView):
        return value.array
    return value


def _convert_within(value: object, convert: Callable[[object], object]) -> object:
    """Convert a value or, if it is a tuple, each value in it. A named tuple keeps its class."""
    if not isinstance(value, tuple):
        return convert(value)
    parts = [_convert_within(part, convert) for part in value]
    if type(value) is tuple:
        return tuple(parts)
    return tuple.__new__(type(value), parts)


def _arrays_in(value: object) -> Iterator[np.ndarray]:
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, tuple):
        for part in value:
            yield from _arrays_in(part)


class _IntegerType:
    """Stands in for a type such as ``np.int32``, both as a cast and as the type of an array."""

    __call__ = staticmethod(int)

    def __init__(self, numpy_type: type[np.integer]) -> None:
        self.dtype = np.dtype(numpy_type)  # NumPy takes any object with a ``dtype`` for a type


def _returning_view(make_array: Function) -> Function:
    return lambda *arguments: _to_view(make_array(*arguments))


# All of NumPy that an interpreted kernel can use. With any other name, it gives up.
_NUMPY = types.SimpleNamespace(
    log=math.log,
    exp=math.exp,
    int8=_IntegerType(np.int8),
    int16=_IntegerType(np.int16),
    int32=_IntegerType(np.int32),
    int64=_IntegerType(np.int64),
    uint64=_IntegerType(np.uint64),
    empty=_returning_view(np.empty),
    zeros=_returning_view(np.zeros),
    full=_returning_view(np.full),
)
