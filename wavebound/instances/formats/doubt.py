"""The error by which a reader says that a file may not be in its format after all."""

from wavebound.problems.errors import InputError


class Doubt(InputError):
    """The content does not fit the format that was tried, so another reading may stand.

    Any other ``InputError`` says that the file is in this format and is damaged or ambiguous.
    """
