"""A solution as CSV."""

from wavebound.problems.base import Instance, Solution
from wavebound.runtime.tables import csv_text


def _cell(value: object) -> object:
    return " > ".join(map(str, value)) if isinstance(value, list | tuple) else value


def as_csv(solution: Solution, instance: Instance | None) -> str:
    """Write a grid as it is, and otherwise a row for each fiber, lightpath, path or request."""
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
