"""Sizes past which input is refused before anything is allocated for it."""

from wavebound.problems.errors import InputError, NotApplicable

FILE_BYTES = 128 << 20
NESTING = 100
LINES = 4_000_000
CELLS = 25_000_000
ORDER = 500
NODES = 100_000
LINKS = 1_000_000
PATHS = 1_000_000
HOPS = 20_000_000
ROUTER_SIZE = 1024
CAPACITY = 10_000
COST = 1_000_000
MODEL_VARIABLES = 3_000_000
CERTIFICATE_BYTES = 256 << 20
TABLE_ENTRIES = 200_000_000


def within(count: int, limit: int, what: str) -> int:
    """Return ``count``, or refuse it if it is past ``limit``."""
    if count > limit:
        raise InputError(f"{what}: {count:,} is past the limit of {limit:,}")
    return count


def model_fits(variables: int) -> None:
    """Refuse to build an exact model of this many variables."""
    if variables > MODEL_VARIABLES:
        raise NotApplicable(
            f"the model would have about {variables:,} variables, past the limit of "
            f"{MODEL_VARIABLES:,}; the method 'auto' still gives a solution and a bound"
        )


def table_fits(entries: int, what: str) -> None:
    """Refuse to allocate a working table of this many entries."""
    if entries > TABLE_ENTRIES:
        raise NotApplicable(
            f"the table of {what} would have {entries:,} entries, "
            f"past the limit of {TABLE_ENTRIES:,}"
        )
