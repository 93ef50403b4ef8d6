"""Thin commands over the Python API."""

import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

import wavebound
from wavebound.cli import catalog, converting, hunting, proofs, solving, studies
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
    app.command()(command)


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


def main(arguments: Sequence[str] | None = None) -> None:
    """Exit with 0 if done, 1 if a check or proof failed, 2 on bad input, 130 if interrupted."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(arguments, prog_name="wavebound")
    except WaveboundError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
