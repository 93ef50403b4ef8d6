"""The problem from which a variant may take verdicts. The rule itself is in the verifier."""

from wavebound.catalog import declarations
from wavebound.framework.problem import Problem
from wavebound.problems.base import Instance
from wavebound.verifier import inheritance


def relaxation(instance: Instance) -> Problem | None:
    """Find the nearest ancestor whose bounds, and whose "infeasible", hold for this instance."""
    ancestor = inheritance.relaxation(instance)
    return None if ancestor is None else declarations.nearest(ancestor)
