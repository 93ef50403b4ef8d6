"""A variant: the fields and rules of min-conversion, with the fewest nodes that convert."""

from typing import Any

import wavebound as wb


class ConverterSites(wb.MinConversion):
    problem = "converter-sites"
    unit = "converting nodes"

    def objective(self, solution: Any) -> int:
        _, conversions_by_node = self.usage(solution)
        return len(conversions_by_node)


def cpsat(instance: ConverterSites, built: wb.Formulation) -> Any:
    site = [built.model.new_bool_var(f"site[{v}]") for v in range(len(instance.nodes))]
    for (path, hop), converts in built.variables["convert"].items():
        built.model.add_implication(converts, site[instance.walks[path][hop + 1]])
    return sum(site)


def milp(instance: ConverterSites, built: wb.Formulation) -> Any:
    site = [
        built.model.add_variable(f"site_{v}", 0, 1, "Integer") for v in range(len(instance.nodes))
    ]
    for (path, hop), converts in built.variables["convert"].items():
        built.model.addConstraint(converts <= site[instance.walks[path][hop + 1]])
    return sum(site)


wb.declare_variant(ConverterSites, cpsat=cpsat, milp=milp)
