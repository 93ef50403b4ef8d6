"""The table of commands, and their exit codes."""

import sys
from collections.abc import Sequence
from typing import Annotated

import typer

import wavebound
from wavebound.cli import catalog, common, converting, hunting, proofs, solving, studies
from wavebound.problems.errors import InputError, WaveboundError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    solving.solve,
    solving.check,
    proofs.verify,
    solving.tradeoff,
    studies.compare,
    studies.report,
    studies.reproduce,
    hunting.hunt,
    catalog.generate,
    converting.convert,
    converting.export,
    converting.draw,
    catalog.methods,
):
    app.command()(common.takes_plugins(command))


def _version(asked: bool) -> None:
    if asked:
        print(f"wavebound {wavebound.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, help="Print the version.")
    ] = False,
) -> None:
    """Proved optima, published heuristics and measured ratios for wavelength routing."""


def perform(arguments: Sequence[str] | None) -> int:
    try:
        app(arguments, prog_name="wavebound")
    except SystemExit as ended:
        return ended.code if isinstance(ended.code, int) else int(ended.code is not None)
    except WaveboundError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    return 0
