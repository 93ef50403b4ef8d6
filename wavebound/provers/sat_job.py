"""One CaDiCaL solve, in a child process, since CaDiCaL cannot be stopped and takes over Ctrl-C.

CaDiCaL writes a trace in the LRAT format. A line "name literals 0 hints 0" derives a clause, called
a *lemma*, from those that the hints name, and a line "name d names 0" deletes clauses. Most derived
clauses are never needed, so the trace is trimmed before it is sent.
"""

import mmap
import os
from collections.abc import Iterator
from itertools import count, islice
from typing import Literal, NamedTuple

from wavebound.runtime.child import Halt, Send

# The size of the trace is looked at after this many conflicts. Fewer would slow the solver down.
_CONFLICTS_PER_LOOK = 20_000
# A longer trace is given up, since even its trimmed form would hardly fit into a certificate.
_MOST_TRACE_BYTES = 2 << 30


class Refutation(NamedTuple):
    """The two fields of a ``drat`` proof, each with one line for each lemma."""

    steps: str
    hints: str


Outcome = Refutation | Literal["satisfiable", "too long"]


class _Lemma(NamedTuple):
    """A line of the trace, split into its three parts without their closing zeros."""

    name: bytes
    literals: bytes
    hints: bytes


def perform(formula: list[list[int]], send: Send, stop: Halt) -> None:
    """Solve the formula, and send the ``Outcome`` as the message "end"."""
    # CaDiCaL reads these as it starts, which is before PySAT would pass on any option.
    os.environ.update(CADICAL_LRAT="1", CADICAL_BINARY="0")
    import pysolvers
    from pysat.solvers import Cadical195

    with Cadical195(bootstrap_with=formula, with_proof=True) as solver:
        trace_file = os.dup(solver.prfile.fileno())  # it stays open when the solver is closed
        satisfiable = None
        while satisfiable is None and os.fstat(trace_file).st_size < _MOST_TRACE_BYTES:
            solver.conf_budget(_CONFLICTS_PER_LOOK)
            satisfiable = solver.solve_limited()
        if satisfiable is not False:
            send("end", "satisfiable" if satisfiable else "too long")
            return
        pysolvers.flushpr(solver.prfp)
    trace = mmap.mmap(trace_file, 0, access=mmap.ACCESS_READ)
    send("end", _trimmed(trace, len(formula)))


def _trimmed(trace: mmap.mmap, formula_size: int) -> Refutation:
    """Keep the lemmas that the empty clause needs, and number the clauses as the verifier does."""
    lemmas, derived = _needed_lemmas(trace)
    # CaDiCaL names clauses as they come, and derives some while it still reads the formula. So
    # the formula's clauses have the first names that were not given to derived ones.
    all_names = (b"%d" % i for i in count(1))
    names = list(islice((name for name in all_names if name not in derived), formula_size))
    names += [lemma.name for lemma in lemmas]
    number_of = {name: b"%d" % number for number, name in enumerate(names, 1)}
    steps = []
    hints = []
    for lemma in lemmas:
        steps.append((lemma.literals + b" 0\n").lstrip())
        hints.append(b" ".join([number_of[name] for name in lemma.hints.split()]) + b" 0\n")
    return Refutation(b"".join(steps).decode(), b"".join(hints).decode())


def _needed_lemmas(trace: mmap.mmap) -> tuple[list[_Lemma], set[bytes]]:
    """Follow the hints backward from the empty clause.

    Returns:
        The lemmas that are met, in the order of the trace, and the names of all derived clauses.
    """
    lemmas: list[_Lemma] = []
    derived = set()
    needed: set[bytes] = set()
    for line in _lines_backward(trace):
        name, _, rest = line.partition(b" ")
        if not rest or rest.startswith(b"d"):
            continue
        derived.add(name)
        is_final_empty_clause = not lemmas and rest.startswith(b"0 ")
        if name in needed or is_final_empty_clause:
            literals, _, hints = (b" " + rest).partition(b" 0 ")
            lemma = _Lemma(name, literals, hints.removesuffix(b"0"))
            lemmas.append(lemma)
            needed.update(lemma.hints.split())
    lemmas.reverse()
    return lemmas, derived


def _lines_backward(trace: mmap.mmap) -> Iterator[bytes]:
    end = len(trace)
    while end > 0:
        start = trace.rfind(b"\n", 0, end) + 1
        yield trace[start:end]
        end = start - 1
