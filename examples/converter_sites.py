"""A variant: the fields and rules of min-conversion, with the fewest nodes that convert.

The parent problem counts conversions. Here a converter is bought for a whole node, so the objective
counts the nodes at which any path changes its wavelength. Both of the parent's models have a
variable ``convert[path, hop]``, which is 1 if the path changes its wavelength after that hop.
"""

import wavebound as wb


class ConverterSites(wb.MinConversion):
    problem = "converter-sites"
    unit = "converting nodes"

    def objective(self, solution: wb.Solution) -> int:
        _fibers, conversions_by_node = self.usage(self.solution_from(solution))
        return len(conversions_by_node)

    def node_after(self, path: int, hop: int) -> int:
        """Return the number of the node at which a path's hop ends."""
        return self.walks[path][hop + 1]


def cpsat(instance: ConverterSites, built: wb.Formulation) -> object:
    """Make each node that converts a site, and return the number of sites as the objective."""
    nodes = range(len(instance.nodes))
    is_site = [built.model.new_bool_var(f"site[{node}]") for node in nodes]
    for (path, hop), converts in built.variables["convert"].items():
        built.model.add_implication(converts, is_site[instance.node_after(path, hop)])
    return sum(is_site)


def milp(instance: ConverterSites, built: wb.Formulation) -> object:
    """Do the same in the PuLP model."""
    nodes = range(len(instance.nodes))
    is_site = [built.model.add_variable(f"site_{node}", 0, 1, "Integer") for node in nodes]
    for (path, hop), converts in built.variables["convert"].items():
        built.model.addConstraint(converts <= is_site[instance.node_after(path, hop)])
    return sum(is_site)


wb.declare_variant(ConverterSites, cpsat=cpsat, milp=milp)
