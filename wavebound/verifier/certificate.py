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
from wavebound.problems.copying import fresh_copy
from wavebound.problems.errors import InputError, InvalidProof, InvalidSolution, NotApplicable
from wavebound.problems.fields import JsonObject
from wavebound.runtime import files
from wavebound.verifier import inheritance, kinds, refutations
from wavebound.verifier.proof import Proof, Tick, never_give_up

FORMAT = 3  # the newest format of certificates
_PARTS = ("format", "instance", "solution", "objective", "proof")
_GZIP_MAGIC = b"\x1f\x8b"
_READ_ERRORS = (OSError, EOFError, zlib.error, msgspec.DecodeError, UnicodeError, RecursionError)


@dataclass(frozen=True)
class Verification:
    """What a valid certificate proves, as ``verify`` returns it. Printing it says so in words.

    Attributes:
        instance: The instance that the certificate is about.
        objective: Its optimum, or None if it has no solution.
        kind: The kind of the proof, such as ``"load"`` or ``"drat"``.
        argument: Why no solution is better, or why there is none, in words. It says so if the
            proof trusts a user's model.
    """

    instance: Instance
    objective: int | None
    kind: str
    argument: str
    _proof: Proof = field(repr=False, compare=False)

    @property
    def status(self) -> str:
        """The verdict, as in a result: ``"optimal"`` or ``"infeasible"``."""
        return "infeasible" if self.objective is None else "optimal"

    @property
    def palette(self) -> int | None:
        """The variant's palette, within which the verdict holds; or None if it needs none."""
        return inheritance.palette_of(self.instance)

    def to_dict(self) -> JsonObject:
        """Return the attributes, with ``valid``, and ``problem`` and ``digest`` of the instance."""
        return {
            "valid": True,
            "problem": self.instance.problem,
            "digest": self.instance.digest,
            "status": self.status,
            "objective": self.objective,
            "palette": self.palette,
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
        instance, proof = kinds.innermost(self.instance, self._proof)
        if proof["kind"] != "drat":
            raise InputError(
                f"this proof is of the kind {proof['kind']!r} and has no CNF; "
                "ask for a clausal one with solve --proof drat"
            )
        files.write(cnf, refutations.dimacs(instance, proof, self.objective))
        files.write(drat, fields.text(proof["steps"], "steps"))

    def export_proof(self, stem: files.PathLike) -> list[Path]:
        """Write the proof out for an outside checker, in the format that suits its kind.

        Args:
            stem: The name of the files without their suffix. A clausal proof becomes ``stem.cnf``
                and ``stem.drat``, for drat-trim. A tree of LP duals, or a proof by lengths or
                prices, becomes ``stem.vipr``, for viprchk.

        Returns:
            The files that were written.

        Raises:
            InputError: The proof has neither form, or a file cannot be written.
        """
        from wavebound.verifier.export import formats  # no part of what must be trusted

        return formats.write(stem, self.instance, self._proof, self.objective)

    def __str__(self) -> str:
        description = repr(self.instance)[1:-1]  # without the angle brackets
        within = "" if self.palette is None else f" within its palette of {self.palette}"
        if self.objective is None:
            return f"Verified: {description} has no solution{within}.\nThe reason: {self.argument}."
        return (
            f"Verified: the optimum of {description} is {self.objective} "
            f"({self.instance.unit}){within}.\nThe solution is valid and has that objective. "
            f"Nothing is better: {self.argument}."
        )


@dataclass(frozen=True, repr=False)
class Certificate:
    """An instance, an optimal solution and the proof of that, as ``certify`` returns them.

    For an instance that has no solution, it holds the proof of that alone. Anyone can check
    it with ``verify``, which needs no solver.
    """

    _data: JsonObject

    @property
    def objective(self) -> int | None:
        """The optimum that the certificate proves, or None if it proves that there is none."""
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
        if self.objective is None:
            return f"<certificate that there is no solution, by {self.kind}>"
        return f"<certificate of the optimum {self.objective}, by {self.kind}>"


def verify(
    certificate: Certificate | Mapping[str, object] | files.PathLike,
    instance: Instance | None = None,
) -> Verification:
    """Check that a certificate proves its solution optimal, or its instance infeasible.

    No solver is run.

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
    number as a bound on all solutions. If it has no solution, its proof must show that none exists.
    """
    parts = _read_parts(data)
    proof = parts["proof"]
    try:
        instance = _read_instance(parts["instance"], expected)
        objective = _read_objective(instance, parts)
        bound, argument = kinds.bound_of(instance, proof, objective, tick)
    except InvalidSolution as error:
        raise InvalidProof(f"its solution is invalid: {error}") from None
    except NotApplicable as error:
        raise InvalidProof(f"it cannot be checked: {error}") from None
    except InputError as error:
        raise InvalidProof(f"it is damaged: {error}") from None
    if objective is None and bound is not None:
        raise InvalidProof(f"its proof gives the bound {bound}, which does not rule out a solution")
    # A bound of another type would mean that a float from the file got into the arithmetic.
    if type(bound) is not type(objective) or bound != objective:
        raise InvalidProof(f"its proof gives the bound {bound}, but its solution has {objective}")
    return Verification(instance, objective, proof["kind"], argument, proof)


def _read_instance(data: JsonObject, expected: Instance | None) -> Instance:
    """Build the instance that the proof is held to."""
    if expected is None or registry.declared_class(expected) in registry.BUILT_IN:
        instance = registry.from_dict(data)
        if expected is not None and instance != expected:
            raise InvalidProof("it is about another instance")
        return instance
    # Another class may have taken the name of a user's problem, and a user's rules may read what
    # the digest leaves out. So the proof must hold for the very instance that the caller has.
    is_same_problem = isinstance(data, Mapping) and data.get("problem") == expected.problem
    if not is_same_problem or registry.declared_class(expected).from_dict(data) != expected:
        raise InvalidProof("it is about another instance")
    return fresh_copy(expected)


def _read_objective(instance: Instance, parts: JsonObject) -> int | None:
    """Check the solution and return its objective, or None for the claim that there is none."""
    if parts["solution"] is not None:
        objective = instance.check(parts["solution"])
        if fields.integer(parts["objective"], "objective") != objective:
            raise InvalidProof(f"it claims {parts['objective']}, but its solution has {objective}")
        return objective
    if parts["objective"] is not None:
        raise InvalidProof(f"it claims {fields.show(parts['objective'])}, but has no solution")
    palette = inheritance.palette_of(instance)
    if "palette" not in parts or parts["palette"] != palette:
        raise InvalidProof(f"it must state the palette of its instance, which is {palette}")
    return None


def _read_parts(data: object) -> JsonObject:
    """Raise ``InputError`` for what is no certificate, or one that this program cannot judge."""
    if isinstance(data, Mapping):
        fields.check_format(data, FORMAT)
    is_infeasible = isinstance(data, Mapping) and data.get("solution", {}) is None
    optional = ("palette",) if is_infeasible else ()
    parts = dict(fields.record(data, "not a certificate", _PARTS, optional))
    instance = parts["instance"]
    if isinstance(instance, Mapping) and isinstance(instance.get("problem"), str):
        registry.problem_type(instance["problem"])  # a plugin that is missing is no damage
    return parts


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
    except FileNotFoundError:
        raise InputError("there is no such file") from None
    except _READ_ERRORS as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"not a certificate: {cause}") from None
