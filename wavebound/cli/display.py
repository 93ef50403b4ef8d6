"""Progress on standard error: live on a terminal, and a line now and then elsewhere."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_LINE_SECONDS = 5.0


@contextmanager
def status(log: bool) -> Iterator[Callable[[str], None]]:
    """Yields a function that shows a line of text. Off a terminal it prints only if ``log``."""
    if not sys.stderr.isatty():
        last = -_LINE_SECONDS

        def write(text: str) -> None:
            nonlocal last
            if log and time.monotonic() - last >= _LINE_SECONDS:
                last = time.monotonic()
                print(text, file=sys.stderr, flush=True)

        yield write
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True) as live:
        task = live.add_task("starting")
        yield lambda text: live.update(task, description=text)
