"""The commands on many instances."""

import enum
import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import wavebound as wb
from wavebound.cli import common, display


class FigureFormat(enum.StrEnum):
    pdf = "pdf"
    svg = "svg"
    png = "png"


Figures = Annotated[FigureFormat | None, Option(help="Also write the plots into DIR/figures.")]


@common.reads_instances
def compare(
    reading: common.Reading,
    sources: Annotated[list[str] | None, Argument(metavar="[FILE|FOLDER|STUDY.toml ...]")] = None,
    methods: Annotated[
        str | None,
        Option(metavar="A,B", help="Names or FILE.py:FUNCTION; default auto and all heuristics."),
    ] = None,
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Seconds a run; default 10.")
    ] = None,
    seeds: Annotated[
        int | None, Option(metavar="N", help="Runs of each method; default 1.")
    ] = None,
    optimum_time_limit: Annotated[
        float | None, Option(metavar="S", help="Seconds for each optimum; default --time-limit.")
    ] = None,
    count: Annotated[int | None, Option(metavar="N", help="Instances of each sweep point.")] = None,
    out: Annotated[Path, Option(metavar="DIR", help="The study's folder.")] = Path("results"),
    jobs: Annotated[int, Option(metavar="N", help="Runs at a time, in local processes.")] = 1,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="A Dask scheduler.")] = None,
    certify: Annotated[bool, Option("--certify", help="Store a proof of each optimum.")] = False,
    figures: Figures = None,
) -> None:
    """Measure methods against proved optima. With no instances, run the bundled study.

    The same command again goes on where it stopped.
    """
    names = None if methods is None else [n.strip() for n in methods.split(",") if n.strip()]
    with display.status(log=True) as show:
        comparison = wb.compare(
            sources or None,
            names,
            time_limit=time_limit,
            optimum_time_limit=optimum_time_limit,
            seeds=seeds,
            count=count,
            out=out,
            jobs=jobs,
            scheduler=scheduler,
            certify=certify,
            progress=lambda done, total, name: show(f"{done}/{total} {name}"),
            **reading,
        )
    _present(comparison, out, figures)
    if comparison.interrupted:
        raise typer.Exit(130)


def report(folder: Annotated[Path, Argument(metavar="DIR")], figures: Figures = None) -> None:
    """Print and write the report of a study's folder again, without running anything."""
    comparison = wb.load_runs(folder)
    comparison._publish(folder)
    _present(comparison, folder, figures)


def _present(comparison: "wb.Comparison", folder: Path, figures: FigureFormat | None) -> None:
    print(comparison)
    if figures:
        comparison.save_figures(folder / "figures", figures.value)
    print(f"\n{folder} has runs.jsonl, runs.csv, tables.tex and report.html", file=sys.stderr)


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
