"""Performing one run."""

from pathlib import Path

from wavebound.harness.contenders import Contender
from wavebound.harness.rows import Row
from wavebound.harness.study import Case
from wavebound.problems.errors import NotApplicable, NotProved, SoundnessError
from wavebound.runtime import files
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


def certificate(case: Case, folder: Path) -> str | None:
    """Store a certificate of the optimum if one is found, and return its name in the folder."""
    from wavebound.certificates.provers.certify import certify

    name = f"certificates/{case.instance.digest[:24]}.json.gz"
    try:
        found = certify(case.instance, time_limit=2 * case.optimum_time_limit)
    except NotProved:
        return None
    files.make_folder(folder / "certificates")
    found.save(folder / name)
    return name
