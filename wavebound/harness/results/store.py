"""A study's folder, whose files hold one JSON object per line.

A file is changed in only two ways: a line is appended as its run finishes, or the whole file is
replaced at once. So a crash or a full disk costs at most the last line.
"""

import dataclasses
import logging
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import filelock
import msgspec

from wavebound.harness.results.rows import JsonObject, Row
from wavebound.problems import fields
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError
from wavebound.problems.registry import from_dict, problem_type
from wavebound.runtime import files

RUNS = "runs.jsonl"  # the runs that the present study's tables show
ARCHIVE = "archive.jsonl"  # the runs that only supply its optima, and earlier studies' runs
INSTANCES = "instances.jsonl"  # the instances of both
_DAMAGED = "damaged.txt"  # the lines that could not be read
_LOCK = ".lock"

_FILE_MODE = 0o666  # as for any new file; the user's umask narrows it
_DIGEST_SHOWN = 12  # the characters of a digest that a message shows

_log = logging.getLogger("wavebound")


class _StoredInstance(msgspec.Struct):
    """One line of ``instances.jsonl``. The instance is decoded only if it is drawn."""

    format: int
    hash: str
    instance: msgspec.Raw


Record = TypeVar("Record", Row, _StoredInstance)


class Store:
    """The files of one study's folder.

    Attributes:
        folder: Where the files are.
        runs: The rows that ``RUNS`` held when the folder was opened.
        archive: The rows that ``ARCHIVE`` held then.
    """

    def __init__(self, folder: Path, *, repair: bool) -> None:
        """Read the folder. Only the holder of its lock may ``repair`` damaged files."""
        self.folder = folder
        self._repair = repair
        self.runs = self._read(RUNS, Row)
        self.archive = self._read(ARCHIVE, Row)
        stored_instances = self._read(INSTANCES, _StoredInstance)
        self._instances = {stored.hash: stored.instance for stored in stored_instances}

    def _read(self, name: str, record_type: type[Record]) -> list[Record]:
        """Read a file's records, and leave out the lines that are damaged, such as a torn one."""
        path = self.folder / name
        content = _content_of(path)
        decoder = msgspec.json.Decoder(record_type)
        records = []
        intact_lines = []
        damaged_lines = []
        for line in content.split(b"\n"):
            if not line.strip():
                continue
            try:
                records.append(decoder.decode(line))
            except (msgspec.DecodeError, UnicodeError):
                damaged_lines.append(line)
            else:
                intact_lines.append(line)

        # A line that does not decode may be of a newer format, and must then stay where it is.
        formats = {record.format for record in records} | set(map(_format_of, damaged_lines))
        for version in formats:
            if version > fields.FORMAT:
                raise InputError(f"{path}: format {version} is newer than this release reads")

        if self._repair:
            self._set_aside(path, damaged_lines)
            lacks_last_newline = content != b"" and not content.endswith(b"\n")
            if damaged_lines or lacks_last_newline:
                files.write(path, _joined(intact_lines))
        elif damaged_lines:
            _log.warning("%s: %d unreadable line(s) left out", path, len(damaged_lines))
        return records

    def _set_aside(self, path: Path, lines: list[bytes]) -> None:
        if lines:
            _log.warning("%s: %d unreadable line(s) moved to %s", path, len(lines), _DAMAGED)
            self._append(_DAMAGED, _joined(lines))

    def _append(self, name: str, content: bytes) -> None:
        """Append without a buffer, so that the content survives if the process is killed."""
        path = self.folder / name
        try:
            descriptor = os.open(path, os.O_WRONLY | os.O_APPEND | os.O_CREAT, _FILE_MODE)
            try:
                while content:
                    written = os.write(descriptor, content)
                    content = content[written:]
            finally:
                os.close(descriptor)
        except OSError as error:
            raise InputError(
                f"{path}: cannot write: {error.strerror}; "
                "finished runs are kept, and the same command resumes"
            ) from None

    def add(self, name: str, row: Row) -> None:
        """Append a row to ``RUNS`` or ``ARCHIVE``."""
        self._append(name, msgspec.json.encode(row) + b"\n")

    def replace(self, name: str, rows: Iterable[Row]) -> None:
        """Replace ``RUNS`` or ``ARCHIVE`` by these rows."""
        files.write(self.folder / name, msgspec.json.Encoder().encode_lines(list(rows)))

    def add_instances(self, instances: Iterable[Instance]) -> None:
        """Store those of the instances that the folder does not have yet."""
        for instance in instances:
            if instance.digest in self._instances:
                continue
            encoded = msgspec.Raw(msgspec.json.encode(instance.to_dict()))
            self._instances[instance.digest] = encoded
            stored = _StoredInstance(fields.FORMAT, instance.digest, encoded)
            self._append(INSTANCES, msgspec.json.encode(stored) + b"\n")

    def find_instance(self, digest: str) -> Instance | None:
        """Return a stored instance, or None if it is absent or does not read back as it was run."""
        encoded = self._instances.get(digest)
        if encoded is None:
            return None
        try:
            return _instance_with_digest(msgspec.json.decode(encoded), digest)
        except InputError as error:
            path = self.folder / INSTANCES
            _log.warning("%s: %s is not drawn: %s", path, digest[:_DIGEST_SHOWN], error)
            return None


def _content_of(path: Path) -> bytes:
    try:
        if not path.exists():
            return b""
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from None


def _joined(lines: Iterable[bytes]) -> bytes:
    return b"".join(line + b"\n" for line in lines)


def _format_of(line: bytes) -> int:
    """Return the format that a line states, or 0 if it states none."""
    try:
        data = msgspec.json.decode(line)
    except (msgspec.DecodeError, UnicodeError):
        return 0
    if isinstance(data, dict) and isinstance(data.get("format"), int):
        return data["format"]
    return 0


def _instance_with_digest(data: JsonObject, digest: str) -> Instance:
    """Build the instance that has this digest from its stored JSON, or raise ``InputError``."""
    # Release 0.2.0 left out every field that was None, even where the default is another value.
    declared = dataclasses.fields(problem_type(data["problem"]))
    nones: JsonObject = {field.name: None for field in declared if field.name != "name"}
    for reading in (data, nones | data):
        instance = from_dict(reading)
        if instance.digest == digest:
            return instance
    raise InputError("it now reads as another instance than the one that was run")


@contextmanager
def locked(folder: files.PathLike) -> Iterator[Store]:
    """Open a folder for writing. A second process waits here, and then finds the runs done."""
    lock = filelock.FileLock(files.make_folder(folder) / _LOCK)
    try:
        _acquire(lock, folder)
    except OSError as error:
        raise InputError(f"{folder}: cannot lock the folder: {error.strerror}") from None
    try:
        yield Store(Path(folder), repair=True)
    finally:
        lock.release()


def _acquire(lock: filelock.BaseFileLock, folder: files.PathLike) -> None:
    try:
        lock.acquire(timeout=0)
    except filelock.Timeout:
        _log.warning("%s is in use by another process; waiting for it", folder)
        lock.acquire()
