"""A study's folder. Runs are appended as they finish, and files are only ever replaced whole."""

import dataclasses
import logging
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import filelock
import msgspec

from wavebound.harness.results.rows import Row
from wavebound.problems import fields
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError
from wavebound.problems.registry import from_dict, problem_type
from wavebound.runtime import files

# The present study's runs; all others, the oracle's own among them; and the instances of both.
RUNS, ARCHIVE, INSTANCES = "runs.jsonl", "archive.jsonl", "instances.jsonl"
_log = logging.getLogger("wavebound")


class _StoredInstance(msgspec.Struct):
    format: int
    hash: str
    instance: msgspec.Raw


T = TypeVar("T", Row, _StoredInstance)


class Store:
    def __init__(self, folder: Path, mend: bool = True) -> None:
        """Only the holder of the folder's lock may ``mend`` its files."""
        self.folder, self._mend = folder, mend
        self.runs, self.archive = self._read(RUNS, Row), self._read(ARCHIVE, Row)
        self._instances = {e.hash: e.instance for e in self._read(INSTANCES, _StoredInstance)}

    def _read(self, name: str, kind: type[T]) -> list[T]:
        """Lines that cannot be read, such as a torn last one, are set aside in another file."""
        path, decoder = self.folder / name, msgspec.json.Decoder(kind)
        try:
            content = path.read_bytes() if path.exists() else b""
        except OSError as error:
            raise InputError(f"{path}: cannot read: {error.strerror}") from None
        good: list[T] = []
        kept: list[bytes] = []
        damaged: list[bytes] = []
        for line in filter(bytes.strip, content.split(b"\n")):
            try:
                good.append(decoder.decode(line))
                kept.append(line)
            except (msgspec.DecodeError, UnicodeError):
                damaged.append(line)
        for version in {entry.format for entry in good} | set(map(_version, damaged)):
            if version > fields.FORMAT:
                raise InputError(f"{path}: format {version} is newer than this release reads")
        if not self._mend:
            if damaged:
                _log.warning("%s: %d unreadable line(s) left out", path, len(damaged))
            return good
        if damaged:
            _log.warning("%s: %d unreadable line(s) moved to damaged.txt", path, len(damaged))
            self._append("damaged.txt", b"\n".join([*damaged, b""]))
        if damaged or content[-1:] not in (b"", b"\n"):
            files.write(path, b"\n".join([*kept, b""]))
        return good

    def _append(self, name: str, lines: bytes) -> None:
        try:
            descriptor = os.open(self.folder / name, os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o666)
            try:
                while lines:
                    lines = lines[os.write(descriptor, lines) :]
            finally:
                os.close(descriptor)
        except OSError as error:
            raise InputError(
                f"{self.folder / name}: cannot write: {error.strerror}; "
                "finished runs are kept, and the same command resumes"
            ) from None

    def add(self, name: str, row: Row) -> None:
        self._append(name, msgspec.json.encode(row) + b"\n")

    def replace(self, name: str, rows: Iterable[Row]) -> None:
        files.write(self.folder / name, msgspec.json.Encoder().encode_lines(list(rows)))

    def keep_instances(self, instances: Iterable[Instance]) -> None:
        for instance in instances:
            if instance.digest not in self._instances:
                raw = self._instances[instance.digest] = msgspec.Raw(
                    msgspec.json.encode(instance.to_dict())
                )
                entry = _StoredInstance(fields.FORMAT, instance.digest, raw)
                self._append(INSTANCES, msgspec.json.encode(entry) + b"\n")

    def instance(self, digest: str) -> Instance | None:
        """Return the stored instance, unless its JSON form no longer gives the one that was run."""
        raw = self._instances.get(digest)
        if raw is None:
            return None
        try:
            data = msgspec.json.decode(raw)
            for form in (data, _with_nones(data)):
                if (instance := from_dict(form)).digest == digest:
                    return instance
            cause = "it now reads as another instance than the one that was run"
        except InputError as error:
            cause = str(error)
        _log.warning("%s: %s is not drawn: %s", self.folder / INSTANCES, digest[:12], cause)
        return None


def _with_nones(data: dict[str, Any]) -> dict[str, Any]:
    """Release 0.2.0 left out every field that was None, even where the default is another."""
    declared = dataclasses.fields(problem_type(data["problem"]))
    return {field.name: None for field in declared if field.name != "name"} | data


def _version(line: bytes) -> int:
    with suppress(msgspec.DecodeError, UnicodeError):
        data: Any = msgspec.json.decode(line)
        if isinstance(data, dict) and isinstance(data.get("format"), int):
            return data["format"]
    return 0


@contextmanager
def opened(folder: files.PathLike) -> Iterator[Store]:
    """One process at a time has the folder. Another waits, and then finds the runs done."""
    lock = filelock.FileLock(files.make_folder(folder) / ".lock")
    try:
        try:
            lock.acquire(timeout=0)
        except filelock.Timeout:
            _log.warning("%s is in use by another process; waiting for it", folder)
            lock.acquire()
    except OSError as error:
        raise InputError(f"{folder}: cannot lock the folder: {error.strerror}") from None
    try:
        yield Store(Path(folder))
    finally:
        lock.release()
