"""One Latin router, whose table is filled and emptied as requests come and go.

The table is a partial Latin square. It has the wavelength that joins each input port, a row, to
each output port, a column.
"""

import numpy as np
from numpy.typing import ArrayLike

from wavebound.models.cpsat import sequences
from wavebound.problems import fields, limits
from wavebound.problems.pls import PLS
from wavebound.problems.sequences import RouterSequence
from wavebound.solving.online.history import History, solve_offline
from wavebound.solving.running import TIME_LIMIT


class OnlineLatinRouter:
    """A Latin router that gives each request the lowest legal wavelength, or blocks it.

    This is GREEDY of Kumar, Russell and Sundaram, run online. A request joins an input port to an
    output port. A wavelength is legal if neither port uses it, and the two are not joined yet.

    Args:
        grid: The number of ports. Or the entries that are fixed from the start, as a ``PLS`` or
            as its grid.

    Attributes:
        accepted: The number of requests that were served so far, including those that have left.

    Raises:
        InputError: The grid is no partial Latin square, or the number of ports is out of range.

    Example:
        >>> import wavebound as wb
        >>> router = wb.OnlineLatinRouter(4)
        >>> first = router.add(0, 2)
        >>> router.wavelength(first)
        0
        >>> router.remove(first)
        >>> router.accepted, router.offline_optimum()
        (1, 1)
    """

    def __init__(self, grid: int | PLS | ArrayLike) -> None:
        self._fixed = _as_square(grid)
        self._grid = self._fixed.grid.copy()
        self._history = History[tuple[int, int]]()
        self._wavelengths: dict[int, int] = {}  # of the present requests that were served
        self.accepted = 0

    @property
    def grid(self) -> list[list[int]]:
        """The current table. As in a ``PLS``, 0 is empty and wavelength w is the symbol w + 1."""
        return self._grid.tolist()

    def add(self, input_port: int, output_port: int) -> int:
        """Serve a new request if a wavelength is legal for it.

        Args:
            input_port: The row of the table, from 0.
            output_port: The column of the table, from 0.

        Returns:
            The request's number, whether it was served or blocked.

        Raises:
            InputError: There is no such port.
        """
        order = self._fixed.order
        row = fields.integer(input_port, "input port", 0, order - 1)
        column = fields.integer(output_port, "output port", 0, order - 1)
        number = self._history.arrive((row, column))
        used_symbols = np.append(self._grid[row], self._grid[:, column])
        legal_symbols = np.setdiff1d(np.arange(1, order + 1), used_symbols)
        if self._grid[row, column] == 0 and len(legal_symbols) > 0:
            symbol = int(legal_symbols[0])
            self._grid[row, column] = symbol
            self._wavelengths[number] = symbol - 1
            self.accepted += 1
        return number

    def wavelength(self, number: int) -> int | None:
        """Look up the wavelength of a present request.

        Args:
            number: The request's number, from ``add``.

        Returns:
            The wavelength, from 0, or None if the request was blocked.

        Raises:
            InputError: The request is not present.
        """
        self._history.require_present(number)
        return self._wavelengths.get(number)

    def remove(self, number: int) -> None:
        """End a request, and free its wavelength.

        Remove a blocked request too, when it would have left, since the offline optimum may
        serve it.

        Args:
            number: The request's number, from ``add``.

        Raises:
            InputError: The request is not present.
        """
        self._history.leave(number)
        if number in self._wavelengths:
            del self._wavelengths[number]
            row, column = self._history.requests[number]
            self._grid[row, column] = 0

    def offline_optimum(self, *, time_limit: float | None = TIME_LIMIT) -> int:
        """Find the most requests of the sequence so far that could be served with hindsight.

        Args:
            time_limit: The limit in seconds, or None for no limit.

        Returns:
            The proved optimum, which is at least ``accepted``.

        Raises:
            NotProved: The time ran out first.
        """
        sequence = RouterSequence(self._fixed, self._history.requests, self._history.moments())
        return solve_offline(sequence, sequences.build, time_limit)


def _as_square(grid: int | PLS | ArrayLike) -> PLS:
    if isinstance(grid, PLS):
        return grid
    if isinstance(grid, int | np.integer):
        ports = fields.integer(grid, "ports", 1, limits.ORDER)
        return PLS(np.zeros((ports, ports), dtype=np.int64))
    return PLS(grid)
