"""A problem together with everything that solves it, generates it and draws it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from wavebound.framework.methods import Method
from wavebound.instances.spaces import Space
from wavebound.problems import fields
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError
from wavebound.verifier.proof import Check
from wavebound.verifier.system import Encoding

# Functions by name. Their signatures differ, since each has its own options.
Table = Mapping[str, Callable[..., Any]]


@dataclass(frozen=True)
class Origin:
    """Where a user declared a problem.

    Attributes:
        path: The Python file, or "" for the main script and for a notebook.
        source: The text of that file, if running it again declares the problem again.
        package: The package that the file belongs to, or "".
    """

    path: str = ""
    source: bytes | None = None
    package: str = ""


@dataclass(frozen=True)
class Problem:
    """The parts of one problem. ``wavebound.declare`` documents each of them.

    Attributes:
        kind: The class of the problem's instances.
        bound: The cheap bound, which every run starts from.
        parent: The problem that this one is a variant of.
        origin: Where a user declared the problem. It is None for a built-in one.
        users_proofs: The checks that a user declared. Ours are in ``verifier.kinds``.
        users_encoding: The encoding that a user declared. Ours are in ``verifier.encodings``.
    """

    kind: type[Instance]
    bound: Callable[[Any], int | None]
    methods: Mapping[str, Method]
    generators: Table = field(default_factory=dict)
    spaces: Callable[[int], list[Space]] | None = None
    views: Table = field(default_factory=dict)
    provers: Table = field(default_factory=dict)
    parent: "Problem | None" = None
    origin: Origin | None = None
    users_proofs: Mapping[str, Check] = field(default_factory=dict)
    users_encoding: Encoding | None = None

    @property
    def name(self) -> str:
        return self.kind.problem

    def method(self, name: object) -> Method:
        """Find one of the problem's methods, or raise ``InputError``."""
        if not isinstance(name, str) or name not in self.methods:
            raise InputError(f"{self.name}: {fields.unknown('method', name, self.methods)}")
        return self.methods[name]


def by_name(methods: Iterable[Method]) -> dict[str, Method]:
    """Index methods by name, in the order in which they are listed to users."""
    return {method.name: method for method in methods}
