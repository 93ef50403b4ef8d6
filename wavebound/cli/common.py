"""The options that several commands share, and the printing of their answers.

Typer makes a command's options from its signature. So the decorators here, which give many commands
the same options, wrap a command in a function whose signature also lists those options.
"""

import functools
import inspect
import json
from collections.abc import Callable, Collection, Mapping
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
# Keyword arguments for the API, which checks their names and values.
Keywords = dict[str, Any]
Command = Callable[..., None]

_READING_OPTIONS = {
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
    "capacity": Annotated[
        int | None, Option(metavar="N", help="Wavelengths per fiber or round, or slots per link.")
    ],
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
    "routes": Annotated[str | None, Option(metavar="FILE", help="The only routes allowed.")],
    "k_routes": Annotated[int | None, Option(metavar="K", help="Allow the K shortest routes.")],
    "occupied": Annotated[str | None, Option(metavar="FILE", help="Slots that are already lit.")],
    "protected": Annotated[
        bool | None, Option("--protected/--unprotected", help="All requests need backups, or none.")
    ],
    "field": Annotated[
        list[str] | None, Option(metavar="KEY=VALUE", help="Any other field of the instance.")
    ],
}


def _extend_signature(wrapper: Command, command: Command, added: Mapping[str, object]) -> None:
    """Give the wrapper the command's signature, plus the added options.

    The parameter ``reading`` is left out, since ``reads_instances`` fills it in, and not the user.
    """
    signature = inspect.signature(command)
    parameters = [each for each in signature.parameters.values() if each.name != "reading"]
    for name, annotation in added.items():
        kind = inspect.Parameter.KEYWORD_ONLY
        parameters.append(inspect.Parameter(name, kind, default=None, annotation=annotation))
    functools.update_wrapper(wrapper, command)
    vars(wrapper)["__signature__"] = signature.replace(parameters=parameters)
    wrapper.__annotations__ = {each.name: each.annotation for each in parameters}


def reads_instances(command: Command) -> Command:
    """Give a command the options of ``wavebound.load``.

    The command must have a parameter ``reading``. There it receives the options that the user set,
    as a dictionary of keyword arguments for ``load``.
    """

    def wrapper(field: list[str] | None, **arguments: object) -> None:
        reading = {}
        for name in _READING_OPTIONS:
            value = arguments.pop(name, None)
            if value is not None:
                reading[name] = value
        if field:
            reading["fields"] = settings(field, flag="--field")
        command(reading=reading, **arguments)

    _extend_signature(wrapper, command, _READING_OPTIONS)
    return wrapper


def takes_plugins(command: Command) -> Command:
    """Give a command the option ``--plugin``, whose files are loaded before it runs."""

    def wrapper(plugin: list[Path] | None, **arguments: object) -> None:
        for path in plugin or ():
            wb.load_plugin(path)
        command(**arguments)

    option = Option(metavar="FILE.py", help="A file that declares problems; repeatable.")
    _extend_signature(wrapper, command, {"plugin": Annotated[list[Path] | None, option]})
    return wrapper


def settings(
    pairs: list[str] | None, reserved: Collection[str] = (), flag: str = "--set"
) -> Keywords:
    """Parse options of the form KEY=VALUE. A value is JSON if it can be, and else text.

    The ``reserved`` keys are refused, since the command passes those arguments itself.
    """
    parsed = {}
    for pair in pairs or []:
        key, equals, value = pair.partition("=")
        key = key.strip().replace("-", "_")
        if not equals or not key:
            raise InputError(f"{flag} {pair}: write it as KEY=VALUE")
        if key in reserved:
            raise InputError(f"{flag} {pair}: {key} is not set this way; see --help")
        try:
            parsed[key] = json.loads(value)
        except ValueError:
            parsed[key] = value
    return parsed


def write_instance(instance: "wb.Instance", output: Path | None) -> None:
    """Write an instance's JSON to a file, or print it if none is named."""
    text = json.dumps(instance.to_dict())
    if output is None:
        print(text)
    else:
        files.write(output, text + "\n")


def print_answer(data: object, text: object, as_json: bool) -> None:
    """Print the data as JSON under ``--json``, and else the text."""
    print(json.dumps(data) if as_json else text)
