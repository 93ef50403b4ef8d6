"""Rings and trees of rings: cut every ring, and color what is left (section 2.3)."""

from wavebound.heuristics.coloring.first_fit import color_in_order, tree_greedy
from wavebound.heuristics.coloring.shannon import tree_shannon
from wavebound.heuristics.coloring.tree import require_connected
from wavebound.problems.coloring import PathColoring
from wavebound.problems.errors import NotApplicable
from wavebound.problems.fields import show
from wavebound.problems.network import Network
from wavebound.problems.rwa import RWA, Routing
from wavebound.runtime.libraries import nx
from wavebound.runtime.run import Run


def ring_cut(instance: RWA, run: Run) -> Routing:
    """Cut the last link of a ring, and color the intervals that remain from left to right.

    At most twice the optimum (Theorem 4): the paths on a link are the requests that must cross
    either it or the cut link, and intervals need only as many colors as their load.
    """
    network = instance.network
    require_connected(network, "a ring")
    for name, adjacent in zip(network.nodes, network.neighbors):
        if len(adjacent) != 2:
            raise NotApplicable(
                f"the network is not a ring: node {show(name)} has degree {len(adjacent)}"
            )
    if not instance.size:
        return Routing([], [])
    line = Network(instance.links[:-1], instance.directed, instance.nodes)
    place = {v: i for i, v in enumerate(line.search(network.links[-1][0]))}
    walks = line.shortest_walks(instance.endpoints)
    order = sorted(range(len(walks)), key=lambda i: min(place[v] for v in instance.endpoints[i]))
    return Routing(
        instance.network.paths(walks), color_in_order(list(map(line.arcs_of, walks)), order)
    )


def tree_of_rings(instance: RWA, run: Run) -> Routing:
    """Cut one link of every ring, and color the tree that remains by ``tree-shannon``.

    At most three times the optimum: cutting at most doubles the load. A directed network is
    colored by ``tree-greedy``, and this factor is not claimed for it.
    """
    network = instance.network
    require_connected(network, "a tree of rings")
    cut = set()
    for block in nx.biconnected_component_edges(nx.Graph(network.links)):
        nodes = {v for link in block for v in link}
        if len(block) > len(nodes):
            raise NotApplicable(
                "the network is not a tree of rings: "
                f"two cycles near node {show(network.nodes[min(nodes)])} share a link"
            )
        if len(block) > 1:
            cut.add(frozenset(block[-1]))
    kept = [network.names(link) for link in network.links if frozenset(link) not in cut]
    paths = instance.network.paths(
        Network(kept, False, instance.nodes).shortest_walks(instance.endpoints)
    )
    tree = PathColoring(kept, paths, directed=instance.directed)
    colored = (tree_greedy if instance.directed else tree_shannon)(tree, run)
    return Routing(paths, colored.wavelengths)
