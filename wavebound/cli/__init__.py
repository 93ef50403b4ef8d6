"""Thin commands over the Python API. This module loads little, so that signals are caught early."""

import atexit
import gc
import os
import signal
import sys
from collections.abc import Callable, Sequence
from functools import cache

from wavebound.cli import exit_codes
from wavebound.runtime import interrupts, streams, threads

_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command that the arguments name, and exit with one of the ``exit_codes``."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    with interrupts.watching(*_SIGNALS) as watch, streams.tolerant() as output:
        try:
            with interrupts.raising():
                perform = _load_commands()
                code = perform(arguments)
        except KeyboardInterrupt:
            code = exit_codes.INTERRUPTED
        output.flush()
        if output.failure:
            print(f"error: cannot write the output: {output.failure.strerror}", file=sys.stderr)
            if code == exit_codes.DONE:
                code = exit_codes.BAD_INPUT
        if watch.received:
            code = exit_codes.after_signal(watch.received)
        if threads.any_left():  # all is written, so nothing is worth waiting for
            sys.stderr.flush()
            os._exit(code)
        for number in _SIGNALS:  # the work is done, so a signal would only garble the exit
            atexit.register(signal.signal, number, signal.SIG_IGN)
    sys.exit(code)


@cache
def _load_commands() -> Callable[[Sequence[str] | None], int]:
    """Import the commands, and return the function that runs one.

    The modules live as long as the process, so the garbage collector is kept away from them. It
    would search them while they load and again at the exit, which slows a short command.
    """
    gc.disable()
    try:
        from wavebound.cli import commands
    finally:
        gc.freeze()
        gc.enable()
    return commands.perform
