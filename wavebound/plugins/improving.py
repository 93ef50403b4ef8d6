"""The stage of a variant's ``auto`` that repairs and improves a solution with the user's model.

The full model must express every solution, so its palette is far larger than any good solution
needs. This stage builds the model on little more than the wavelengths of the solution at hand.
"""

import math
from collections.abc import Iterator

from wavebound.framework.methods import Method
from wavebound.plugins.neighborhoods.search import Search
from wavebound.plugins.renaming import names_in
from wavebound.problems.base import Instance, Solution
from wavebound.problems.errors import InvalidSolution, NotApplicable
from wavebound.problems.rsa_base import SpectrumProblem
from wavebound.runtime.run import Run, Stop

# The first palette is this multiple of what the solution needs, plus a few wavelengths. A larger
# one leaves a repair more room, and is slower to build. If it holds no solution, it grows.
_PALETTE_FACTOR = 1.2
_PALETTE_SPARE = 4
_PALETTE_GROWTH = 2
# A model has no more variables for more slots, and a wide block needs much room to move.
_SPECTRUM_FACTOR = 4
# A solution's wavelengths may have gaps. The palette spans them, up to this multiple of their
# number. The paths on higher ones are placed again.
_MOST_SPREAD = 3
# The search gives way to the full model after a second without a gain, and one more for this many
# variables of that model. The larger that model is, the less it is likely to achieve.
_LEAST_PATIENCE_SECONDS = 1
_VARIABLES_PER_PATIENCE_SECOND = 5000


class Improver:
    """Repairs a solution of the parent problem, and improves it or the run's own.

    Args:
        method: The variant's model.
        relaxed: A solution that is better than the run's, but breaks the variant's rules; or None.

    Attributes:
        is_gaining: Whether the search was still gaining when its time ran out.
    """

    def __init__(self, method: Method, relaxed: Solution | None) -> None:
        self.method = method
        self.relaxed = relaxed
        self.is_gaining = False
        self._search: Search | None = None  # once it has a solution
        self._patience = 0.0

    def __call__(self, run: Run) -> None:
        """Work until the run is over, or the gains have ended."""
        self._search = self._started(run)
        self.go_on(run)

    def go_on(self, run: Run) -> None:
        """Search until the run is over, or the gains have ended."""
        if self._search is not None:
            self.is_gaining = self._search.improve(run, self._patience) and run.over

    def resume(self, run: Run) -> None:
        """Go on for all the time that is left. Without a time limit, there would be no end."""
        if self._search is not None and math.isfinite(run.remaining):
            self._search.improve(run, patience=math.inf)

    def _started(self, run: Run) -> Search:
        """Build the model on ever larger palettes, until one holds a solution."""
        full = getattr(run.instance, "palette", None)
        solution = self.relaxed or run.solution
        for palette in _palettes(full, solution, run):
            search = self._built(palette, is_full=palette == full, run=run)
            if search is not None and self._start(search, solution, run):
                variables = float(len(search.values))
                if full and palette:
                    variables *= full / palette
                self._patience = (
                    _LEAST_PATIENCE_SECONDS + variables / _VARIABLES_PER_PATIENCE_SECOND
                )
                return search
        raise NotApplicable("whether there is a solution is for the full model to say")

    def _built(self, palette: int | None, is_full: bool, run: Run) -> Search | None:
        """Build the model, or return None if the user's code needs the whole palette."""
        try:
            return Search(self.method, palette, run)
        except (Stop, NotApplicable):
            raise
        except Exception:
            if is_full:
                raise
            return None  # it may look up the variables of any wavelength

    def _start(self, search: Search, solution: Solution | None, run: Run) -> bool:
        """Start from the solution, or from the run's own if that is better than the repair."""
        known = run.standing
        try:
            if not search.start(solution, run, is_valid=self.relaxed is None):
                return False
        except InvalidSolution:  # a distant ancestor's solution may not fit the model at all
            return search.start(None, run, is_valid=False)
        if self.relaxed is None or known.solution is None or run.objective != known.objective:
            return True
        repaired = search.values
        cost = search.cost
        if not search.start(known.solution, run, is_valid=True) or search.cost >= cost:
            search.values = repaired
        return True


def _palettes(full: int | None, solution: Solution | None, run: Run) -> Iterator[int | None]:
    """Yield ever larger palettes, up to the full one. A problem without a palette has None."""
    if full is not None:
        palette = _first_palette(solution, run)
        while palette < full:
            yield palette
            palette *= _PALETTE_GROWTH
    yield full


def _first_palette(solution: Solution | None, run: Run) -> int:
    instance = run.instance
    needed = getattr(instance, "load", 0)
    if type(instance).objective is Instance.objective:
        needed = max(needed, run.bound or 0)
    if solution is not None:
        needed = max(needed, instance.score(solution))  # the parent's objective
        highest = max(names_in(solution), default=0)
        needed = max(needed, min(highest + 1, _MOST_SPREAD * needed))
    if isinstance(instance, SpectrumProblem):
        return _SPECTRUM_FACTOR * needed + _PALETTE_SPARE
    return int(_PALETTE_FACTOR * needed) + _PALETTE_SPARE
