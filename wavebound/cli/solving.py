"""The commands on one instance."""

import dataclasses
import enum
import json
import sys
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import wavebound as wb
from wavebound.cli import common, display, exit_codes
from wavebound.instances.formats.loading import read
from wavebound.instances.formats.text import read_json
from wavebound.runtime import files, interrupts, tables
from wavebound.solving.running import TIME_LIMIT


class ProofKind(enum.StrEnum):
    """The values of --proof."""

    auto = "auto"
    witness = "witness"
    lp = "lp"
    drat = "drat"


ResultFile = Annotated[Path, Argument(metavar="RESULT", help="A result, or a solution alone.")]
# The arguments of ``wavebound.solve``, which --set must not give.
_RESERVED = ("instance", "method", "time_limit", "seed", "workers", "progress")


@common.reads_instances
def solve(
    reading: common.Keywords,
    file: common.File,
    method: Annotated[
        str, Option(metavar="M", help="See 'wavebound methods'; or FILE.py:FUNCTION.")
    ] = "auto",
    options: common.Set = None,
    solver: Annotated[
        str | None, Option(metavar="NAME", help="For a MILP: highs, scip, cbc, gurobi or cplex.")
    ] = None,
    time_limit: common.TimeLimit = TIME_LIMIT,
    seed: common.Seed = 0,
    workers: Annotated[int | None, Option(metavar="N", help="Cores to use; default all.")] = None,
    start: Annotated[
        Path | None, Option(metavar="FILE", help="A result or solution to go on from.")
    ] = None,
    as_json: common.Json = False,
    output: common.Output = None,
    certificate: Annotated[
        Path | None, Option(metavar="FILE", help="Write a proof of the verdict; .gz packs it.")
    ] = None,
    proof: Annotated[ProofKind, Option(help="The kind of proof to look for.")] = ProofKind.auto,
) -> None:
    """Solve an instance, exactly or by a heuristic. Ctrl-C gives the best solution so far."""
    instance = read(file, reading)
    settings = common.settings(options, reserved=_RESERVED)
    if solver is not None:
        if settings.get("solver", solver) != solver:
            raise wb.InputError("--solver and --set solver= name different solvers")
        settings["solver"] = solver
    if start:
        settings["start"] = read_json(start)
    for path in (output, certificate):
        if path is not None:
            files.check_writable(path)
    if certificate and proof is not ProofKind.auto:
        _require_applicable(instance, proof)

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
                    progress=partial(_show_progress, show),
                    **settings,
                )
            except wb.NotApplicable as error:
                raise wb.NotApplicable(f"{file}: {method} does not apply: {error}") from None
            if certificate and result.stopped != "interrupted":
                show("looking for a proof")
                seconds = max(0.0, time_limit - result.seconds)
                result, failure = _certify(instance, result, certificate, seconds, proof.value)
        _save_and_print(instance, result, output, as_json)

    if result.stopped == "interrupted":
        if certificate:
            print("no certificate was written: interrupted", file=sys.stderr)
        raise typer.Exit(exit_codes.INTERRUPTED)
    if failure:
        raise type(failure)(f"no certificate was written: {failure}")


def _require_applicable(instance: wb.Instance, proof: ProofKind) -> None:
    """Refuse a kind of proof that no solution could get, before any time goes into solving."""
    from wavebound.solving import proof_stages  # most calls need no prover

    obstacle = proof_stages.obstacle(instance, proof.value)
    if obstacle:
        raise wb.InputError(f"--proof {proof.value} cannot apply: {obstacle}")


def _show_progress(show: display.Show, best: float | None, bound: float | None) -> None:
    shown = "-" if best is None else best
    show(f"best {shown}, bound {bound}")


def _certify(
    instance: wb.Instance, result: wb.Result, path: Path, seconds: float, proof: str
) -> tuple[wb.Result, Exception | None]:
    """Write a certificate, and return the result with what was proved, and any error.

    An error is returned and not raised, so that the result can still be written.
    """
    try:
        found = wb.certify(instance, result, time_limit=seconds, proof=proof)
        found.save(path)
    except wb.WaveboundError as error:
        return result, error
    except KeyboardInterrupt:
        return dataclasses.replace(result, stopped="interrupted"), None
    print(f"wrote {path}, with a proof of the kind {found.kind!r}", file=sys.stderr)
    details = result.details | {"proved_by": "certificate"}
    status = "infeasible" if found.objective is None else "optimal"
    proved = dataclasses.replace(result, status=status, bound=found.objective, details=details)
    return proved, None


def _save_and_print(
    instance: wb.Instance, result: wb.Result, output: Path | None, as_json: bool
) -> None:
    """Write the result and print it. If one of the two fails, the other still happens."""
    try:
        if output:
            result.save(output)
    finally:
        print(json.dumps(result.to_dict()) if as_json else _as_text(instance, result))


def _as_text(instance: wb.Instance, result: wb.Result) -> str:
    lines = [repr(instance).removeprefix("<").removesuffix(">"), repr(result)]
    for name, value in result.details.items():
        if isinstance(value, float):
            value = round(value, 4)
        lines.append(f"  {name.replace('_', ' ')}: {value}")
    return "\n".join(lines)


@common.reads_instances
def check(
    reading: common.Keywords, file: common.File, result: ResultFile, as_json: common.Json = False
) -> None:
    """Is this solution valid, and what is its objective? Optimality is not checked."""
    instance = wb.load(file, **reading)
    claim = read_json(result)
    try:
        objective = wb.check(instance, claim)
    except wb.InvalidSolution as error:
        if as_json:
            print(json.dumps({"valid": False, "reason": str(error)}))
        raise wb.InvalidSolution(f"{result}: invalid: {error}") from None
    except wb.InputError as error:
        raise wb.InputError(f"{result}: {error}") from None
    text = f"valid: objective {objective} ({instance.unit})"
    common.print_answer({"valid": True, "objective": objective}, text, as_json)


@common.reads_instances
def tradeoff(
    reading: common.Keywords,
    file: common.File,
    time_limit: common.TimeLimit = TIME_LIMIT,
    seed: common.Seed = 0,
    as_json: common.Json = False,
) -> None:
    """Conversions against extra fibers, by add-fibers and exactly."""
    instance: Any = read(file, reading)  # trace refuses an instance of another problem
    from wavebound.solving import curves

    with interrupts.held():
        curve, _ = curves.trace(instance, time_limit, seed, None)
        if curve:
            headings = [key.replace("_", " ") for key in curve[0]]
            table = tables.text_table(headings, [list(point.values()) for point in curve])
            common.print_answer(curve, table, as_json)
