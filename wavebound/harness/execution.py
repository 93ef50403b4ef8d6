"""Performing one run."""

from wavebound.harness.contenders import Contender
from wavebound.harness.rows import Row
from wavebound.harness.study import Case
from wavebound.problems.errors import NotApplicable, SoundnessError
from wavebound.solving.calls import solve


def perform(case: Case, entry: Contender, seed: int, limit: float, workers: int | None) -> Row:
    instance, method = case.instance, entry.builtin(case.instance.problem)
    row = Row(
        instance=case.name,
        problem=instance.problem,
        method=entry.label,
        seed=seed,
        status="skipped",
        size=instance.size,
        density=instance.density,
        parameters=case.parameters,
    )
    if method is None:
        row.reason = f"{entry.name} is not a method of {instance.problem}"
        return row
    row.kind = method.kind
    try:
        result = solve(
            instance, entry.name, time_limit=limit, seed=seed, workers=workers, **entry.settings
        )
    except NotApplicable as error:
        row.reason = str(error)
        return row
    if result.stopped == "interrupted":
        raise KeyboardInterrupt
    for name in ("status", "stopped", "objective", "bound", "seconds", "details"):
        setattr(row, name, getattr(result, name))
    promise = method.guarantee
    if promise and result.objective is not None and promise.holds(instance):
        row.guarantee = float(promise.ratio)
        if promise.ceiling and result.objective > promise.ceiling(instance):
            raise SoundnessError(
                f"{case.name}: {entry.label} broke its guarantee ({promise.text}) "
                f"with objective {result.objective}"
            )
    return row
