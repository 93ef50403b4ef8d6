"""The exceptions that wavebound raises on purpose."""


class WaveboundError(Exception):
    """The base class of every error that wavebound raises on purpose.

    Example:
        >>> import wavebound as wb
        >>> try:
        ...     wb.PLS([[1, 1], [0, 0]])
        ... except wb.WaveboundError as error:
        ...     print(error)
        grid, row 1: the symbol 1 is repeated
    """


class InputError(WaveboundError, ValueError):
    """An instance, a file or an option is malformed.

    The message names the place and the cause. A command exits with code 2.
    """


class NotApplicable(InputError):
    """A method needs another kind or size of instance.

    The message says what is missing. Your own heuristic may raise this, and a study then skips
    the run with that reason. A command exits with code 2.
    """


class InvalidSolution(WaveboundError, ValueError):
    """A solution is malformed, or breaks a rule of its problem.

    The message names the first broken rule. A command exits with code 1.
    """


class HeuristicError(WaveboundError):
    """Your own heuristic raised an exception, hung or died, in ``solve`` or ``hunt``.

    A command exits with code 1.
    """


class InvalidProof(WaveboundError):
    """A certificate is false or damaged.

    A file that is no certificate at all raises ``InputError`` instead. A command exits with
    code 1.
    """


class NotProved(WaveboundError):
    """An optimum or a certificate was asked for, and none was found in time.

    A command exits with code 1.
    """


class Infeasible(NotProved):
    """An optimum was asked for, and the instance is proved to have no solution.

    A command exits with code 1.
    """


class SoundnessError(WaveboundError):
    """Two results contradict each other, so that neither can be trusted.

    A valid solution beats a proved bound, a model disagrees with its checker, or a heuristic
    breaks its guarantee. A command exits with code 1.
    """
