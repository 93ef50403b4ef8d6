"""``auto`` for path coloring."""

from functools import partial

from wavebound.bounds.coloring import Windows
from wavebound.heuristics.coloring import clusters, search
from wavebound.models.cpsat.coloring import build
from wavebound.oracle.stages import Rivals, alternate, attempt, by_cpsat
from wavebound.problems.coloring import PathColoring
from wavebound.runtime.run import Run


def auto(instance: PathColoring, run: Run) -> None:
    """Both local searches, and the fractional bound on windows of the network; then CP-SAT."""
    run.offer(search.longest_first(instance, run))
    run.checkpoint()
    searches = [partial(module.improve, instance) for module in (clusters, search)]
    attempt(partial(searches[1], steps=30 * instance.size), run.phase(min(0.5, run.remaining / 4)))
    run.checkpoint()
    windows, small = Windows(instance), instance.size * run.objective <= 20_000
    attempt(partial(windows.tighten, largest=2), run.phase(min(3, run.remaining / 10)))

    def grow(part: Run) -> None:
        windows.tighten(part.phase(part.remaining / (8 if small else 2)), largest=8)
        if instance.size * run.objective <= 50_000 * part.remaining / 10 or small:
            part.checkpoint()
            by_cpsat(build)(part)

    def hopeful() -> bool:
        """Where the windows see nothing beyond the load, a large instance is left to search."""
        return small or run.bound > instance.load

    attempt(
        partial(searches[0], steps=40 * instance.size),
        run.phase(min(1 + instance.size / 4000, run.remaining / 3)),
    )
    rivals = Rivals(*(partial(long, steps=None) for long in searches))
    alternate(run, rivals, [grow], hopeful, instance.size / 4000, 6 if small else 1)
