"""The commands that list or make what the package offers."""

import inspect
import json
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
    if family is not None:
        settings, instance = common.settings(options, "family", "seed"), None
        if solution:
            files.check_writable(solution)
            result = wb.planted(family, seed=seed, **settings)
            result.save(solution)
            instance = result.instance
        instance = instance or wb.generate(family, seed=seed, **settings)
        common.emit(json.dumps(instance.to_dict()), output)
        return
    from wavebound.catalog.generating import families

    for name, function in families().items():
        head = (inspect.getdoc(function) or "").split("\n")[0].replace("``", "")
        listed = " ".join(f"{key}={value}" for key, value in defaults(function).items())
        print(f"{name}\n    {head}\n    {listed}")


def methods(
    problem: Annotated[str | None, Option(metavar="P", help="Only this problem.")] = None,
    as_json: common.Json = False,
) -> None:
    """List the methods of each problem, with their guarantees and options."""
    listed = wb.methods(problem)
    if as_json:
        print(json.dumps(listed))
        return
    for name in dict.fromkeys(method["problem"] for method in listed):
        print(name)
        for method in (m for m in listed if m["problem"] == name):
            notes = [f"Guarantee: {method['guarantee_text']}."] if method["guarantee"] else []
            notes += [f"[{key}={value}]" for key, value in method["options"].items()]
            print(f"  {method['name']:<19}{method['kind']:<11}{method['description']}", *notes)
