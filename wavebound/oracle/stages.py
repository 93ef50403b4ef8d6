"""How every ``auto`` spends its time and its cores.

A ``Run`` holds the deadline, the best solution and the best bound. A *phase* is a part of a run,
which shares its solution and bound and may end sooner. A *task* is a function that takes a run or a
phase, and works until it is done or that run is over.

``Stop`` is raised to leave a task whose run is over, and ``StageLost`` if its solver has failed.

``attempt`` does one task, ``together`` and ``beside`` do several side by side, and ``alternate`` is
the main loop. In it a *search*, which looks for better solutions, takes turns with some *provers*,
which look for better bounds. A *turn* is one stretch of time for a task, and a *round* is a turn of
the search followed by the provers' turn. These provers are not the provers of certificates, in the
package ``provers``.
"""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

from wavebound.models.backends import cpsat
from wavebound.models.formulation import Formulation
from wavebound.problems.base import Instance
from wavebound.problems.errors import NotApplicable
from wavebound.runtime import threads
from wavebound.runtime.run import Run, Stop
from wavebound.solvers.highs import StageLost

Task = Callable[[Run], object]
_Problem = TypeVar("_Problem", bound=Instance)

# Each round of ``alternate`` is this many times as long as the one before. Provers start afresh
# each round, so slower growth repeats more work, and faster growth alternates less often.
ROUND_GROWTH = 3
# If the time left is less than this many times a round's length, the round is stretched to fill it.
# Otherwise the last round would be little longer than the one before, or even shorter.
LAST_ROUND_STRETCH = 2.5
# By default, the provers get this many times as long as the search. On an instance where a proof
# is in reach, the search tends to find the optimum long before the proof is done.
PROVER_TIME_FACTOR = 6
# While a proof is out of reach, the provers get only this many times as long as the search.
LONG_SHOT_TIME_FACTOR = 0.1
# They then also sit out each round whose search lasts at most this long. They may still succeed,
# but not in a short turn.
LONG_SHOT_AFTER_SECONDS = 20

# ``Rivals`` splits its time into this many turns. More turns react sooner to a gain, and restart
# the searches more often.
RIVAL_TURNS = 2
# The rival that found the best solution gets this many times as much time as another.
LEADER_TIME_FACTOR = 5
# A turn without a time limit is booked as this long, so that the accounts stay comparable.
UNLIMITED_TURN_SECONDS = 1e9


def attempt(task: Task, run: Run) -> bool:
    """Do a task that may run out of time, and return whether it is worth another turn.

    It is not if the task does not apply to the instance, or if its solver has failed.
    """
    try:
        run.checkpoint()
        task(run)
    except (NotApplicable, StageLost):
        return False
    except Stop:
        pass
    return True


def by_cpsat(build: Callable[[_Problem, Run], Formulation], instance: _Problem) -> Task:
    """Return the task of building this model and solving it for a better solution."""
    return lambda run: cpsat.solve(build(instance, run), run)


def together(run: Run, tasks: Sequence[Task], seconds: float) -> list[bool]:
    """``attempt`` the tasks side by side, each for at most ``seconds``.

    With fewer workers than tasks, a task waits for a free worker, and its seconds begin then. An
    error in one task ends the others, and is raised here.

    Returns:
        For each task, whether it is worth another turn.
    """
    batch = run.phase()
    workers_each = max(1, run.workers // len(tasks))
    # The phases draw their seeds here, so that no seed depends on which thread takes its task.
    phases = [batch.phase(workers=workers_each) for _ in tasks]
    waiting = iter(range(len(tasks)))  # shared by the threads
    applies = [True] * len(tasks)
    failures: list[BaseException] = []

    def take_tasks() -> None:
        try:
            for i in waiting:
                applies[i] = attempt(tasks[i], phases[i].phase(seconds))
        except BaseException as error:
            failures.append(error)
            batch.interrupt()

    thread_count = min(run.workers, len(tasks))
    other_threads = [threads.start(take_tasks) for _ in range(thread_count - 1)]
    try:
        take_tasks()
        for thread in other_threads:
            thread.join()
    finally:
        batch.interrupt()
        for thread in other_threads:
            threads.leave(thread, "a search or a solver")
    if failures:
        raise failures[0]
    return applies


def beside(run: Run, prover: Task, search: Task, seconds: float) -> None:
    """Give a prover one worker for at most ``seconds``, and search on the others until it ends.

    A single worker gives the prover half of that time, and leaves the search to later stages.
    """
    if run.workers == 1:
        seconds /= 2
    phase = run.phase(seconds)

    def prove(own: Run) -> None:
        try:
            prover(own)
        finally:
            phase.interrupt()

    together(phase, [prove, *[search] * (run.workers - 1)], seconds)


class Rivals:
    """Several searches as one task. They take turns, and the latest to improve gets most time.

    Each turn goes to the search that has been charged the least time so far. The search that found
    the run's best solution is charged only a part of its turn. Several threads may call one
    ``Rivals`` at once.
    """

    def __init__(self, *searches: Task) -> None:
        self._charged_seconds = dict.fromkeys(searches, 0.0)

    def __call__(self, run: Run) -> None:
        for turns_left in range(RIVAL_TURNS, 0, -1):
            charged = self._charged_seconds.copy()  # another thread may drop a search meanwhile
            if not charged:
                raise NotApplicable("no search takes this instance")
            search = min(charged, key=charged.__getitem__)
            turn = run.phase(run.remaining / turns_left)
            turn.author = search  # becomes ``run.finder`` if this turn improves the solution
            seconds = min(turn.remaining, UNLIMITED_TURN_SECONDS)
            if run.finder is search:
                seconds /= LEADER_TIME_FACTOR
            self._charged_seconds[search] += seconds
            if not attempt(search, turn):
                self._charged_seconds.pop(search, None)


def alternate(
    run: Run,
    search: Task,
    provers: Sequence[Task],
    *,
    first_seconds: float,
    proof_in_reach: Callable[[], bool] = lambda: True,
    prover_factor: float = PROVER_TIME_FACTOR,
) -> None:
    """Search on every core and then let the provers try, in ever longer rounds.

    The provers start afresh each round, and have to beat the best solution so far. A task that
    does not apply is dropped. The loop ends when the run is over, or when no task is left.

    Args:
        run: The run, all of whose time may be used.
        search: Looks for better solutions. Each worker does it with a seed of its own.
        provers: Look for better bounds, and may find solutions too.
        first_seconds: How long the search takes in the first round.
        proof_in_reach: Is asked each round. While it is false, the provers get little time.
        prover_factor: While a proof is in reach, the provers together get this many times as long
            as the search.
    """
    search_applies = True
    search_seconds = first_seconds
    while not run.over and (search_applies or provers):
        prover_seconds = 0.0
        if provers and (proof_in_reach() or not search_applies):
            prover_seconds = prover_factor * search_seconds
        elif search_seconds > LONG_SHOT_AFTER_SECONDS:
            prover_seconds = LONG_SHOT_TIME_FACTOR * search_seconds
        stretch = _stretch(run, search_seconds + prover_seconds)
        if search_applies:
            search_applies = all(together(run, [search] * run.workers, stretch * search_seconds))
        if provers and prover_seconds:
            provers = _give_provers_a_turn(run, provers, stretch * prover_seconds)
        search_seconds *= ROUND_GROWTH


def _stretch(run: Run, round_seconds: float) -> float:
    """Return the factor that makes the last round fill the time that is left, and otherwise 1."""
    if run.remaining < LAST_ROUND_STRETCH * round_seconds:
        return run.remaining / round_seconds
    return 1


def _give_provers_a_turn(run: Run, provers: Sequence[Task], seconds: float) -> list[Task]:
    """Share these seconds among the provers, and return those that are worth another turn."""
    provers_per_worker = math.ceil(len(provers) / run.workers)
    applies = together(run, provers, seconds / provers_per_worker)
    return [prover for prover, still_applies in zip(provers, applies) if still_applies]
