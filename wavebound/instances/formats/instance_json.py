"""Our own JSON for instances."""

from wavebound.instances.formats.doubt import Doubt
from wavebound.instances.formats.source import Source
from wavebound.problems.base import Instance
from wavebound.problems.registry import from_dict


def read(source: Source, notes: list[str]) -> Instance:
    """Read an instance. Where the file does not name its problem, the options complete it."""
    data, options = dict(source.fields), source.options
    if not data:
        raise Doubt("it is no JSON object")
    if "problem" in data:
        return from_dict(data)
    if options.problem:
        data["problem"] = options.problem
    return from_dict(data | options.instance_fields())
