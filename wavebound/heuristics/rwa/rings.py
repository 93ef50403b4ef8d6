"""Rings and trees of rings: cut every ring, and color what is left.

This is section 2.3 of Raghavan and Upfal. In a *tree of rings*, no two cycles share a link. The
*load* is the largest number of paths on one arc.
"""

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

    This takes at most twice the optimum (Raghavan and Upfal, Theorem 4). The paths on a link are
    the requests that must cross either that link or the cut one, so any routing puts at least half
    of them on one of the two. The load is thus at most twice the optimum. And intervals need only
    as many colors as their load.

    Raises:
        NotApplicable: The network is not a ring.
    """
    network = instance.network
    _require_ring(network)
    if instance.size == 0:
        return Routing([], [])
    line = Network(instance.links[:-1], instance.directed, instance.nodes)
    walks = line.shortest_walks(instance.endpoints)

    leftmost, _ = network.links[-1]
    position = {node: i for i, node in enumerate(line.search(leftmost))}
    left_ends = [min(position[source], position[target]) for source, target in instance.endpoints]
    from_left = sorted(range(instance.size), key=lambda request: left_ends[request])
    colors = color_in_order([line.arcs_of(walk) for walk in walks], from_left)
    return Routing(network.paths(walks), colors)


def tree_of_rings(instance: RWA, run: Run) -> Routing:
    """Cut one link of every ring, and color the tree that remains by ``tree-shannon``.

    This takes at most three times the optimum: cutting at most doubles the load, and the tree takes
    at most 3/2 times its load. A directed network is colored by ``tree-greedy``, and the factor is
    not claimed for it.

    Raises:
        NotApplicable: The network is not a tree of rings.
    """
    network = instance.network
    cut = _one_link_of_each_ring(network)
    tree_links = [network.names(link) for link in network.links if frozenset(link) not in cut]
    tree = Network(tree_links, directed=False, nodes=instance.nodes)
    paths = network.paths(tree.shortest_walks(instance.endpoints))
    on_tree = PathColoring(tree_links, paths, directed=instance.directed)
    if instance.directed:
        return Routing(paths, tree_greedy(on_tree, run).wavelengths)
    return Routing(paths, tree_shannon(on_tree, run).wavelengths)


def _require_ring(network: Network) -> None:
    require_connected(network, "a ring")
    for name, neighbors in zip(network.nodes, network.neighbors):
        if len(neighbors) != 2:
            raise NotApplicable(
                f"the network is not a ring: node {show(name)} has degree {len(neighbors)}"
            )


def _one_link_of_each_ring(network: Network) -> set[frozenset[int]]:
    """Choose the links to cut in a tree of rings, each as the set of its ends.

    In a tree of rings, each biconnected component is a single link or a ring.
    """
    require_connected(network, "a tree of rings")
    cut = set()
    for links in nx.biconnected_component_edges(nx.Graph(network.links)):
        nodes = {node for link in links for node in link}
        if len(links) > len(nodes):
            raise NotApplicable(
                "the network is not a tree of rings: "
                f"two cycles near node {show(network.nodes[min(nodes)])} share a link"
            )
        if len(links) > 1:
            cut.add(frozenset(links[-1]))
    return cut
