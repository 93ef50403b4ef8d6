"""``compare``: run a study, or go on with one."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing, nullcontext
from pathlib import Path
from typing import Any

import msgspec

from wavebound.harness.comparison import Comparison
from wavebound.harness.execute import cluster, local
from wavebound.harness.plan import studies
from wavebound.harness.plan.runs import Slot, resume, slots_of
from wavebound.harness.results import store
from wavebound.harness.results.rows import Row, score
from wavebound.problems import fields
from wavebound.problems.errors import InputError, InvalidProof, NotProved
from wavebound.runtime import files, interrupts

Progress = Callable[[int, int, str], None]


def compare(
    instances: Any = None,
    methods: Iterable[Any] | None = None,
    *,
    time_limit: float | None = None,
    optimum_time_limit: float | None = None,
    seeds: int | None = None,
    count: int | None = None,
    out: files.PathLike | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    certify: bool = False,
    progress: Progress | None = None,
    **reading: Any,
) -> Comparison:
    """Run methods over instances, files, folders or study files, and measure their ratios.

    With ``out``, runs are stored as they finish, and the same call again goes on from there. Other
    keywords are the options of ``load``.
    """
    if isinstance(methods, str) or callable(methods):
        methods = [methods]
    if certify and out is None:
        raise InputError("certificates need a folder to be stored in; give out")
    jobs = fields.integer(jobs, "jobs", 1)
    fields.callback(progress, "progress")
    if scheduler is not None:
        fields.text(scheduler, "scheduler")
    chosen = studies.Settings(
        methods=None if methods is None else list(fields.items(methods, "methods")),
        count=count,
        seeds=seeds,
        time_limit=time_limit,
        optimum_time_limit=time_limit if optimum_time_limit is None else optimum_time_limit,
    )
    cases = studies.gather(instances, chosen, reading)
    planned = slots_of(cases)

    def execute(tasks: Sequence[Any]) -> local.Finished:
        if scheduler is not None:
            return cluster.run_on(scheduler, tasks)
        return local.local(tasks, jobs) if jobs > 1 else local.serial(tasks)

    with nullcontext() if out is None else store.opened(out) as folder, interrupts.held():
        if folder:
            # The archive is written first, so that a run is in one of the files at every moment.
            folder.replace(store.ARCHIVE, resume(planned, folder.archive + folder.runs))
            folder.replace(store.RUNS, _rows(planned, shown=True))
            folder.keep_instances(case.instance for case in cases)
            folder.runs = folder.archive = []
        interrupted = False
        try:
            with interrupts.raising():
                _run(planned, execute, folder, progress)
                if certify and folder:
                    _certify(planned, folder.folder, progress)
        except KeyboardInterrupt:
            interrupted = True
        for group in _by_case(planned):
            score(_rows(group))
        by_hash = {case.instance.digest: case.instance for case in cases}
        comparison = Comparison(
            _rows(planned, True), _rows(planned, False), by_hash.get, interrupted
        )
        if folder:
            folder.replace(store.RUNS, comparison._rows)
            comparison._publish(folder.folder)
    return comparison


def load_runs(folder: files.PathLike) -> Comparison:
    """The study that was last run in a folder, without running anything."""
    if not (files.path_of(folder) / store.RUNS).is_file():
        raise InputError(f"{folder}: it holds no {store.RUNS}")
    stored = store.Store(Path(folder), mend=False)
    hidden, by_name = defaultdict[tuple, list[Row]](list), defaultdict(list)
    for row in stored.archive:
        if row.kind == "exact":
            hidden[row.subject].append(row)
    for row in stored.runs:
        by_name[row.instance].append(row)
    for rows in by_name.values():
        score(rows + hidden[rows[0].subject])
    present = {row.subject for row in stored.runs}
    references = [row for key, rows in hidden.items() if key in present for row in rows]
    return Comparison(stored.runs, references, stored.instance)


def _rows(slots: Iterable[Slot], shown: bool | None = None) -> list[Row]:
    return [slot.row for slot in slots if slot.row and shown in (None, slot.shown)]


def _by_case(slots: Iterable[Slot]) -> list[list[Slot]]:
    groups = defaultdict(list)
    for slot in slots:
        if slot.row:
            groups[slot.case.name].append(slot)
    return list(groups.values())


def _run(
    slots: list[Slot],
    execute: Callable[[Sequence[Any]], local.Finished],
    folder: store.Store | None,
    progress: Progress | None,
) -> None:
    waiting = [slot for slot in slots if slot.row is None]
    first = {slot.case.name: slot for slot in reversed(slots)}
    if not waiting:
        return
    with closing(execute([slot.task for slot in waiting])) as finished:
        for done, (i, found) in enumerate(finished, len(slots) - len(waiting) + 1):
            slot = waiting[i]
            row = slot.fill(found)
            try:
                score(_rows([slot, first[slot.case.name]]))
            finally:  # a run that contradicts the optimum is kept too, as the evidence
                if folder:
                    folder.add(store.RUNS if slot.shown else store.ARCHIVE, row)
            if progress:
                progress(done, len(slots), f"{row.method} on {row.instance}")


def _certify(slots: list[Slot], folder: Path, progress: Progress | None) -> None:
    from wavebound.solving.certifying import certify_solution
    from wavebound.verifier.certificate import verify

    groups = _by_case(slots)
    for done, group in enumerate(groups):
        case, rows = group[0].case, _rows(group)
        score(rows)
        best = next((row for row in rows if row.gap == 0), None)
        if best is None:
            continue
        if progress:
            progress(done, len(groups), f"certifying {case.name}")
        name = f"certificates/{case.instance.digest[:24]}.json.gz"
        try:
            stored = verify(folder / name, case.instance).objective == best.objective
        except (InputError, InvalidProof):
            stored = False
        if not stored:
            solution = case.instance.solution_from(msgspec.json.decode(best.solution))
            try:
                found = certify_solution(case.instance, solution, case.optimum_time_limit)
            except (NotProved, InputError) as error:
                logging.getLogger("wavebound").warning("%s: no certificate: %s", case.name, error)
                continue
            files.make_folder(folder / "certificates")
            found.save(folder / name)
        for row in rows:
            row.certificate = name
