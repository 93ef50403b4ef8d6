"""What a command's exit code means."""

import signal

DONE = 0
CHECK_FAILED = 1
BAD_INPUT = 2


def after_signal(number: int) -> int:
    """Return the code by which shells report that a signal ended a program."""
    return 128 + number


INTERRUPTED = after_signal(signal.SIGINT)
