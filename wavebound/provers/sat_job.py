"""One CaDiCaL solve, in a child process: it cannot be interrupted, and takes over Ctrl-C."""

import mmap
import os
from collections.abc import Callable, Iterator
from itertools import count
from typing import Any

from wavebound.runtime.child import Halt, Send

_CONFLICTS = 20_000  # between two looks at the parent and at the size of the trace
_MOST_TRACE_BYTES = 2 << 30


def perform(formula: list[list[int]], send: Send, stop: Halt) -> None:
    """Send "end" with "satisfiable", "too long", or the steps and the hints of a refutation."""
    # CaDiCaL reads these as it starts, which is before PySAT would pass on any option.
    os.environ.update(CADICAL_LRAT="1", CADICAL_BINARY="0")
    from pysat.solvers import Cadical195

    with Cadical195(bootstrap_with=formula, with_proof=True) as solver:
        trace, satisfiable = os.dup(solver.prfile.fileno()), None
        while satisfiable is None and os.fstat(trace).st_size < _MOST_TRACE_BYTES:
            solver.conf_budget(_CONFLICTS)
            satisfiable = solver.solve_limited()
        if satisfiable is not False:
            send("end", "satisfiable" if satisfiable else "too long")
            return
        _flush(solver)
    send("end", _trimmed(mmap.mmap(trace, 0, access=mmap.ACCESS_READ), len(formula)))


def _flush(solver: Any) -> None:
    import pysolvers

    pysolvers.flushpr(solver.prfp)


def _trimmed(trace: mmap.mmap, given: int) -> tuple[str, str]:
    """The lemmas of an LRAT trace that the empty clause needs, renumbered without gaps."""
    derived: set[bytes] = set()
    needed: set[bytes] = set()
    kept: list[tuple[bytes, bytes, bytes]] = []
    for line in _backward(trace):
        name, _, rest = line.partition(b" ")
        if rest and not rest.startswith(b"d"):
            derived.add(name)
            if name in needed or (not kept and rest.startswith(b"0 ")):
                clause, _, hints = (b" " + rest).partition(b" 0 ")
                kept.append((name, clause, hints[:-1]))
                needed.update(kept[-1][2].split())
    kept.reverse()
    # CaDiCaL numbers clauses as they come, and derives some while it still reads the formula.
    originals = (name for name in (b"%d" % i for i in count(1)) if name not in derived)
    names = [*(next(originals) for _ in range(given)), *(name for name, _, _ in kept)]
    number: Callable[[bytes], bytes] = {n: b"%d" % i for i, n in enumerate(names, 1)}.__getitem__
    steps = b"".join((clause + b" 0\n").lstrip() for _, clause, _ in kept)
    cited = b"".join(b" ".join(map(number, hints.split())) + b" 0\n" for _, _, hints in kept)
    return steps.decode(), cited.decode()


def _backward(trace: mmap.mmap) -> Iterator[bytes]:
    end = len(trace)
    while end > 0:
        start = trace.rfind(b"\n", 0, end) + 1
        yield trace[start:end]
        end = start - 1
