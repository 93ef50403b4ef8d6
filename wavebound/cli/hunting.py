"""The command that looks for a method's worst case."""

import math
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import wavebound as wb
from wavebound.cli import common, display, exit_codes
from wavebound.runtime import files, interrupts
from wavebound.solving.running import TIME_LIMIT

# The arguments of ``wavebound.hunt`` and the keys of a method's entry, which --set must not give.
_RESERVED = (
    *("problem", "method", "size", "time_limit", "seed", "min_optimum", "against", "fields"),
    *("progress", "name", "label"),
)


def hunt(
    problem: Annotated[str, Option(metavar="P")],
    method: Annotated[str, Option(metavar="M", help="A method, or FILE.py:FUNCTION.")],
    size: Annotated[int, Option(metavar="N", help="The order, or the most nodes.")],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="For the instance.")],
    certificate: Annotated[
        Path | None, Option(metavar="FILE", help="Default: the output's name with .cert.json.")
    ] = None,
    min_optimum: Annotated[int, Option(metavar="N", help="Ignore smaller optima.")] = 0,
    against: Annotated[str, Option(help="optimum, or bound for the cheap bound.")] = "optimum",
    field: Annotated[
        list[str] | None, Option(metavar="KEY=VALUE", help="A field of every instance; repeatable.")
    ] = None,
    options: common.Set = None,
    time_limit: common.TimeLimit = TIME_LIMIT,
    seed: common.Seed = 0,
    as_json: common.Json = False,
) -> None:
    """Search for the instance on which a method does worst, shrink it and certify its optimum."""
    files.check_writable(output)
    if certificate is None:
        certificate = output.with_suffix(".cert.json")
    files.check_writable(certificate)
    with interrupts.held(), display.status(log=True) as show:
        found = wb.hunt(
            problem,
            method,
            size,
            time_limit=time_limit,
            seed=seed,
            min_optimum=min_optimum,
            against=against,
            fields=common.settings(field, flag="--field"),
            progress=lambda ratio, tried: show(f"ratio {ratio:.3f} after {tried} instances"),
            **common.settings(options, reserved=_RESERVED),
        )
        common.write_instance(found.instance, output)
        if found.certificate:
            found.certificate.save(certificate)

    figures = {
        "objective": found.objective,
        "optimum": found.optimum,
        "ratio": found.ratio if found.ratio < math.inf else "inf",  # JSON has no infinity
        "tried": found.tried,
        "certificate": None,
    }
    text = (
        f"ratio {found.ratio:.4g} to the {against}: {method} has {found.objective}, and the "
        f"optimum is {found.optimum} ({found.instance.unit}), after {found.tried} instances\n"
    )
    if found.certificate:
        figures["certificate"] = str(certificate)
        text += f"wrote {output} and {certificate}"
    else:
        text += f"wrote {output}, but found no certificate"
    common.print_answer(figures, text, as_json)
    if found.interrupted:
        raise typer.Exit(exit_codes.INTERRUPTED)
