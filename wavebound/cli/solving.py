"""The commands on one instance."""

import dataclasses
import enum
import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import wavebound as wb
from wavebound.cli import common, display
from wavebound.instances.formats.loading import read
from wavebound.instances.formats.text import read_json
from wavebound.runtime import files, interrupts, tables
from wavebound.solving.running import TIME_LIMIT


class ProofKind(enum.StrEnum):
    auto = "auto"
    witness = "witness"
    lp = "lp"
    drat = "drat"


ResultFile = Annotated[Path, Argument(metavar="RESULT", help="A result, or a solution alone.")]


@common.reads_instances
def solve(
    reading: common.Reading,
    file: common.File,
    method: Annotated[
        str, Option(metavar="M", help="See 'wavebound methods'; or FILE.py:FUNCTION.")
    ] = "auto",
    options: common.Set = None,
    time_limit: common.TimeLimit = TIME_LIMIT,
    seed: common.Seed = 0,
    workers: Annotated[int | None, Option(metavar="N", help="Cores to use; default all.")] = None,
    start: Annotated[
        Path | None, Option(metavar="FILE", help="A result or solution to go on from.")
    ] = None,
    as_json: common.Json = False,
    output: common.Output = None,
    certificate: Annotated[
        Path | None, Option(metavar="FILE", help="Write a proof of optimality; .gz packs it.")
    ] = None,
    proof: Annotated[ProofKind, Option(help="The kind of proof to look for.")] = ProofKind.auto,
) -> None:
    """Solve an instance, exactly or by a heuristic. Ctrl-C gives the best solution so far."""
    instance = read(file, reading)
    taken = ("instance", "method", "time_limit", "seed", "workers", "progress")
    settings = common.settings(options, *taken)
    if start:
        settings["start"] = read_json(start)
    for path in filter(None, (output, certificate)):
        files.check_writable(path)
    failure = None
    with interrupts.held():
        with display.status(log=False) as show:
            try:
                result = wb.solve(
                    instance,
                    method,
                    time_limit=time_limit,
                    seed=seed,
                    workers=workers,
                    progress=lambda best, bound: show(
                        f"best {'-' if best is None else best}, bound {bound}"
                    ),
                    **settings,
                )
            except wb.NotApplicable as error:
                raise wb.NotApplicable(f"{file}: {method} does not apply: {error}") from None
            if certificate and result.stopped != "interrupted":
                show("looking for a proof")
                left = max(0.0, time_limit - result.seconds)
                result, failure = _certified(instance, result, certificate, left, proof.value)
        try:
            if output:
                result.save(output)
        finally:  # neither a closed pipe nor a full disk loses the other copy
            print(json.dumps(result.to_dict()) if as_json else _in_words(instance, result))
    if result.stopped == "interrupted":
        if certificate:
            print("no certificate was written: interrupted", file=sys.stderr)
        raise typer.Exit(130)
    if failure:
        raise type(failure)(f"no certificate was written: {failure}")


def _certified(
    instance: wb.Instance, result: wb.Result, path: Path, seconds: float, proof: str
) -> tuple[wb.Result, Exception | None]:
    """The result survives whatever happens to its proof."""
    try:
        found = wb.certify(instance, result, time_limit=seconds, proof=proof)
        found.save(path)
    except wb.WaveboundError as error:
        return result, error
    except KeyboardInterrupt:
        return dataclasses.replace(result, stopped="interrupted"), None
    print(f"wrote {path}, with a proof of the kind {found.kind!r}", file=sys.stderr)
    details = result.details | {"proved_by": "certificate"}
    return dataclasses.replace(
        result, status="optimal", bound=found.objective, details=details
    ), None


def _in_words(instance: wb.Instance, result: wb.Result) -> str:
    details = [
        f"  {name.replace('_', ' ')}: {round(value, 4) if isinstance(value, float) else value}"
        for name, value in result.details.items()
    ]
    return "\n".join([repr(instance)[1:-1], repr(result), *details])


@common.reads_instances
def check(
    reading: common.Reading, file: common.File, result: ResultFile, as_json: common.Json = False
) -> None:
    """Is this solution valid, and what is its objective? Optimality is not checked."""
    instance, claim = wb.load(file, **reading), read_json(result)
    try:
        objective = wb.check(instance, claim)
    except wb.InvalidSolution as error:
        if as_json:
            print(json.dumps({"valid": False, "reason": str(error)}))
        raise wb.InvalidSolution(f"{result}: invalid: {error}") from None
    except wb.InputError as error:
        raise wb.InputError(f"{result}: {error}") from None
    words = f"valid: objective {objective} ({instance.unit})"
    print(json.dumps({"valid": True, "objective": objective}) if as_json else words)


@common.reads_instances
def tradeoff(
    reading: common.Reading,
    file: common.File,
    time_limit: common.TimeLimit = TIME_LIMIT,
    seed: common.Seed = 0,
    as_json: common.Json = False,
) -> None:
    """Conversions against extra fibers, by add-fibers and exactly."""
    instance: Any = read(file, reading)
    from wavebound.solving import curves

    with interrupts.held():
        if curve := curves.trace(instance, time_limit, seed, None)[0]:
            headings = [key.replace("_", " ") for key in curve[0]]
            table = tables.text_table(headings, [list(point.values()) for point in curve])
            print(json.dumps(curve) if as_json else table)
