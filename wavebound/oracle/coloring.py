"""``auto`` for path coloring."""

from functools import partial

from wavebound.bounds.windows import Windows
from wavebound.heuristics.coloring.search import improve, longest_first
from wavebound.models.cpsat.coloring import build
from wavebound.oracle.stages import alternate, attempt, by_cpsat
from wavebound.problems.coloring import PathColoring
from wavebound.runtime.run import Run


def auto(instance: PathColoring, run: Run) -> None:
    """Local search, and the fractional bound on small windows of the network; then CP-SAT."""
    run.offer(longest_first(instance, run))
    run.checkpoint()
    attempt(partial(improve, instance, steps=100 * instance.size), run.phase(run.remaining / 2))
    run.checkpoint()
    windows, small = Windows(instance), instance.size * run.objective <= 20_000
    attempt(partial(windows.tighten, largest=2), run.phase(min(1, run.remaining / 10)))

    def grow(part: Run) -> None:
        windows.tighten(part.phase(part.remaining / (8 if small else 2)), largest=8)
        if instance.size * run.objective <= 50_000 * part.remaining / 10 or small:
            part.checkpoint()
            by_cpsat(build)(part)

    def hopeful() -> bool:
        """Where the windows see nothing beyond the load, a large instance is left to search."""
        return small or run.bound > instance.load

    alternate(run, partial(improve, instance, steps=None), [grow], hopeful, instance.size / 4000)
