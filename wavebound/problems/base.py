"""The base classes of all instances and all solutions.

A *variant* is a user's problem that subclasses another problem, its *parent*. It adds ``rules`` or
its own ``objective``, and inherits the parent's models and heuristics.
"""

import dataclasses
import hashlib
import json
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Generic, Self, TypeVar

import numpy as np

from wavebound.problems import fields, notebook, readonly, user_fields
from wavebound.problems.errors import InputError, InvalidSolution
from wavebound.problems.fields import JsonObject
from wavebound.problems.metaclass import InstanceType
from wavebound.problems.readonly import HasDerived, State, derived


@dataclass(frozen=True)
class Solution:
    """A claimed solution, whose attributes are the fields of its JSON form.

    Building one validates nothing. The annotations of its fields say what a valid solution holds,
    and ``Instance.check`` decides whether this one does.
    """

    def to_dict(self) -> JsonObject:
        """Return the JSON form, which shares no list with the solution."""
        names = [declared.name for declared in dataclasses.fields(self)]
        return {name: fields.plain(getattr(self, name)) for name in names}


S = TypeVar("S", bound=Solution)
InstanceT = TypeVar("InstanceT", bound="Instance")


def as_json(solution: object) -> JsonObject:
    """Return the JSON form of a solution, which may be in that form already."""
    if isinstance(solution, Solution):
        return solution.to_dict()
    return fields.plain(solution)


def copy_of(solution: S) -> S:
    """Copy a solution, so that the copy shares no list or array with it."""
    duplicate = object.__new__(type(solution))
    for name in (*vars(solution), *getattr(solution, "__slots__", ())):
        object.__setattr__(duplicate, name, readonly.editable(getattr(solution, name)))
    return duplicate


@dataclass(frozen=True, eq=False, repr=False)
class Instance(HasDerived, Generic[S], metaclass=InstanceType):
    """One instance of a problem, validated when it is built and immutable afterwards.

    The fields of its JSON form are its attributes. Its lists and arrays are read-only, so copy one
    to change it. Your own heuristic or model gets a private copy of the instance, which it may
    change. Two instances are equal if their digests are.

    To define a problem, subclass ``Instance[YourSolution]``, annotate its fields as in a data
    class, define ``problem``, ``solution_type``, ``score`` and ``size``, and call ``declare``.

    Attributes:
        name: A label for tables and pictures.
        problem: The name of the problem, such as ``"pls"``.
        maximize: Whether a higher objective is better.
        unit: What the objective counts, such as ``"wavelengths"``.
        solution_type: The subclass of ``Solution`` that has the fields of a solution.
        unhashed: The fields that ``digest`` leaves out.
    """

    problem: ClassVar[str]
    maximize: ClassVar[bool] = False
    unit: ClassVar[str] = "objective"
    solution_type: ClassVar[type[Solution]]
    unhashed: ClassVar[tuple[str, ...]] = ("name", "positions", "lengths")
    _variant: ClassVar[bool] = False

    name: str = field(default="", kw_only=True)

    def __post_init__(self) -> None:
        self.normalize(name=fields.text(self.name, "name"))

    def normalize(self, **validated: object) -> None:
        """Replace fields by their checked form. This is meant for ``__post_init__``.

        Args:
            **validated: The new values, by name.

        Raises:
            TypeError: The instance is already built, and one of the names is a field.
        """
        if "_finished" in vars(self) and validated.keys() & self.__dataclass_fields__.keys():
            raise TypeError("an instance is immutable; only __post_init__ may replace its fields")
        vars(self).update(validated)

    # Checking a solution

    def check(self, solution: S | Mapping[str, object]) -> int:
        """Hold a solution to all the rules of the problem.

        Args:
            solution: A solution object, or its JSON form.

        Returns:
            The solution's objective.

        Raises:
            InvalidSolution: The solution is malformed or breaks a rule, which the message names.

        Example:
            >>> import wavebound as wb
            >>> wb.PLS([[1, 0], [0, 0]]).check({"grid": [[1, 2], [2, 1]]})
            3
        """
        try:
            claimed = self.solution_from(solution)
            if user_fields.is_ours(type(self)):
                return self.score(claimed)
            objective = _run_users_checker(self, copy_of(claimed))
        except InputError as error:
            raise InvalidSolution(str(error)) from None
        return fields.integer(objective, f"the objective of {self.problem}")

    @abstractmethod
    def score(self, solution: S) -> int:
        """Compute the objective. Each problem defines this checker; callers use ``check``.

        Args:
            solution: The claimed solution, whose fields may hold anything.

        Returns:
            The objective, an integer of 0 or more.

        Raises:
            InvalidSolution: The solution breaks a rule.
        """

    def rules(self, solution: S) -> None:
        """Check the further rules of a variant. By default there are none.

        Args:
            solution: A solution that has passed the checker of the parent problem.

        Raises:
            InvalidSolution: The solution breaks one of the further rules.
        """

    def objective(self, solution: S) -> int | None:
        """Compute a variant's own objective.

        Args:
            solution: A solution that has passed all the rules.

        Returns:
            An integer of 0 or more, or None to keep the objective of the parent problem.
        """
        return None

    def _check_declaration(self) -> None:
        """Refuse a finished instance whose variant's placements do not fit it."""

    def _confine(self, solution: S) -> None:
        """Refuse a variant's solution if the parent's models cannot express it.

        For example, a model offers only so many wavelengths. If a variant's rules could be met by
        using more, the model's optimum would not be the variant's.
        """

    @classmethod
    def solution_from(cls, solution: object) -> S:
        """Turn a JSON form into a solution object, without checking its values.

        Args:
            solution: The JSON form. A solution object is returned as it is.

        Returns:
            An object of the problem's ``solution_type``.

        Raises:
            InvalidSolution: It is no JSON object, or a field is missing or unknown.
        """
        if isinstance(solution, cls.solution_type):
            return solution  # type: ignore[return-value]  # a ClassVar cannot be a type[S]
        try:
            return fields.construct(cls.solution_type, solution, "solution")
        except InputError as error:
            raise InvalidSolution(str(error)) from None

    def better(self, one: float, other: float) -> bool:
        """Compare two objectives in the problem's direction.

        Args:
            one: An objective.
            other: The objective to compare it with.

        Returns:
            Whether ``one`` is strictly better than ``other``.
        """
        return one > other if self.maximize else one < other

    # Describing an instance

    @property
    @abstractmethod
    def size(self) -> int:
        """The order of a square; for other problems, the number of paths or requests."""

    @property
    def density(self) -> float:
        """How crowded the instance is, on a scale that suits its problem."""
        return 0.0

    @property
    def always_solvable(self) -> bool:
        """Whether a solution surely exists, so that a solver that says "infeasible" has failed."""
        return False

    def summary(self) -> str:
        """Return the size of the instance in a few words."""
        return f"size {self.size}"

    def details(self, solution: S) -> JsonObject:
        """Compute further figures about a solution, for ``Result.details``.

        Args:
            solution: A valid solution.

        Returns:
            The figures by name. By default there are none.
        """
        return {}

    def html(self, solution: S | None) -> str:
        """Show a solution, or the instance alone, in a notebook.

        Args:
            solution: A valid solution, or None for the instance alone.

        Returns:
            The HTML. By default it is empty.
        """
        return ""

    def _repr_html_(self) -> str:
        direction = "most" if self.maximize else "least"
        goal = f"{direction}: {self.unit}"
        entries = {"problem": self.problem, "size": self.summary(), "objective": goal}
        return notebook.facts(self.name or self.problem, entries) + self.html(None)

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"<{self.problem}{name}: {self.summary()}>"

    # The JSON form, and equality

    @classmethod
    def from_dict(cls, data: Mapping[str, object]) -> Self:
        """Build an instance of this class from its JSON form.

        Args:
            data: The fields by name. ``format`` and ``problem`` may be there, and are ignored.

        Returns:
            The validated instance.

        Raises:
            InputError: A field is missing, unknown or invalid.
        """
        return fields.construct(cls, data, f"{cls.problem} instance", ("format", "problem"))

    def to_dict(self) -> JsonObject:
        """Return the JSON form, which ``wavebound.from_dict`` reads back as an equal instance."""
        data: JsonObject = {"format": fields.FORMAT, "problem": self.problem}
        added_by_user = user_fields.of(type(self))
        for declared in dataclasses.fields(self):
            name = declared.name
            value = getattr(self, name)
            # A None is left out only where leaving it out reads back as None.
            if (value is None and declared.default is None) or (name == "name" and not value):
                continue
            if name in added_by_user:
                data[name] = user_fields.to_json(self, name)
            else:
                data[name] = fields.plain(value)
        return data

    @derived
    def digest(self) -> str:
        """A SHA-256 hash of the JSON form, without the fields that ``unhashed`` names.

        Those are the name, the positions, and the lengths unless the problem may read them.
        """
        content = {
            name: value
            for name, value in self.to_dict().items()
            if name not in self.unhashed and value is not None
        }
        for name in content.keys() & user_fields.of(type(self)).keys():
            content[name] = user_fields.to_hash(self, name)
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    # Copying and pickling; see also the module ``copying``

    def __reduce__(self) -> tuple[object, ...]:
        """Keep a copied or unpickled instance as read-only, or as editable, as its original."""
        return with_state, (type(self), self.__getstate__(), self._editable)

    def __setstate__(self, state: State) -> None:
        vars(self).update(state)
        added_by_user = user_fields.of(type(self))
        for name in self.__dataclass_fields__.keys() & state.keys():
            if name in added_by_user or isinstance(state[name], np.ndarray):
                vars(self)[name] = readonly.frozen(state[name])

    def _make_editable(self) -> None:
        """Turn a private copy into one whose lists and arrays may be changed."""
        state = vars(self)
        state["_editable"] = True
        our_fields = self.__dataclass_fields__.keys() - user_fields.of(type(self)).keys()
        for name, value in state.items():
            # ``_numbered`` holds the paths or requests of a network problem, by node number.
            if isinstance(value, tuple) and (name in our_fields or name == "_numbered"):
                continue  # our own tuples hold no lists, and are too long to copy for nothing
            state[name] = readonly.editable(value)


def _run_users_checker(instance: Instance[S], solution: S) -> int:
    """Run a user's ``score``, ``rules`` and ``objective``, which may each change their argument.

    So each gets its own copy of the solution. The last gets ``solution``, which is a copy already.
    """
    score = instance.score(copy_of(solution))
    if instance._variant:
        instance._confine(solution)
    # The rules of every class apply, the most general first, so none has to call ``super``.
    for kind in reversed(type(instance).__mro__):
        if "rules" in vars(kind) and kind is not Instance:
            kind.rules(instance, copy_of(solution))  # type: ignore[attr-defined]
    own_objective = instance.objective(solution)
    return score if own_objective is None else own_objective


def with_state(kind: type[InstanceT], state: State, editable: bool = False) -> InstanceT:
    """Build the instance whose ``__getstate__`` is ``state``, without validating it."""
    instance = object.__new__(kind)
    instance.__setstate__(state)
    if editable:
        instance._make_editable()
    return instance


def is_variant(kind: type[Instance]) -> bool:
    """Tell whether a class, or one of its bases, was declared as a variant of another problem."""
    return kind._variant


def mark_variant(kind: type[Instance]) -> None:
    """Record that a class is a variant, whose further rules may leave no solution."""
    kind._variant = True
    kind.always_solvable = False  # type: ignore[assignment, method-assign]


def require_instance(instance: object) -> Instance:
    """Return a caller's argument if it is an instance, and otherwise raise ``InputError``."""
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an instance, got {fields.show(instance)}; "
            "make one with wavebound.load, wavebound.from_dict or a class such as wavebound.PLS"
        )
    return instance
