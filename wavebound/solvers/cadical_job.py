"""One CaDiCaL solve without a proof, in a child process, since CaDiCaL cannot be interrupted."""

from wavebound.runtime.child import Halt, Send

# The solver returns to Python after this many conflicts, so that the child can end with its parent.
_CONFLICTS_PER_PAUSE = 20_000


def perform(formula: list[list[int]], send: Send, stop: Halt) -> None:
    """Send the true literals of a solution as the message "end", or None if there is none."""
    from pysat.solvers import Cadical195

    with Cadical195(bootstrap_with=formula) as solver:
        satisfiable = None
        while satisfiable is None:
            solver.conf_budget(_CONFLICTS_PER_PAUSE)
            satisfiable = solver.solve_limited()
        send("end", solver.get_model() if satisfiable else None)
