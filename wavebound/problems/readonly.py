"""Containers that cannot be changed, so that a slip in a user's code cannot corrupt a verdict.

The checkers and the bounds read an instance's members, such as its loads. These are still lists,
dictionaries and sets to whoever reads them, but changing one in place raises ``TypeError``.
"""

import copy
import dataclasses
from collections.abc import Callable, Iterator
from typing import Any, Generic, NoReturn, Self, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from wavebound.problems import fields

T = TypeVar("T")
Scalar = TypeVar("Scalar", bound=np.generic)
State = dict[str, Any]  # the attributes of an object, by name, as pickling passes them

_SCALARS = frozenset({int, float, str, bool, type(None)})


def _refuse(container: object, *arguments: object, **keywords: object) -> NoReturn:
    raise TypeError("this belongs to an instance, which is immutable; change a copy of it instead")


class LooseList(list):
    """A list that equals, and hashes as, the tuple of the same entries.

    JSON has no tuples. A user's rule such as ``(u, v) in self.closed`` must still give one answer,
    whether the instance was built in Python or read from a file.
    """

    def __eq__(self, other: object) -> bool:
        if isinstance(other, tuple):
            other = list(other)
        return super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(tuple(self))

    def __add__(self, other: Any) -> Any:
        if isinstance(other, tuple):
            return tuple(self) + other
        return list(self) + other  # as a plain list, so that an array can take over the sum


class LooseTuple(tuple):
    """A tuple that equals the list of the same entries; see ``LooseList``."""

    def __eq__(self, other: object) -> bool:
        if isinstance(other, list):
            other = tuple(other)
        return super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__

    def __add__(self, other: Any) -> Any:
        if isinstance(other, list):
            return list(self) + other
        return tuple(self) + other


class _CopiesAreEditable:
    """Whoever copies a frozen container means to change the copy."""

    def __copy__(self) -> object:
        return self.copy()  # type: ignore[attr-defined]

    def __deepcopy__(self, memo: dict[int, object]) -> object:
        return editable(self)


class FrozenList(_CopiesAreEditable, LooseList):
    """A list that refuses every change."""

    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse
    append = extend = insert = remove = pop = clear = sort = reverse = _refuse

    def __reduce__(self) -> tuple[object, ...]:
        return FrozenList, (list(self),)


class FrozenDict(_CopiesAreEditable, dict):
    """A dictionary that refuses every change."""

    __setitem__ = __delitem__ = __ior__ = _refuse
    update = setdefault = pop = popitem = clear = _refuse

    def __reduce__(self) -> tuple[object, ...]:
        return FrozenDict, (dict(self),)


class FrozenSet(_CopiesAreEditable, set):
    """A set that refuses every change. Unlike a ``frozenset``, it still is a ``set``."""

    __ior__ = __iand__ = __isub__ = __ixor__ = _refuse
    add = discard = remove = pop = clear = update = _refuse
    difference_update = intersection_update = symmetric_difference_update = _refuse


def frozen_array(array: NDArray[Scalar]) -> NDArray[Scalar]:
    """Copy an array into immutable bytes, so that not even ``setflags`` makes it writable."""
    if array.dtype.hasobject:
        array = array.copy()
        array.setflags(write=False)
        return array
    return np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape)


def frozen(value: Any) -> object:
    """Copy a user's value, with every list, dictionary, set and array in it made read-only.

    Objects of other classes, subclasses such as ``Counter`` among them, stay as they are.
    """
    kind = type(value)
    if kind in (list, LooseList, FrozenList) or isinstance(value, Iterator):
        return FrozenList(map(frozen, value))
    if kind in (tuple, LooseTuple):
        return LooseTuple(map(frozen, value))
    if kind in (dict, FrozenDict):
        return FrozenDict({key: frozen(entry) for key, entry in value.items()})
    if kind in (set, FrozenSet):
        return FrozenSet(value)
    if kind is np.ndarray:
        return frozen_array(value)
    if fields.is_table(value):
        return value.copy()
    return value


def editable(value: Any) -> Any:
    """Copy a value, with containers that may be changed without a trace in the original."""
    kind = type(value)
    if kind in _SCALARS:
        return value
    if kind is list or isinstance(value, Iterator):
        # Sparing each number a call makes copying a large solution much faster.
        return [entry if type(entry) in _SCALARS else editable(entry) for entry in value]
    if kind in (LooseList, FrozenList):
        return LooseList(map(editable, value))
    if kind in (tuple, LooseTuple):
        return kind(map(editable, value))
    if kind in (dict, FrozenDict):
        return {key: editable(entry) for key, entry in value.items()}
    if kind in (set, FrozenSet):
        return set(value)
    if isinstance(value, np.ndarray) or fields.is_table(value):
        return value.copy()
    if isinstance(value, list | tuple | dict | set) or dataclasses.is_dataclass(value):
        return copy.deepcopy(value)
    return value


class HasDerived:
    """An immutable object with ``derived`` members, which its copies compute anew."""

    _editable = False  # True in a copy that was made for a user's code to change

    def __getstate__(self) -> State:
        """Return the attributes without the cached members, which ``_derived`` names."""
        state = vars(self).copy()  # another thread may cache a member meanwhile
        left_out = {"_derived", "_editable", *state.get("_derived", ())}
        return {name: value for name, value in state.items() if name not in left_out}


class derived(Generic[T]):  # noqa: N801 (a decorator, like cached_property)
    """A cached property of a ``HasDerived``, whose lists are read-only.

    The value is stored under the property's own name, so later reads cost no call.
    """

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    @overload
    def __get__(self, holder: None, owner: type | None = None) -> Self: ...

    @overload
    def __get__(self, holder: HasDerived, owner: type | None = None) -> T: ...

    def __get__(self, holder: HasDerived | None, owner: type | None = None) -> T | Self:
        if holder is None:
            return self
        value = self._compute(holder)
        if not holder._editable:
            value = _with_frozen_lists(value)
        vars(holder).setdefault("_derived", set()).add(self._name)
        vars(holder)[self._name] = value
        return value


def _with_frozen_lists(member: Any) -> Any:
    """Freeze a member of ours. Its entries are all of one kind, so the first tells their depth."""
    if not _has_list(member):
        return member
    entries = member
    if member and _has_list(member[0]):
        entries = map(_with_frozen_lists, member)
    if isinstance(member, list):
        return FrozenList(entries)
    return tuple(entries)


def _has_list(value: object) -> bool:
    """Tell whether a value is a list, or a tuple that starts with one at some depth."""
    if isinstance(value, tuple) and value:
        return _has_list(value[0])
    return isinstance(value, list)
