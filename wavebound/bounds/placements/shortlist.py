"""The few placements that can be in a solution which beats the best one of a run."""

from wavebound.runtime.run import Run
from wavebound.verifier.placements.pricing import Routes
from wavebound.verifier.placements.shortlist import Dual, Shortlist, to_beat


def shortlist(known: Routes, dual: Dual | None, run: Run, most: int) -> Shortlist:
    """List the placements of all solutions that beat the run's best. Without prices, list all.

    Raises:
        NotApplicable: There are more than ``most``.
    """
    return to_beat(known, dual, run.objective, most, run.checkpoint)
