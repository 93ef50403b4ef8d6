"""``compare``, which runs a study or resumes one, and ``load_runs``, which reads a stored one."""

import functools
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from pathlib import Path

from wavebound.harness.certifying import certify_optima
from wavebound.harness.comparison import Comparison
from wavebound.harness.execute import cluster, local
from wavebound.harness.plan.cases import Case, gather
from wavebound.harness.plan.resuming import reuse_stored
from wavebound.harness.plan.runs import PlannedRun, Progress, finished_by_case, plan_runs, rows_of
from wavebound.harness.plan.study_files import Settings
from wavebound.harness.plan.tasks import Task
from wavebound.harness.results import store
from wavebound.harness.results.rows import Row
from wavebound.harness.results.scoring import score
from wavebound.problems import fields
from wavebound.problems.base import Instance
from wavebound.problems.errors import InputError
from wavebound.runtime import files, interrupts

Source = Instance | Mapping[str, object] | files.PathLike
Heuristic = Callable[..., object]
Executor = Callable[[Sequence[Task]], local.FinishedTasks]


def compare(
    instances: Source | Iterable[Source] | None = None,
    methods: str | Heuristic | Iterable[str | Heuristic | Mapping[str, object]] | None = None,
    *,
    time_limit: float | None = None,
    optimum_time_limit: float | None = None,
    seeds: int | None = None,
    count: int | None = None,
    solver: str | Iterable[str] | None = None,
    out: files.PathLike | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    certify: bool = False,
    progress: Progress | None = None,
    **reading: object,
) -> Comparison:
    """Run methods over instances, and measure their ratios to the optimum.

    ``auto`` runs once on each instance to find the optimum, even if it is not among the methods.
    A run that fails is recorded with its reason, and the study goes on. Ctrl-C ends the study,
    and the result holds the runs that had finished.

    An argument overrides what a study file says, unless it is None.

    Args:
        instances: One source of instances, or a list of them. A source is an instance, its JSON
            form, a file, a folder, or a study file ending in ``.toml``. None runs the bundled
            study.
        methods: The methods to compare. Each is a name, your own heuristic as a callable or as
            ``"FILE.py:FUNCTION"``, or a dictionary with ``name``, an optional ``label`` and the
            method's options. By default they are ``auto`` and every heuristic of each problem.
        time_limit: The seconds for each run; 10 by default.
        optimum_time_limit: The seconds for ``auto``; ``time_limit`` by default. At 0, ``auto``
            runs only if it is among the methods.
        seeds: How often each method runs on each instance, with the seeds 0, 1, 2 and so on; once
            by default.
        count: How many instances a study file generates for each combination of options.
        solver: The MILP solver, as for ``solve``, of each method that has a MILP and names none.
            With several solvers, such a method runs on each of them.
        out: A folder for the runs and the report. Runs are stored as they finish, and the same
            call again makes only those that are missing.
        jobs: How many runs are made at a time, in local processes. At most one per core is used.
        scheduler: The address of a Dask scheduler, whose workers then make the runs.
        certify: Whether to store a certificate for each proved optimum. It needs ``out``.
        progress: Called as ``progress(done, total, text)`` after each run.
        **reading: Options of ``load``, for the instances that are read from files.

    Returns:
        The runs, with their ratios.

    Raises:
        InputError: An argument, an instance or a study file is invalid, the folder cannot be
            written, or the cluster cannot be used.
        SoundnessError: A solution beats a proved bound, or a method broke its guarantee.
        WaveboundError: The scheduler was lost.

    Example:
        >>> import wavebound as wb
        >>> squares = [wb.generate("pls-random", order=5, seed=seed) for seed in range(3)]
        >>> comparison = wb.compare(squares, ["greedy", {"name": "match", "label": "MATCH"}])
        >>> [(line["method"], line["runs"], line["proved"]) for line in comparison.summary()]
        [('greedy', 3, 3), ('MATCH', 3, 3)]
    """
    if certify and out is None:
        raise InputError("certificates need a folder to be stored in; give out")
    jobs = fields.integer(jobs, "jobs", 1)
    fields.callback(progress, "progress")
    execute = _executor(jobs, scheduler)
    if optimum_time_limit is None:
        optimum_time_limit = time_limit
    overrides = Settings(
        methods=_method_list(methods),
        count=count,
        seeds=seeds,
        time_limit=time_limit,
        optimum_time_limit=optimum_time_limit,
        solver=_solver_list(solver),
    )
    cases = gather(instances, overrides, reading)
    plan = plan_runs(cases)

    with ExitStack() as stack:
        folder = None
        if out is not None:
            folder = stack.enter_context(store.locked(out))
        # From here on, Ctrl-C is let through only where it cannot leave the folder half written.
        stack.enter_context(interrupts.held())
        if folder is not None:
            _resume(plan, cases, folder)

        interrupted = False
        try:
            with interrupts.raising():
                _make_missing_runs(plan, execute, folder, progress)
                if certify and folder is not None:
                    certify_optima(plan, folder.folder, progress)
        except KeyboardInterrupt:
            interrupted = True

        comparison = _scored_comparison(plan, cases, interrupted)
        if folder is not None:
            folder.replace(store.RUNS, _shown_rows(plan))
            comparison._publish(folder.folder)
    return comparison


def _method_list(methods: object) -> list[object] | None:
    if methods is None:
        return None
    if isinstance(methods, str) or callable(methods):
        return [methods]
    return list(fields.items(methods, "methods"))


def _solver_list(solver: object) -> list[str] | None:
    if solver is None:
        return None
    if isinstance(solver, str):
        return [solver]
    return [fields.text(name, "solver") for name in fields.items(solver, "solver")]


def _executor(jobs: int, scheduler: str | None) -> Executor:
    if scheduler is not None:
        fields.text(scheduler, "scheduler")
        return functools.partial(cluster.run_on_cluster, address=scheduler)
    if jobs > 1:
        return functools.partial(local.run_in_parallel, jobs=jobs)
    return local.run_serially


def _shown_rows(plan: Iterable[PlannedRun]) -> list[Row]:
    return rows_of(run for run in plan if run.shown)


def _resume(plan: Sequence[PlannedRun], cases: Sequence[Case], folder: store.Store) -> None:
    """Take over the stored runs that the plan needs, and move all others to the archive."""
    to_archive = reuse_stored(plan, folder.archive + folder.runs)
    # The archive is written first, so that a run that moves there is in a file at every moment.
    folder.replace(store.ARCHIVE, to_archive)
    folder.replace(store.RUNS, _shown_rows(plan))
    folder.add_instances(case.instance for case in cases)
    # The rows of earlier studies may be many, and are not needed again.
    folder.runs.clear()
    folder.archive.clear()


def _make_missing_runs(
    plan: Sequence[PlannedRun],
    execute: Executor,
    folder: store.Store | None,
    progress: Progress | None,
) -> None:
    """Make the runs that have no row yet, and store each as it finishes."""
    missing = [run for run in plan if run.row is None]
    if not missing:
        return
    # A case is an instance with its settings. Its first run is the one that gives its optimum, if
    # it has such a run.
    first_of_case: dict[str, PlannedRun] = {}
    for run in plan:
        first_of_case.setdefault(run.case.name, run)

    done = len(plan) - len(missing)
    with closing(execute([run.task for run in missing])) as finished:
        for index, new_row in finished:
            run = missing[index]
            row = run.complete(new_row)
            try:
                score(rows_of([run, first_of_case[run.case.name]]))
            finally:
                # A run that contradicts the optimum is stored too, as the evidence.
                if folder is not None:
                    folder.add(store.RUNS if run.shown else store.ARCHIVE, row)
            done += 1
            if progress:
                progress(done, len(plan), f"{row.method} on {row.instance}")


def _scored_comparison(
    plan: Sequence[PlannedRun], cases: Sequence[Case], interrupted: bool
) -> Comparison:
    """Score each run against all runs on its instance, and gather them."""
    for runs in finished_by_case(plan):
        score(rows_of(runs))
    references = rows_of(run for run in plan if not run.shown)
    instances = {case.instance.digest: case.instance for case in cases}
    return Comparison(_shown_rows(plan), references, instances.get, interrupted)


def load_runs(folder: files.PathLike) -> Comparison:
    """Read the study that was last run in a folder, without running or changing anything.

    Args:
        folder: The folder that ``compare`` was given as ``out``.

    Returns:
        The stored runs, with their ratios. Lines that cannot be read are left out with a warning.

    Raises:
        InputError: The folder has no ``runs.jsonl``, its format is newer than this release, or a
            problem in it is not declared.
        SoundnessError: A stored solution beats a stored bound, or breaks a guarantee.
    """
    if not (files.path_of(folder) / store.RUNS).is_file():
        raise InputError(f"{folder}: it holds no {store.RUNS}")
    stored = store.Store(Path(folder), repair=False)

    subjects = {row.subject for row in stored.runs}
    references = [row for row in stored.archive if row.kind == "exact" and row.subject in subjects]
    references_by_subject = defaultdict(list)
    for row in references:
        references_by_subject[row.subject].append(row)
    runs_by_instance = defaultdict(list)
    for row in stored.runs:
        runs_by_instance[row.instance].append(row)

    for rows in runs_by_instance.values():
        score(rows + references_by_subject[rows[0].subject])
    return Comparison(stored.runs, references, stored.find_instance)
