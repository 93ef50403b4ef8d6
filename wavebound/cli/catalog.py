"""The commands that list or make what the package offers."""

import inspect
import json
from itertools import groupby
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import wavebound as wb
from wavebound.cli import common
from wavebound.runtime import files
from wavebound.runtime.options import defaults


def generate(
    family: Annotated[str | None, Argument(metavar="FAMILY", help="Omit it for a list.")] = None,
    options: common.Set = None,
    seed: common.Seed = 0,
    output: common.Output = None,
    solution: Annotated[
        Path | None, Option(metavar="FILE", help="Write the planted solution, as a result.")
    ] = None,
) -> None:
    """Write a random instance as JSON."""
    if family is None:
        _list_families()
        return
    settings = common.settings(options, reserved=("family", "seed"))
    if solution is None:
        instance = wb.generate(family, seed=seed, **settings)
    else:
        files.check_writable(solution)
        result = wb.planted(family, seed=seed, **settings)
        result.save(solution)
        assert result.instance is not None
        instance = result.instance
    common.write_instance(instance, output)


def _list_families() -> None:
    from wavebound.catalog.generating import families

    for name, function in families().items():
        description = (inspect.getdoc(function) or "").split("\n")[0].replace("``", "")
        options = " ".join(f"{key}={value}" for key, value in defaults(function).items())
        print(f"{name}\n    {description}\n    {options}")


def methods(
    problem: Annotated[str | None, Option(metavar="P", help="Only this problem.")] = None,
    as_json: common.Json = False,
) -> None:
    """List the methods of each problem, with their guarantees and options."""
    listed = wb.methods(problem)
    if as_json:
        print(json.dumps(listed))
        return
    for name, of_problem in groupby(listed, key=lambda method: method["problem"]):
        print(name)
        for method in of_problem:
            line = f"  {method['name']:<19}{method['kind']:<11}{method['description']}"
            if method["guarantee"]:
                line += f" Guarantee: {method['guarantee_text']}."
            for key, value in method["options"].items():
                line += f" [{key}={value}]"
            print(line)
