"""How every ``auto`` spends its time and its cores."""

from collections.abc import Callable, Sequence
from typing import Any

from wavebound.models.backends import cpsat
from wavebound.models.formulation import Formulation
from wavebound.problems.errors import NotApplicable
from wavebound.runtime import threads
from wavebound.runtime.run import Run, Stop
from wavebound.solvers.highs import StageLost

Task = Callable[[Run], object]


def attempt(task: Task, run: Run) -> bool:
    """Do a task that may run out of time. False if the instance is not for it, or it is lost."""
    try:
        run.checkpoint()
        task(run)
    except (NotApplicable, StageLost):
        return False
    except Stop:
        pass
    return True


def by_cpsat(build: Callable[[Any, Run], Formulation]) -> Task:
    """The task of building this model of the run's instance, and solving it."""
    return lambda run: cpsat.solve(build(run.instance, run), run)


def together(run: Run, tasks: Sequence[Task], seconds: float) -> list[bool]:
    """Do the tasks side by side, as far as there are workers, each for at most ``seconds``."""
    batch = run.phase()
    parts = [batch.phase(workers=max(1, run.workers // len(tasks))) for _ in tasks]
    waiting, applies = iter(range(len(tasks))), [True] * len(tasks)
    failures: list[BaseException] = []

    def work() -> None:
        try:
            for i in waiting:
                applies[i] = attempt(tasks[i], parts[i].phase(seconds))
        except BaseException as error:  # it ends the other tasks, and is raised below
            failures.append(error)
            batch.interrupt()

    helpers = [threads.start(work) for _ in range(min(run.workers, len(tasks)) - 1)]
    try:
        work()
        for helper in helpers:
            helper.join()
    finally:
        batch.interrupt()
        for helper in helpers:
            threads.leave(helper, "a search or a solver")
    if failures:
        raise failures[0]
    return applies


class Rivals:
    """Searches as one task. They take turns, and the last to have gained gets most of them."""

    def __init__(self, *searches: Task) -> None:
        self.spent = dict.fromkeys(searches, 0.0)

    def __call__(self, run: Run) -> None:
        for turns_left in (2, 1):
            if not self.spent:
                raise NotApplicable("no search takes this instance")
            part = run.phase(run.remaining / turns_left)
            part.author = search = min(self.spent.copy().items(), key=lambda entry: entry[1])[0]
            self.spent[search] += min(part.remaining, 1e9) / (5 if run.finder is search else 1)
            if not attempt(search, part):
                self.spent.pop(search, None)


def alternate(
    run: Run,
    search: Task,
    provers: Sequence[Task],
    hopeful: Callable[[], bool],
    seconds: float,
    share: float = 6,
) -> None:
    """Search on every core, then let the provers try; each round takes three times as long.

    The provers get ``share`` times as long as the search, and start afresh each round with the
    better cutoff. While a proof looks hopeless they get a tenth, and sit out the short rounds.
    """
    searching, provers = True, list(provers)
    while not run.over and (searching or provers):
        if provers and (hopeful() or not searching):
            budget = share * seconds
        else:
            budget = seconds / 10 if seconds > 20 else 0
        # A round that the next could not outdo takes all the time that is left.
        scale = (
            run.remaining / (seconds + budget) if run.remaining < 2.5 * (seconds + budget) else 1
        )
        if searching:
            searching = all(together(run, [search] * run.workers, scale * seconds))
        if provers and budget:
            turns = -(-len(provers) // run.workers)
            applies = together(run, provers, scale * budget / turns)
            provers = [prover for prover, fits in zip(provers, applies) if fits]
        seconds *= 3
