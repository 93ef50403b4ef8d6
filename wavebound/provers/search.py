"""What the provers share."""

from collections.abc import Callable, Iterable

from wavebound.problems.base import Instance
from wavebound.problems.fields import JsonObject, Node
from wavebound.problems.network import Network
from wavebound.runtime.run import Run

Proof = JsonObject
# Yields proofs that the run's solution is optimal, or if it has none, that there is none.
Prover = Callable[[Instance, Run], Iterable[Proof]]


def without_bound(run: Run, seconds: float) -> Run:
    """Start a run of at most ``seconds`` that has the same solution, and no bound yet.

    A run is over once its bound meets its solution. A prover has to find that bound anew, so it
    needs a run that does not know it. The bounds that it proves there stay out of ``run``.
    """
    part = run.sub(run.instance, seconds)
    if run.solution is not None:
        part.offer(run.solution)
    return part


def link_of(network: Network, arc: int) -> list[Node]:
    """Write an arc as a proof does, by the names of its two ends."""
    return network.names(network.ends[arc])
