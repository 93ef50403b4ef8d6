"""Standard output and error whose failure does not stop the work, as under ``| head -1``."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import TextIO


class Tolerant:
    """A text stream that discards what it cannot write.

    Attributes:
        failure: The error that lost some text, if one did. A reader who has left is no failure.
    """

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.failure: OSError | None = None

    def write(self, text: str) -> int:
        with self._tolerating():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._tolerating():
            self._stream.flush()

    def __getattr__(self, name: str) -> object:
        return getattr(self._stream, name)

    @contextmanager
    def _tolerating(self) -> Iterator[None]:
        """Catch a failure to write, and point the stream at the null device from then on."""
        try:
            yield
        except OSError as error:
            if not isinstance(error, BrokenPipeError):
                self.failure = error
            # Python flushes the stream again at exit, and new child processes inherit it.
            with suppress(OSError), open(os.devnull, "w") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


def _nowhere() -> TextIO:
    """Stand in for a stream that was closed from the start, so that no file takes its number."""
    descriptor = os.open(os.devnull, os.O_RDWR)
    os.set_inheritable(descriptor, True)
    return open(descriptor, "w", closefd=False)


@contextmanager
def tolerant() -> Iterator[Tolerant]:
    """Make both standard streams tolerant, and yield standard output."""
    output = Tolerant(sys.stdout or _nowhere())
    errors = Tolerant(sys.stderr or _nowhere())
    with redirect_stdout(output), redirect_stderr(errors):
        try:
            yield output
        finally:
            output.flush()
            errors.flush()
