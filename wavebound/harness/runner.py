"""``compare``: run a study."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from wavebound.harness import study
from wavebound.harness.comparison import Comparison
from wavebound.harness.contenders import ORACLE
from wavebound.harness.execution import certificate, perform
from wavebound.harness.rows import Row, score
from wavebound.runtime import files
from wavebound.runtime.files import PathLike


def compare(
    instances: Any = None,
    methods: Iterable[Any] | None = None,
    *,
    time_limit: float | None = None,
    seeds: int | None = None,
    count: int | None = None,
    out: PathLike | None = None,
    certify: bool = False,
    progress: Callable[[int, int, str], None] | None = None,
    **reading: Any,
) -> Comparison:
    """Run methods over instances, files, folders or study files, and measure their ratios."""
    listed = None if methods is None else [methods] if isinstance(methods, str) else list(methods)
    chosen = study.Settings(
        methods=listed,
        count=count,
        seeds=seeds,
        time_limit=time_limit,
        optimum_time_limit=time_limit,
    )
    cases = study.gather(instances, chosen, reading)
    if out is not None:
        files.make_folder(out)
    rows: list[Row] = []
    interrupted = False
    try:
        for done, case in enumerate(cases):
            if progress:
                progress(done, len(cases), case.name)
            runs = [
                perform(
                    case,
                    entry,
                    seed,
                    case.optimum_time_limit if entry == ORACLE else case.time_limit,
                    None,
                )
                for entry in case.contenders
                for seed in range(case.seeds)
            ]
            reference = []
            if ORACLE not in case.contenders and case.optimum_time_limit:
                reference = [perform(case, ORACLE, 0, case.optimum_time_limit, None)]
            score(runs + reference)
            rows += runs
            if certify and out is not None and runs[0].optimum is not None:
                stored = certificate(case, Path(out))
                for row in runs:
                    row.certificate = stored
    except KeyboardInterrupt:
        interrupted = True
    comparison = Comparison(rows, interrupted)
    if out is not None:
        comparison._save(Path(out))
    return comparison
