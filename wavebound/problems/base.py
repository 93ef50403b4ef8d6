"""What every instance and every solution offers."""

import dataclasses
import hashlib
import json
from abc import ABCMeta, abstractmethod
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from wavebound.problems import fields, notebook, readonly, user_fields
from wavebound.problems.errors import InputError, InvalidSolution
from wavebound.problems.readonly import HasDerived, derived


def _construct(cls: Any, data: Any, place: str, ignored: tuple[str, ...] = ()) -> Any:
    declared = dataclasses.fields(cls)
    required = [f.name for f in declared if f.default is f.default_factory is MISSING]
    optional = [f.name for f in declared if f.name not in required]
    given = fields.record(data, place, required, [*optional, *ignored])
    return cls(**{key: value for key, value in given.items() if key not in ignored})


@dataclass(frozen=True)
class Solution:
    """A claimed solution. Its fields are those of its JSON form; only a checker vouches for it."""

    def to_dict(self) -> dict[str, Any]:
        return {f.name: fields.plain(getattr(self, f.name)) for f in dataclasses.fields(self)}


def as_json(solution: Any) -> Any:
    """The JSON form of a solution, which may be in that form already."""
    return solution.to_dict() if isinstance(solution, Solution) else fields.plain(solution)


S = TypeVar("S", bound=Solution)
InstanceT = TypeVar("InstanceT", bound="Instance")


def copy_of(solution: S) -> S:
    """A copy of a solution that shares no list or array with it."""
    duplicate = object.__new__(type(solution))
    for name in (*vars(solution), *getattr(solution, "__slots__", ())):
        object.__setattr__(duplicate, name, readonly.editable(getattr(solution, name)))
    return duplicate


class _InstanceType(ABCMeta):
    """Finishes an instance after the ``__post_init__`` of every class has run."""

    def __call__(cls, *args: Any, **keywords: Any) -> Any:
        if user_fields.of(cls):
            instance = user_fields.build(cls, super().__call__, args, keywords)
        else:
            instance = super().__call__(*args, **keywords)
        vars(instance)["_finished"] = True
        return instance


@dataclass(frozen=True, eq=False, repr=False)
class Instance(HasDerived, Generic[S], metaclass=_InstanceType):
    """A validated, immutable instance of one problem."""

    problem: ClassVar[str]
    maximize: ClassVar[bool] = False
    unit: ClassVar[str] = "objective"
    solution_type: ClassVar[type[Solution]]
    unhashed: ClassVar[tuple[str, ...]] = ("name", "positions", "lengths")
    _variant: ClassVar[bool] = False

    name: str = field(default="", kw_only=True)

    def __post_init__(self) -> None:
        self.normalize(name=fields.text(self.name, "name"))

    def normalize(self, **validated: Any) -> None:
        """For ``__post_init__``: replace fields by their checked form."""
        if "_finished" in vars(self) and validated.keys() & self.__dataclass_fields__.keys():
            raise TypeError("an instance is immutable; only __post_init__ may replace its fields")
        vars(self).update(validated)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copied or unpickled instance is as read-only, or as editable, as its original."""
        return _restored, (type(self), self.__getstate__(), self._editable)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        own = user_fields.of(type(self))
        for name in self.__dataclass_fields__.keys() & state.keys():
            if name in own or isinstance(state[name], np.ndarray):
                vars(self)[name] = readonly.frozen(state[name])

    def _make_editable(self) -> None:
        """Turn a private copy into one whose lists and arrays may be changed."""
        state = vars(self)
        state["_editable"] = True
        our_names = self.__dataclass_fields__.keys() - user_fields.of(type(self)).keys()
        for name, value in state.items():
            # Our own tuples hold no lists, and can be long.
            if not (isinstance(value, tuple) and name in (*our_names, "_numbered")):
                state[name] = readonly.editable(value)

    @abstractmethod
    def score(self, solution: S) -> int:
        """The checker: return the objective, or raise for the first broken rule."""

    def rules(self, solution: S) -> None:
        """A variant's further rules, for a solution that has passed the parent's checker."""

    def objective(self, solution: S) -> int | None:
        """A variant's own objective; None keeps the parent's."""
        return None

    def _confine(self, solution: S) -> None:
        """A variant allows only what the parent's models can express, to keep them exact."""

    @property
    @abstractmethod
    def size(self) -> int:
        """The order of a square; otherwise the number of paths or requests."""

    @property
    def density(self) -> float:
        """How crowded the instance is, on a scale that suits its problem."""
        return 0.0

    @property
    def always_solvable(self) -> bool:
        """If so, a solver that says "infeasible" has failed."""
        return False

    def summary(self) -> str:
        """The instance's size in words."""
        return f"size {self.size}"

    def details(self, solution: S) -> dict[str, Any]:
        """Figures about a valid solution that its objective does not tell."""
        return {}

    @classmethod
    def solution_from(cls, solution: Any) -> S:
        """A solution object from an object or its JSON form."""
        if isinstance(solution, cls.solution_type):
            return solution  # type: ignore[return-value]
        try:
            return _construct(cls.solution_type, solution, "solution")
        except InputError as error:
            raise InvalidSolution(str(error)) from None

    def check(self, solution: S | Mapping[str, Any]) -> int:
        """Return the solution's objective, or raise ``InvalidSolution`` with the reason."""
        try:
            found = self.solution_from(solution)
            if user_fields.is_ours(type(self)):
                return self.score(found)
            # Each part of a user's checker gets its own copy, which it may sort or consume.
            found = copy_of(found)
            value = self.score(copy_of(found))
            if self._variant:
                self._confine(found)
            for kind in reversed(type(self).__mro__):
                if "rules" in vars(kind) and kind is not Instance:
                    kind.rules(self, copy_of(found))  # type: ignore[attr-defined]
            own = self.objective(found)
        except InputError as error:
            raise InvalidSolution(str(error)) from None
        return fields.integer(value if own is None else own, f"the objective of {self.problem}")

    def better(self, one: float, other: float) -> bool:
        return one > other if self.maximize else one < other

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        return _construct(cls, data, f"{cls.problem} instance", ("format", "problem"))

    def to_dict(self) -> dict[str, Any]:
        """The instance JSON."""
        data: dict[str, Any] = {"format": fields.FORMAT, "problem": self.problem}
        own = user_fields.of(type(self))
        for declared in dataclasses.fields(self):
            name, value = declared.name, getattr(self, declared.name)
            # A None is left out only where leaving it out reads back as None.
            if (value is None and declared.default is None) or (name == "name" and not value):
                continue
            data[name] = user_fields.to_json(self, name) if name in own else fields.plain(value)
        return data

    @derived
    def digest(self) -> str:
        """A hash of the content. The fields in ``unhashed`` do not count."""
        given = self.to_dict().items()
        data = {k: v for k, v in given if k not in self.unhashed and v is not None}
        for name in data.keys() & user_fields.of(type(self)).keys():
            data[name] = user_fields.to_hash(self, name)
        return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def html(self, solution: S | None) -> str:
        """A picture for a notebook, where a table can be one."""
        return ""

    def _repr_html_(self) -> str:
        goal = f"{'most' if self.maximize else 'least'}: {self.unit}"
        entries = {"problem": self.problem, "size": self.summary(), "objective": goal}
        return notebook.facts(self.name or self.problem, entries) + self.html(None)

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"<{self.problem}{name}: {self.summary()}>"


def _restored(kind: type[InstanceT], state: dict[str, Any], editable: bool) -> InstanceT:
    instance = with_state(kind, state)
    if editable:
        instance._make_editable()
    return instance


def with_state(kind: type[InstanceT], state: dict[str, Any]) -> InstanceT:
    """The instance that has this ``__getstate__``."""
    instance = object.__new__(kind)
    instance.__setstate__(state)
    return instance


def is_variant(kind: type[Instance]) -> bool:
    return kind._variant


def mark_variant(kind: type[Instance]) -> None:
    kind._variant = True
    kind.always_solvable = False  # type: ignore[assignment, method-assign]


def require_instance(instance: object) -> Instance:
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an instance, got {fields.show(instance)}; "
            "make one with wavebound.load, wavebound.from_dict or a class such as wavebound.PLS"
        )
    return instance
