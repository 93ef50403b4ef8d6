"""What the provers share."""

from wavebound.problems.fields import JsonObject, Node
from wavebound.problems.network import Network
from wavebound.runtime.run import Run

Proof = JsonObject


def unbounded(run: Run, seconds: float) -> Run:
    """Make a run with the same solution and no bound, since a met bound would end the search."""
    part = run.sub(run.instance, seconds)
    part.offer(run.solution)
    return part


def link_of(network: Network, arc: int) -> list[Node]:
    """Write an arc as a proof does, by the names of its two ends."""
    return network.names(network.ends[arc])
