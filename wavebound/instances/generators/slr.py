"""Networks of routers with requests. K is a router's size, and m a link's fibers each way."""

from typing import Literal

from numpy.random import Generator

from wavebound.instances.generators import networks
from wavebound.instances.generators.traffic import DemandCount, NodeCount, random_pairs
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError
from wavebound.problems.registry import problem_type
from wavebound.problems.slr import RouterProblem
from wavebound.runtime.options import Positive


def biconnected_router_size(multiplicity: int) -> int:
    """Return the size that leaves an access port at a node of the highest possible degree."""
    return networks.HIGHEST_BICONNECTED_DEGREE * multiplicity + 1


def biconnected(
    rng: Generator,
    *,
    nodes: NodeCount = 50,
    requests: DemandCount | Literal["all"] = "all",
    multiplicity: Positive = 1,
    router_size: Positive | None = None,
    problem: str = "slr",
) -> Instance:
    """The networks of Banerjee and Frank: biconnected, degrees 2 to 7, and K = 7m + 1."""
    return on_network(
        rng,
        network=f"biconnected:{nodes}",
        requests=requests,
        multiplicity=multiplicity,
        router_size=router_size or biconnected_router_size(multiplicity),
        problem=problem,
    )


def on_network(
    rng: Generator,
    *,
    network: str = "ring:5",
    requests: DemandCount | Literal["all"] = "all",
    multiplicity: Positive = 1,
    router_size: Positive | None = None,
    problem: str = "slr",
) -> Instance:
    """All pairs, or a sample without repeats; by default K is the least that the network allows."""
    kind = problem_type(problem)
    if not issubclass(kind, RouterProblem):
        raise InputError(f"this family makes routers, and the problem {problem!r} has none")
    topology = networks.named(network, rng)
    data = topology.fields()
    data["router_size"] = router_size or multiplicity * topology.highest_degree() + 1
    data["multiplicity"] = multiplicity
    data["requests"] = "all"
    if requests != "all":
        data["requests"] = random_pairs(topology, requests, rng, repeat=False)
    return kind.from_dict(data)
