"""The commands on many instances."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import wavebound as wb
from wavebound.cli import common, display


@common.reads_instances
def compare(
    reading: common.Reading,
    sources: Annotated[list[str] | None, Argument(metavar="[FILE|FOLDER|STUDY.toml ...]")] = None,
    methods: Annotated[
        str | None, Option(metavar="A,B", help="Default: auto and every heuristic.")
    ] = None,
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Seconds a run; default 10.")
    ] = None,
    seeds: Annotated[
        int | None, Option(metavar="N", help="Runs of each method; default 1.")
    ] = None,
    out: Annotated[Path, Option(metavar="DIR", help="Where the files go.")] = Path("results"),
    certify: Annotated[
        bool, Option("--certify", help="Store a certificate of each optimum.")
    ] = False,
) -> None:
    """Measure methods against proved optima. With no instances, run the bundled study."""
    names = None if methods is None else [name.strip() for name in methods.split(",") if name]
    with display.status(log=True) as show:
        comparison = wb.compare(
            sources or None,
            names,
            time_limit=time_limit,
            seeds=seeds,
            out=out,
            certify=certify,
            progress=lambda done, total, name: show(f"{done}/{total} {name}"),
            **reading,
        )
    print(comparison)
    print(f"\nwrote runs.jsonl, runs.csv and report.html in {out}", file=sys.stderr)
    if comparison.interrupted:
        raise typer.Exit(130)


def reproduce(
    name: Annotated[str | None, Argument(metavar="NAME", help="Omit it for a list.")] = None,
    full: Annotated[bool, Option("--full", help="Use the paper's trial counts.")] = False,
    out: Annotated[Path, Option(metavar="DIR", help="Where the plots go.")] = Path("results"),
) -> None:
    """Print a paper's figures beside ours, with the optimum that its authors lacked."""
    from wavebound.harness import experiments

    if name is None:
        print(experiments.listing())
        return
    with display.status(log=True) as show:
        text, plots = experiments.reproduce(
            name, full, out, lambda done, total, name: show(f"{done}/{total} {name}")
        )
    print(text)
    for plot in plots:
        print(f"wrote {plot}", file=sys.stderr)
