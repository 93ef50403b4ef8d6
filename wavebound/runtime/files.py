"""Writing a file so that it is either whole or untouched."""

import gzip
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from wavebound.problems import fields
from wavebound.problems.errors import InputError

PathLike = str | os.PathLike[str]


def path_of(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"expected a path, got {fields.show(path)}")
    return Path(path)


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A scratch file with the same suffix, which takes the place of ``path`` on success."""
    target = path_of(path)
    try:
        if target.exists() and not (target.is_file() or target.is_dir()):
            yield target  # a pipe or a device cannot be replaced
            return
        target = target.resolve()
        scratch = target.with_name(f".{uuid.uuid4().hex}{target.suffix}")
        try:
            scratch.touch()
            yield scratch
            with scratch.open("rb+") as stream:
                os.fsync(stream.fileno())
            if target.is_file():
                scratch.chmod(target.stat().st_mode)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror or error}") from None


def write(path: PathLike, content: str | bytes) -> None:
    """Gzipped, if the name ends in ``.gz``."""
    data = content.encode() if isinstance(content, str) else content
    with replacing(path) as scratch:
        scratch.write_bytes(gzip.compress(data, 6, mtime=0) if str(path).endswith(".gz") else data)


def check_writable(path: PathLike) -> None:
    """Refuse an output path before the work that it is to hold is done."""
    target = path_of(path)
    if target.is_dir():
        raise InputError(f"{path}: cannot write: it is a folder")
    if not target.parent.is_dir():
        raise InputError(f"{path}: cannot write: the folder {target.parent} does not exist")
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise InputError(f"{path}: cannot write: permission denied")


def make_folder(path: PathLike) -> Path:
    try:
        path_of(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot make the folder: {error.strerror}") from None
    return Path(path)
