"""Progress on standard error: live on a terminal, and a line now and then elsewhere."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Where lines cannot be overwritten, they are at least this far apart, so that a log stays short.
_SECONDS_BETWEEN_LINES = 5.0

Show = Callable[[str], None]


@contextmanager
def status(log: bool) -> Iterator[Show]:
    """Yield a function that shows a line of text. Off a terminal it prints only if ``log``."""
    if sys.stderr.isatty():
        with _live_line() as show:
            yield show
    elif log:
        yield _occasional_lines()
    else:
        yield lambda text: None


@contextmanager
def _live_line() -> Iterator[Show]:
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True) as live:
        task = live.add_task("starting")
        yield lambda text: live.update(task, description=text)


def _occasional_lines() -> Show:
    last_printed = -_SECONDS_BETWEEN_LINES

    def show(text: str) -> None:
        nonlocal last_printed
        if time.monotonic() - last_printed >= _SECONDS_BETWEEN_LINES:
            last_printed = time.monotonic()
            print(text, file=sys.stderr, flush=True)

    return show


def counting(show: Show) -> Callable[[int, int, str], None]:
    """Make a study's ``progress`` function, which shows how many of its runs are done."""
    return lambda done, total, name: show(f"{done}/{total} {name}")
