"""One formulation for every problem of fibers and conversions.

The instance's *tariff* (``Tariff``) says whether extra fibers and conversions are allowed, and
their costs. So it decides which of the variables exist. A *hop* is one arc of one path. A *segment*
keeps one wavelength. Where paths may convert, it is one hop of a path, with the index (p, h).
Otherwise it is a whole path, with the index (p,).

Variables:
    color[*segment, w]: The segment has wavelength w.
    extra[arc]: The fibers that the arc gets beyond those that its load alone needs.
    convert[p, h]: Path p changes its wavelength after hop h.
    leaves[p, h, w]: Path p has wavelength w on hop h, and not on the next hop.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import chain

from wavebound.models.formulation import Formulation, Value
from wavebound.models.milp.common import Builder, Expression, Family, Index, Variable, total
from wavebound.problems import limits
from wavebound.problems.coloring import Assignment
from wavebound.problems.fibers import FiberProblem
from wavebound.runtime.run import Run

Segment = Index


def build(instance: FiberProblem, run: Run, symmetry: bool = True) -> Formulation:
    """Use a binary for each wavelength of each path, or of each hop where paths may convert."""
    tariff = instance.tariff
    wavelengths = range(instance.capacity)
    by_path = _segments_by_path(instance)
    by_arc = _segments_by_arc(instance, by_path)
    segments = list(dict.fromkeys(chain.from_iterable(by_path)))
    _check_size(instance, len(segments))

    lp = Builder(run)
    color = _choose_wavelengths(lp, segments, wavelengths)
    extra = _provide_fibers(lp, instance, by_arc, color)
    convert: Family = {}
    if tariff.converts:
        convert = _mark_conversions(lp, instance, color)
    if tariff.budget is not None:
        lp.require(total(extra.values()) <= tariff.budget)
    if symmetry and by_arc:
        _break_symmetry(lp, instance.capacity, by_arc.values(), color)

    if tariff.peak:
        objective = _peak_fibers(lp, instance, extra)
    else:
        objective = _total_cost(lp, instance, extra, convert)

    def decode(value: Value) -> Assignment:
        taken = {s: sum(w * value(color[*s, w]) for w in wavelengths) for s in segments}
        if tariff.converts:
            return Assignment([[taken[segment] for segment in path] for path in by_path])
        return Assignment([taken[segment] for segment in segments])

    return Formulation(
        lp.model, {"color": color, "extra": extra, "convert": convert}, objective, decode
    )


def _segments_by_path(instance: FiberProblem) -> list[list[Segment]]:
    """For each path, list the segment that each of its hops belongs to."""
    by_path: list[list[Segment]] = []
    for p, route in enumerate(instance.routes):
        if instance.tariff.converts:
            by_path.append([(p, h) for h in range(len(route))])
        else:
            by_path.append([(p,)] * len(route))
    return by_path


def _segments_by_arc(
    instance: FiberProblem, by_path: list[list[Segment]]
) -> dict[int, list[Segment]]:
    """For each arc that some path takes, list the segments on it."""
    by_arc = defaultdict(list)
    for path, route in zip(by_path, instance.routes):
        for segment, arc in zip(path, route):
            by_arc[arc].append(segment)
    return by_arc


def _check_size(instance: FiberProblem, segment_count: int) -> None:
    variable_count = segment_count * instance.capacity
    if instance.tariff.converts:
        variable_count *= 2  # ``leaves`` is about as large as ``color``
    limits.model_fits(variable_count)


def _choose_wavelengths(lp: Builder, segments: list[Segment], wavelengths: range) -> Family:
    """Give each segment one wavelength. Return ``color``."""
    color: Family = lp.family("color", ((*segment, w) for segment in segments for w in wavelengths))
    for segment in segments:
        lp.require(total(color[*segment, w] for w in wavelengths) == 1)
    return color


def _provide_fibers(
    lp: Builder, instance: FiberProblem, by_arc: dict[int, list[Segment]], color: Family
) -> dict[int, Variable]:
    """Allow a wavelength on an arc as often as the arc has fibers. Return ``extra``."""
    extra = {}
    if instance.tariff.adds_fibers:
        extra = lp.family("extra", by_arc, high=instance.load)
    for arc, segments in by_arc.items():
        for w in range(instance.capacity):
            uses = total(color[*segment, w] for segment in segments)
            lp.require(uses - extra.get(arc, 0) <= instance.least_fibers[arc])
    return extra


def _mark_conversions(lp: Builder, instance: FiberProblem, color: Family) -> Family:
    """Count a conversion wherever a path leaves a wavelength, if its node may convert there.

    Return ``convert``.
    """
    wavelengths = range(instance.capacity)
    # A joint (p, h) is the node between the hops h and h + 1 of path p.
    joints = [(p, h) for p, route in enumerate(instance.routes) for h in range(len(route) - 1)]
    convert: Family = lp.family("convert", joints)
    leaves = lp.family("leaves", ((p, h, w) for p, h in joints for w in wavelengths), integer=False)
    for p, h in joints:
        for w in wavelengths:
            lp.require(color[p, h, w] - color[p, h + 1, w] <= leaves[p, h, w])
        lp.require(total(leaves[p, h, w] for w in wavelengths) <= convert[p, h])
        if not instance.tariff.converts_at(instance.walks[p][h + 1]):
            lp.require(convert[p, h] <= 0)
    return convert


def _break_symmetry(
    lp: Builder, capacity: int, arcs: Iterable[list[Segment]], color: Family
) -> None:
    """Rename the wavelengths in the order in which they first appear on one arc.

    Segment i of that arc then has a wavelength of at most i. That restricts most on an arc whose
    load just fills one fiber, so the arc that comes closest to that is taken.
    """
    segments = min(arcs, key=lambda on_arc: abs(len(on_arc) - capacity))
    for i, segment in enumerate(segments[: capacity - 1]):
        lp.require(total(color[*segment, w] for w in range(i + 1)) == 1)


def _peak_fibers(lp: Builder, instance: FiberProblem, extra: dict[int, Variable]) -> Expression:
    """Return a variable that is at least the number of fibers on each arc."""
    least_peak = instance.tariff.cost(instance.least_fibers, 0)
    peak = total([lp.variable("base", least_peak, instance.load)])
    for arc, added in extra.items():
        lp.require(peak - added >= instance.least_fibers[arc])
    return peak


def _total_cost(
    lp: Builder, instance: FiberProblem, extra: dict[int, Variable], convert: Family
) -> Expression:
    """Return the cost of the fibers that the loads need, the extra ones and the conversions."""
    tariff = instance.tariff
    least_cost = tariff.cost(instance.least_fibers, 0)
    # A fixed variable stands for the constant, which PuLP 3 and 4 treat differently.
    cost = total([lp.variable("base", least_cost, least_cost)])
    cost += total(tariff.prices[arc] * added for arc, added in extra.items())
    cost += tariff.conversion * total(convert.values())
    return cost
