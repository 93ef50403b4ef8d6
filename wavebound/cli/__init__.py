"""Thin commands over the Python API. This module loads little, so that signals are caught early."""

import atexit
import os
import signal
import sys
from collections.abc import Sequence

from wavebound.runtime import interrupts, streams, threads

_SIGNALS = signal.SIGINT, signal.SIGTERM


def main(arguments: Sequence[str] | None = None) -> None:
    """Exit with 0 if done, 1 if a check failed, 2 on bad input, and 128 + N after the signal N."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    with interrupts.watching(*_SIGNALS) as watch, streams.tolerant() as output:
        try:
            with interrupts.raising():
                from wavebound.cli import commands

                code = commands.perform(arguments)
        except KeyboardInterrupt:
            code = 130
        output.flush()
        if output.failure:
            print(f"error: cannot write the output: {output.failure.strerror}", file=sys.stderr)
            code = code or 2
        if watch.received:
            code = 128 + watch.received
        if threads.any_left():  # all is written, so nothing is worth waiting for
            sys.stderr.flush()
            os._exit(code)
        for number in _SIGNALS:  # the work is done, and a signal would only tear up the exit
            atexit.register(signal.signal, number, signal.SIG_IGN)
    sys.exit(code)
