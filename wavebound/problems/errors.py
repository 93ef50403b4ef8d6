"""The exceptions that wavebound raises on purpose."""


class WaveboundError(Exception):
    """The base of every error below."""


class InputError(WaveboundError, ValueError):
    """An instance, file or option is malformed; the message names the place and the cause."""


class NotApplicable(InputError):
    """A method cannot take this instance; the message says what is missing."""


class InvalidSolution(WaveboundError, ValueError):
    """A solution breaks a rule of its problem."""


class HeuristicError(WaveboundError):
    """A user's own heuristic raised an exception, hung or died."""


class InvalidProof(WaveboundError):
    """A certificate is false or damaged."""


class NotProved(WaveboundError):
    """An optimum was asked for, and none was proved in time."""


class Infeasible(NotProved):
    """An optimum was asked for, and the instance is proved to have no solution."""


class SoundnessError(WaveboundError):
    """A solution beats a proved bound, or a guarantee is broken: no number can be trusted."""
