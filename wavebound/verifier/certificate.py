"""The certificate as a whole: reading it, and checking its solution against its proof."""

import gzip
import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import msgspec

from wavebound.problems import fields, limits, registry
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError, InvalidProof, InvalidSolution
from wavebound.problems.fields import JsonObject
from wavebound.runtime import files
from wavebound.verifier import kinds, refutations
from wavebound.verifier.proof import Proof, Tick, never_give_up

FORMAT = 2  # the newest format of certificates
_PARTS = ("format", "instance", "solution", "objective", "proof")
_GZIP_MAGIC = b"\x1f\x8b"
_READ_ERRORS = (OSError, EOFError, zlib.error, msgspec.DecodeError, UnicodeError, RecursionError)


@dataclass(frozen=True)
class Verification:
    """What a valid certificate proves, as ``verify`` returns it. Printing it says so in words.

    Attributes:
        instance: The instance that the certificate is about.
        objective: Its optimum.
        kind: The kind of the proof, such as ``"load"`` or ``"drat"``.
        argument: Why no solution is better, in words.
    """

    instance: Instance
    objective: int
    kind: str
    argument: str
    _proof: Proof = field(repr=False, compare=False)

    def to_dict(self) -> JsonObject:
        """Return ``valid``, ``problem``, ``digest``, ``objective``, ``kind`` and ``argument``."""
        return {
            "valid": True,
            "problem": self.instance.problem,
            "digest": self.instance.digest,
            "objective": self.objective,
            "kind": self.kind,
            "argument": self.argument,
        }

    def export(self, cnf: files.PathLike, drat: files.PathLike) -> None:
        """Write a clausal proof out for another checker, such as drat-trim.

        Args:
            cnf: The file for the formula, which is rebuilt from the instance.
            drat: The file for the refutation.

        Raises:
            InputError: The proof is not of the kind ``drat``, or a file cannot be written.
        """
        if self.kind != "drat":
            raise InputError(
                f"this proof is of the kind {self.kind!r} and has no CNF; "
                "ask for a clausal one with solve --proof drat"
            )
        files.write(cnf, refutations.dimacs(self.instance, self._proof, self.objective))
        files.write(drat, fields.text(self._proof["steps"], "steps"))

    def __str__(self) -> str:
        description = repr(self.instance)[1:-1]  # without the angle brackets
        return (
            f"Verified: the optimum of {description} is {self.objective} "
            f"({self.instance.unit}).\nThe solution is valid and has that objective. "
            f"Nothing is better: {self.argument}."
        )


@dataclass(frozen=True, repr=False)
class Certificate:
    """An instance, an optimal solution and the proof of that, as ``certify`` returns them.

    Anyone can check it with ``verify``, which needs no solver.
    """

    _data: JsonObject

    @property
    def objective(self) -> int:
        """The optimum that the certificate proves."""
        return self._data["objective"]

    @property
    def kind(self) -> str:
        """The kind of the proof, such as ``"load"`` or ``"drat"``."""
        return self._data["proof"]["kind"]

    def to_dict(self) -> JsonObject:
        """Return a copy of the JSON form, which ``verify`` takes too."""
        return json.loads(json.dumps(self._data))

    def save(self, path: files.PathLike) -> None:
        """Write the JSON form to a file.

        Args:
            path: The file, which is gzipped if its name ends in ``.gz``.

        Raises:
            InputError: The certificate is larger than 256 MiB, or the file cannot be written.
        """
        text = json.dumps(self._data, separators=(",", ":")).encode() + b"\n"
        limits.within(len(text), limits.CERTIFICATE_BYTES, f"{path}: bytes of the certificate")
        files.write(path, text)

    def __repr__(self) -> str:
        return f"<certificate of the optimum {self.objective}, by {self.kind}>"


def verify(
    certificate: Certificate | Mapping[str, object] | files.PathLike,
    instance: Instance | None = None,
) -> Verification:
    """Check that a certificate proves its solution optimal, without any solver.

    Args:
        certificate: A ``Certificate``, its JSON form, or the path of its file.
        instance: If given, the certificate must be about this instance.

    Returns:
        What the certificate proves.

    Raises:
        InvalidProof: The certificate is false or damaged, or is about another instance.
        InputError: It is no certificate, its format is newer than this release, or its problem is
            not declared.

    Example:
        >>> import wavebound as wb
        >>> line = wb.PathColoring([(0, 1), (1, 2)], [[0, 1], [0, 1, 2]])
        >>> wb.verify(wb.certify(line), line).argument
        'the link 0 - 1 carries 2 paths'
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


def examine(
    data: object, expected: Instance | None = None, tick: Tick = never_give_up
) -> Verification:
    """Check the JSON form of a certificate.

    Its solution must be valid and have the claimed objective, and its proof must give that same
    number as a bound on all solutions.
    """
    parts = _read_parts(data)
    proof = parts["proof"]
    try:
        instance = registry.from_dict(parts["instance"])
        if expected is not None and instance != expected:
            raise InvalidProof("it is about another instance")
        objective = instance.check(parts["solution"])
        if fields.integer(parts["objective"], "objective") != objective:
            raise InvalidProof(f"it claims {parts['objective']}, but its solution has {objective}")
        bound, argument = bound_of(instance, proof, objective, tick)
    except InvalidSolution as error:
        raise InvalidProof(f"its solution is invalid: {error}") from None
    except InputError as error:
        raise InvalidProof(f"it is damaged: {error}") from None
    # A bound of another type would mean that a float from the file got into the arithmetic.
    if type(bound) is not int or bound != objective:
        raise InvalidProof(f"its proof gives the bound {bound}, but its solution has {objective}")
    return Verification(instance, objective, proof["kind"], argument, proof)


def _read_parts(data: object) -> JsonObject:
    """Raise ``InputError`` for what is no certificate, or one that this program cannot judge."""
    if isinstance(data, Mapping):
        fields.check_format(data, FORMAT)
    parts = dict(fields.record(data, "not a certificate", _PARTS))
    instance = parts["instance"]
    if isinstance(instance, Mapping) and isinstance(instance.get("problem"), str):
        registry.problem_type(instance["problem"])  # a plugin that is missing is no damage
    return parts


def bound_of(instance: Instance, proof: Proof, objective: int, tick: Tick) -> tuple[int, str]:
    """Run the check of a proof's kind. A problem accepts the kinds it declares, and no other."""
    checks = kinds.of(instance)
    kind = proof.get("kind") if isinstance(proof, Mapping) else None
    if not isinstance(kind, str) or kind not in checks:
        unknown = fields.unknown("kind of proof", kind, checks)
        raise InvalidProof(f"it says nothing about {instance.problem}: {unknown}")
    return checks[kind](instance, proof, objective, tick)


def format_of(proof: Proof) -> int:
    """Find the oldest format that has this proof, so that as many releases as possible read it."""
    if "hints" in proof or proof["kind"] == "remedies":
        return 2
    return 1


def _read(path: Path) -> object:
    """Read a file of JSON, which may be gzipped."""
    limit = limits.CERTIFICATE_BYTES
    try:
        with path.open("rb") as file:
            is_gzipped = file.peek(len(_GZIP_MAGIC)).startswith(_GZIP_MAGIC)
            stream = gzip.GzipFile(fileobj=file) if is_gzipped else file
            content = stream.read(limit + 1)
        if len(content) > limit:
            raise InputError(f"it unpacks to more than the limit of {limit >> 20} MiB")
        encoding = json.detect_encoding(content)
        if encoding == "utf-8":
            return msgspec.json.decode(content)
        return msgspec.json.decode(content.decode(encoding))
    except _READ_ERRORS as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"not a certificate: {cause}") from None
