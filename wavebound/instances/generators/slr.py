"""Networks of routers with requests."""

from typing import Literal

from numpy.random import Generator

from wavebound.instances.generators import networks
from wavebound.instances.generators.traffic import Many, Nodes, random_pairs
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError
from wavebound.problems.registry import problem_type
from wavebound.problems.slr import RouterProblem
from wavebound.runtime.options import Positive


def biconnected(
    rng: Generator,
    *,
    nodes: Nodes = 50,
    requests: Many | Literal["all"] = "all",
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
        router_size=router_size or 7 * multiplicity + 1,
        problem=problem,
    )


def on_network(
    rng: Generator,
    *,
    network: str = "ring:5",
    requests: Many | Literal["all"] = "all",
    multiplicity: Positive = 1,
    router_size: Positive | None = None,
    problem: str = "slr",
) -> Instance:
    """All pairs, or a sample without repeats; by default K is the least that the network allows."""
    kind = problem_type(problem)
    if not issubclass(kind, RouterProblem):
        raise InputError(f"this family makes routers, and the problem {problem!r} has none")
    topology = networks.named(network, rng)
    least = multiplicity * max(map(len, topology.network().neighbors)) + 1
    pairs = "all" if requests == "all" else random_pairs(topology, requests, rng, repeat=False)
    sizes = {"router_size": router_size or least, "multiplicity": multiplicity}
    return kind.from_dict({**topology.fields(), "requests": pairs, **sizes})
