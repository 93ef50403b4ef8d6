"""The table of commands, and how an error in one becomes a message and an exit code."""

import sys
from collections.abc import Sequence
from typing import Annotated

import typer

import wavebound
from wavebound.cli import catalog, common, converting, exit_codes, hunting, proofs, solving, studies
from wavebound.problems.errors import InputError, WaveboundError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
# In the order of --help.
_COMMANDS = (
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
)
for command in _COMMANDS:
    app.command()(common.takes_plugins(command))


def _print_version(asked: bool) -> None:
    if asked:
        print(f"wavebound {wavebound.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Proved optima, published heuristics and measured ratios for wavelength routing."""


def perform(arguments: Sequence[str] | None) -> int:
    """Run one command, and return its exit code."""
    try:
        app(arguments, prog_name="wavebound")
    except SystemExit as ended:
        if isinstance(ended.code, int):
            return ended.code
        if ended.code is not None:  # a plug-in's sys.exit with a message
            return exit_codes.CHECK_FAILED
    except WaveboundError as error:
        print(f"error: {error}", file=sys.stderr)
        if isinstance(error, InputError):
            return exit_codes.BAD_INPUT
        return exit_codes.CHECK_FAILED
    return exit_codes.DONE
