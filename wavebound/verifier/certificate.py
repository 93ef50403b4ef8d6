"""The certificate as a whole: reading it, and checking its solution against its proof."""

import gzip
import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import msgspec

from wavebound.problems import fields, limits, registry
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError, InvalidProof, InvalidSolution
from wavebound.runtime import files
from wavebound.verifier import clausal, kinds
from wavebound.verifier.system import Tick

FORMAT = 2
_PARTS = ("format", "instance", "solution", "objective", "proof")


@dataclass(frozen=True)
class Verification:
    """What a valid certificate proves. Printing it says so in plain words."""

    instance: Instance
    objective: int
    kind: str
    argument: str
    _proof: Mapping[str, Any] = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        about = {"problem": self.instance.problem, "digest": self.instance.digest}
        how = {"kind": self.kind, "argument": self.argument}
        return {"valid": True, **about, "objective": self.objective, **how}

    def export(self, cnf: files.PathLike, drat: files.PathLike) -> None:
        """Write the rebuilt formula and the refutation, for a checker such as drat-trim."""
        if self.kind != "drat":
            raise InputError(
                f"this proof is of the kind {self.kind!r} and has no CNF; "
                "ask for a clausal one with solve --proof drat"
            )
        files.write(cnf, clausal.dimacs(self.instance, self._proof, self.objective))
        files.write(drat, self._proof["steps"])

    def __str__(self) -> str:
        return (
            f"Verified: the optimum of {repr(self.instance)[1:-1]} is {self.objective} "
            f"({self.instance.unit}).\nThe solution is valid and has that objective. "
            f"Nothing is better: {self.argument}."
        )


@dataclass(frozen=True, repr=False)
class Certificate:
    """An instance, an optimal solution and the proof, as ``certify`` returns them."""

    _data: dict[str, Any]

    @property
    def objective(self) -> int:
        return self._data["objective"]

    @property
    def kind(self) -> str:
        return self._data["proof"]["kind"]

    def to_dict(self) -> dict[str, Any]:
        return json.loads(json.dumps(self._data))

    def save(self, path: files.PathLike) -> None:
        """Write the JSON, gzipped if the name ends in ``.gz``."""
        text = json.dumps(self._data, separators=(",", ":")).encode() + b"\n"
        limits.within(len(text), limits.CERTIFICATE_BYTES, f"{path}: bytes of the certificate")
        files.write(path, text)

    def __repr__(self) -> str:
        return f"<certificate of the optimum {self.objective}, by {self.kind}>"


def verify(
    certificate: Certificate | Mapping[str, Any] | files.PathLike, instance: Instance | None = None
) -> Verification:
    """Check a certificate, its JSON form or its file; with ``instance``, that it is about that one.

    Raises ``InvalidProof`` if it is false or damaged, and ``InputError`` if it is no certificate.
    """
    if instance is not None:
        registry.declared_class(instance)  # a subclass with another checker has the same digest
    if isinstance(certificate, Certificate):
        return examine(certificate._data, instance)
    if isinstance(certificate, Mapping):
        return examine(certificate, instance)
    path = files.path_of(certificate)
    try:
        return examine(_read(path), instance)
    except (InputError, InvalidProof) as error:
        raise type(error)(f"{certificate}: {error}") from None


def examine(data: Any, expected: Instance | None = None, tick: Tick = lambda: None) -> Verification:
    """``tick`` is called now and then, and may raise to give up."""
    if isinstance(data, Mapping):
        fields.check_format(data, FORMAT)
    fields.record(data, "not a certificate", _PARTS)
    proof = data["proof"]
    if isinstance(data["instance"], Mapping) and isinstance(data["instance"].get("problem"), str):
        registry.problem_type(data["instance"]["problem"])  # a plugin that is missing is no damage
    try:
        instance = registry.from_dict(data["instance"])
        if expected is not None and instance != expected:
            raise InvalidProof("it is about another instance")
        objective = instance.check(data["solution"])
        if fields.integer(data["objective"], "objective") != objective:
            raise InvalidProof(f"it claims {data['objective']}, but its solution has {objective}")
        bound, argument = bound_of(instance, proof, objective, tick)
    except InvalidSolution as error:
        raise InvalidProof(f"its solution is invalid: {error}") from None
    except InputError as error:
        raise InvalidProof(f"it is damaged: {error}") from None
    # A bound of another type would mean that a float from the file got into the arithmetic.
    if type(bound) is not int or bound != objective:
        raise InvalidProof(f"its proof gives the bound {bound}, but its solution has {objective}")
    return Verification(instance, objective, proof["kind"], argument, proof)


def format_of(proof: Mapping[str, Any]) -> int:
    """The oldest format that has this proof, so that as many releases as possible read it."""
    return 2 if "hints" in proof or proof["kind"] == "remedies" else 1


def bound_of(instance: Instance, proof: Any, objective: int, tick: Tick) -> tuple[int, str]:
    """A problem accepts the kinds of proof that it declares, and no other."""
    checks = kinds.of(instance)
    kind = proof.get("kind") if isinstance(proof, Mapping) else None
    if not isinstance(kind, str) or kind not in checks:
        unknown = fields.unknown("kind of proof", kind, checks)
        raise InvalidProof(f"it says nothing about {instance.problem}: {unknown}")
    return checks[kind](instance, proof, objective, tick)


def _read(path: Path) -> Any:
    limit = limits.CERTIFICATE_BYTES
    try:
        with path.open("rb") as stream:
            zipped = stream.peek(2)[:2] == b"\x1f\x8b"
            text = (gzip.GzipFile(fileobj=stream) if zipped else stream).read(limit + 1)
        if len(text) > limit:
            raise InputError(f"it unpacks to more than the limit of {limit >> 20} MiB")
        return msgspec.json.decode(_as_utf8(text))
    except (
        OSError,
        EOFError,
        zlib.error,
        msgspec.DecodeError,
        UnicodeError,
        RecursionError,
    ) as error:
        raise InputError(
            f"not a certificate: {getattr(error, 'strerror', None) or error}"
        ) from None


def _as_utf8(text: bytes) -> bytes | str:
    encoding = json.detect_encoding(text)
    return text if encoding == "utf-8" else text.decode(encoding)
