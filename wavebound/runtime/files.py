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

# The usual level of the gzip command. Higher ones take much longer, and save little.
_GZIP_LEVEL = 6


def path_of(path: object) -> Path:
    """Check that a caller's argument is a path, or raise ``InputError``."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"expected a path, got {fields.show(path)}")
    return Path(path)


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch file with the same suffix, which takes the place of ``path`` on success.

    Raises:
        InputError: The file cannot be written, here or in the block.
    """
    target = path_of(path)
    try:
        if target.exists() and not (target.is_file() or target.is_dir()):
            yield target  # a pipe or a device cannot be replaced
            return
        target = target.resolve()  # a symbolic link stays, and its file is replaced
        scratch = target.with_name(f".{uuid.uuid4().hex}{target.suffix}")
        try:
            scratch.touch()
            yield scratch
            _move_into_place(scratch, target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror or error}") from None


def _move_into_place(scratch: Path, target: Path) -> None:
    """Replace the target in one step, once the content is on disk, and keep its permissions."""
    with scratch.open("rb+") as stream:
        os.fsync(stream.fileno())
    if target.is_file():
        scratch.chmod(target.stat().st_mode)
    scratch.replace(target)


def write(path: PathLike, content: str | bytes) -> None:
    """Write a whole file, and compress it if its name ends in ``.gz``."""
    data = content.encode() if isinstance(content, str) else content
    with replacing(path) as scratch:
        if str(path).endswith(".gz"):
            data = gzip.compress(data, _GZIP_LEVEL, mtime=0)  # equal content gives equal files
        scratch.write_bytes(data)


def check_writable(path: PathLike) -> None:
    """Refuse an output path before the work that it is to hold is done."""
    target = path_of(path)
    if target.is_dir():
        raise InputError(f"{path}: cannot write: it is a folder")
    if not target.parent.is_dir():
        raise InputError(f"{path}: cannot write: the folder {target.parent} does not exist")
    written_to = target if target.exists() else target.parent
    if not os.access(written_to, os.W_OK):
        raise InputError(f"{path}: cannot write: permission denied")


def make_folder(path: PathLike) -> Path:
    """Make a folder with its parents, unless it exists, or raise ``InputError``."""
    try:
        path_of(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot make the folder: {error.strerror}") from None
    return Path(path)
