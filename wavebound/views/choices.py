"""The pictures that a problem can declare. Each loads matplotlib only when it is drawn."""

from collections.abc import Callable
from typing import Any

View = Callable[[Any, Any], Any]  # from an instance and a solution or None, to a figure


def square(instance: Any, solution: Any) -> Any:
    from wavebound.views import pls

    return pls.square(instance, solution)


def network(instance: Any, solution: Any) -> Any:
    from wavebound.views import networks

    return networks.network(instance, solution)


def chart(instance: Any, solution: Any) -> Any:
    from wavebound.views import charts

    return charts.chart(instance, solution)


def tree(instance: Any, solution: Any) -> Any:
    from wavebound.views import trees

    return trees.tree(instance, solution)


def routers(instance: Any, solution: Any) -> Any:
    from wavebound.views.slr import tables

    return tables(instance, solution, MOST_ROUTERS)


def chart_if_solved(instance: Any, solution: Any) -> Any:
    return (network if solution is None else chart)(instance, solution)


def routers_if_few(instance: Any, solution: Any) -> Any:
    few = solution is not None and len(instance.nodes) <= MOST_ROUTERS
    return (routers if few else network)(instance, solution)


def tree_if_small(instance: Any, solution: Any) -> Any:
    connected = len(set(instance.network.component)) == 1
    small = connected and len(instance.links) < len(instance.nodes) <= 130
    if not small or solution is None:
        return network(instance, solution)
    from wavebound.views.trees import MOST_PANELS

    return (tree if len(set(solution.wavelengths)) <= MOST_PANELS else chart)(instance, solution)


MOST_ROUTERS = 36
OF_NETWORKS: dict[str, View] = {"network": network, "chart": chart, "tree": tree}
