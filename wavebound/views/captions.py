"""The lines under a picture's title, for what cannot be drawn: the requests that are rejected."""

from wavebound.problems.base import Instance, Solution
from wavebound.problems.networked import Requested
from wavebound.views.usage import follows_placements, usage

# More requests than this are counted, and not listed.
_MOST_LISTED = 8


def rejected(instance: Instance, solution: Solution | None) -> str:
    """Count the rejected requests and list them if they are few, or return "" if there are none."""
    if solution is None or not isinstance(instance, Requested) or not follows_placements(instance):
        return ""
    requests = usage(instance, solution).rejected
    if not requests:
        return ""
    line = f"{len(requests)} of {instance.size} requests rejected"
    if len(requests) > _MOST_LISTED:
        return line
    pairs = instance.pairs
    listed = (f"{i}\u00a0({pairs[i][0]}\u2192{pairs[i][1]})" for i in requests)
    return f"{line}: {', '.join(listed)}"
