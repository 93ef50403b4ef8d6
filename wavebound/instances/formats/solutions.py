"""A solution as CSV."""

from wavebound.problems import placeable
from wavebound.problems.base import Instance, Solution
from wavebound.problems.max_throughput import MaxThroughput
from wavebound.problems.rsa_base import ProtectedSpectrum, Spectrum, SpectrumProblem
from wavebound.runtime.tables import csv_text


def _cell(value: object) -> object:
    return " > ".join(map(str, value)) if isinstance(value, list | tuple) else value


def _has_optional_parts(instance: SpectrumProblem, solution: Solution) -> bool:
    """Tell whether a request may be rejected or have a backup, by rules that we know."""
    if isinstance(solution, ProtectedSpectrum):
        return True
    return isinstance(instance, MaxThroughput) and instance.solution_type is Spectrum


def _by_request(instance: SpectrumProblem, solution: Solution) -> str:
    """Write each request with its ends, since one that is rejected has no path to show them."""
    packing = placeable.packing_of(instance)
    leg_headings = ["path", "first_slot", "width"]
    headings = ["index", "source", "target", "status", "value", *leg_headings]
    if isinstance(solution, ProtectedSpectrum):
        headings += [f"backup_{heading}" for heading in leg_headings]
    if not packing.optional:
        headings = [heading for heading in headings if heading not in ("status", "value")]
    rows = []
    plan = placeable.plan_of(instance, solution)
    for request, (ends, lightpaths) in enumerate(zip(instance.pairs, plan)):
        row: list[object] = [request, *ends]
        if packing.optional:
            row += ["served" if lightpaths else "rejected", packing.demands[request].value]
        for option, first in lightpaths:
            row += [_cell(instance.network.names(option.walk)), first, option.width]
        rows.append(row + [None] * (len(headings) - len(row)))
    return csv_text(headings, rows)


def as_csv(solution: Solution, instance: Instance | None) -> str:
    """Write a grid as it is, and otherwise a row for each fiber, lightpath, path or request."""
    if isinstance(instance, SpectrumProblem) and _has_optional_parts(instance, solution):
        return _by_request(instance, solution)
    data = solution.to_dict()
    if "grid" in data:
        return csv_text([], data["grid"])
    if "lightpaths" in data:
        records = [{"kind": key.removesuffix("s"), **entry} for key in data for entry in data[key]]
    else:
        if instance is not None and hasattr(instance, "paths"):
            data = {"paths": instance.paths} | data
        names = [key.removesuffix("s") for key in data]
        records = [
            {"index": i, **dict(zip(names, row))} for i, row in enumerate(zip(*data.values()))
        ]
    headings = list(dict.fromkeys(key for record in records for key in record))
    return csv_text(headings, ([_cell(record.get(key)) for key in headings] for record in records))
