"""Sizes past which input is refused, before anything is allocated for it.

A higher limit admits larger instances, and lets a small malformed file take more memory and time.
"""

from wavebound.problems.errors import InputError, NotApplicable

# Files
FILE_BYTES = 128 << 20  # of an input file, once it is unpacked
CERTIFICATE_BYTES = 256 << 20  # of a certificate, once it is unpacked
NESTING = 100  # levels of brackets
LINES = 4_000_000  # of a text file
CELLS = 25_000_000  # of a table or a matrix

# Instances
ORDER = 500  # of a square; its table of legal triples grows with the cube
NODES = 100_000
LINKS = 1_000_000
PATHS = 1_000_000  # or requests
HOPS = 20_000_000  # of all paths together
ROUTER_SIZE = 1024  # ports each way
CAPACITY = 10_000  # wavelengths of a fiber, or slots of a request
COST = 1_000_000  # of one fiber or one conversion

# What a method builds for an instance
SLOTS = 1_000_000  # the highest slot that an instance may name
VALUE = 10**9  # of one request, and the amount of one stock
MODEL_VARIABLES = 3_000_000
TABLE_ENTRIES = 200_000_000


def within(count: int, limit: int, what: str) -> int:
    """Return ``count``, or refuse it if it is past ``limit``."""
    if count > limit:
        raise InputError(f"{what}: {count:,} is past the limit of {limit:,}")
    return count


def model_fits(variables: int) -> None:
    """Raise ``NotApplicable`` if an exact model of this many variables is too large to build."""
    if variables > MODEL_VARIABLES:
        raise NotApplicable(
            f"the model would have about {variables:,} variables, past the limit of "
            f"{MODEL_VARIABLES:,}; the method 'auto' still gives a solution and a bound"
        )


def table_fits(entries: int, what: str) -> None:
    """Raise ``NotApplicable`` if a working table of this many entries is too large to allocate."""
    if entries > TABLE_ENTRIES:
        raise NotApplicable(
            f"the table of {what} would have {entries:,} entries, "
            f"past the limit of {TABLE_ENTRIES:,}"
        )
