"""The options that several commands share."""

import functools
import inspect
import json
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import wavebound as wb
from wavebound.problems.errors import InputError
from wavebound.runtime import files

File = Annotated[str, Argument(metavar="FILE", help="An instance in any supported format.")]
Seed = Annotated[int, Option(metavar="N", help="The seed of every random choice.")]
TimeLimit = Annotated[float, Option(metavar="S", help="Seconds; inf for no limit.")]
Json = Annotated[bool, Option("--json", help="Print JSON, and nothing else.")]
Output = Annotated[Path | None, Option("--output", "-o", metavar="FILE", help="Write here.")]
Set = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="An option; repeatable.")
]
Reading = dict[str, Any]

_READING = {
    "problem": Annotated[str | None, Option(metavar="P", help="The problem to pose.")],
    "format": Annotated[str | None, Option(metavar="NAME", help="The file's format, if two fit.")],
    "columns": Annotated[str | None, Option(metavar="ROLES", help="Such as id,source,target.")],
    "demand_columns": Annotated[str | None, Option(metavar="ROLES", help="The same, for demands.")],
    "both_ways": Annotated[
        bool | None, Option("--both-ways", help="Each demand also runs back; implies --directed.")
    ],
    "demands": Annotated[str | None, Option(metavar="FILE|all", help="Demands or paths.")],
    "demands_as": Annotated[
        str | None, Option(metavar="pairs|matrix|paths", help="The layout of the demands.")
    ],
    "demand_unit": Annotated[float | None, Option(metavar="X", help="Traffic of one lightpath.")],
    "capacity": Annotated[int | None, Option(metavar="N", help="Wavelengths a fiber or round.")],
    "router_size": Annotated[int | None, Option(metavar="K", help="Ports of a router.")],
    "multiplicity": Annotated[int | None, Option(metavar="M", help="Fibers each way on a link.")],
    "directed": Annotated[
        bool | None, Option("--directed/--undirected", help="Whether a link is two arcs.")
    ],
    "switches": Annotated[str | None, Option(metavar="KIND", help="generalized or elementary.")],
    "zero": Annotated[str | None, Option(metavar="symbol|empty", help="What 0 is in a grid.")],
    "encoding": Annotated[str | None, Option(metavar="NAME", help="Such as cp1250.")],
    "lengths": Annotated[
        str | None,
        Option(metavar="great-circle|NAME", help="Compute the km, or name their column."),
    ],
    "route_by": Annotated[str | None, Option(metavar="hops|length", help="How demands get paths.")],
    "cost_by": Annotated[str | None, Option(metavar="length", help="Price fibers by their km.")],
    "converters": Annotated[str | None, Option(metavar="A,B", help="The nodes that may convert.")],
    "modulations": Annotated[
        str | None, Option(metavar="GBPS:KM,...", help="Each format's rate in a slot, and reach.")
    ],
    "guard": Annotated[int | None, Option(metavar="N", help="Guard slots of each request.")],
    "field": Annotated[
        list[str] | None, Option(metavar="KEY=VALUE", help="Any other field of the instance.")
    ],
}


def _with_options(command: Callable[..., None], added: dict[str, Any], call: Any) -> Any:
    signature, keyword = inspect.signature(command), inspect.Parameter.KEYWORD_ONLY
    own = [p for p in signature.parameters.values() if p.name != "reading"]
    own += [inspect.Parameter(n, keyword, default=None, annotation=t) for n, t in added.items()]
    functools.update_wrapper(call, command)
    call.__signature__ = signature.replace(parameters=own)
    call.__annotations__ = {p.name: p.annotation for p in own}
    return call


def reads_instances(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of ``load``; it gets those in use as ``reading``."""

    def call(**arguments: Any) -> None:
        given = {name: arguments.pop(name) for name in _READING}
        given["fields"] = settings(given.pop("field")) or None
        command(reading={k: v for k, v in given.items() if v is not None}, **arguments)

    return _with_options(command, _READING, call)


def takes_plugins(command: Callable[..., None]) -> Callable[..., None]:
    def call(plugin: list[Path] | None, **arguments: Any) -> None:
        for path in plugin or ():
            wb.load_plugin(path)
        command(**arguments)

    option = Option(metavar="FILE.py", help="A file that declares problems; repeatable.")
    return _with_options(command, {"plugin": Annotated[list[Path] | None, option]}, call)


def settings(pairs: list[str] | None, *reserved: str) -> dict[str, Any]:
    """The ``--set`` options. Each ``reserved`` name is an argument in its own right."""
    parsed = {}
    for pair in pairs or []:
        key, equals, value = pair.partition("=")
        key = key.strip().replace("-", "_")
        if not equals or not key:
            raise InputError(f"--set {pair}: write it as KEY=VALUE")
        if key in reserved:
            raise InputError(f"--set {pair}: {key} is not set this way; see --help")
        try:
            parsed[key] = json.loads(value)
        except ValueError:
            parsed[key] = value
    return parsed


def emit(text: str, output: Path | None) -> None:
    if output is None:
        print(text)
    else:
        files.write(output, text + "\n")
