"""The commands on many instances."""

import enum
import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import wavebound as wb
from wavebound.cli import common, display, exit_codes
from wavebound.runtime import interrupts


class FigureFormat(enum.StrEnum):
    """The values of --figures."""

    pdf = "pdf"
    svg = "svg"
    png = "png"


Figures = Annotated[FigureFormat | None, Option(help="Also write the plots into DIR/figures.")]
By = Annotated[
    str | None, Option(metavar="PARAMETER", help="A table for each value; also family or size.")
]


@common.reads_instances
def compare(
    reading: common.Keywords,
    sources: Annotated[list[str] | None, Argument(metavar="[FILE|FOLDER|STUDY.toml ...]")] = None,
    methods: Annotated[
        str | None,
        Option(metavar="A,B", help="Names or FILE.py:FUNCTION; default auto and all heuristics."),
    ] = None,
    solver: Annotated[
        str | None, Option(metavar="A,B", help="The solvers on which to run each MILP.")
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
    by: By = None,
) -> None:
    """Measure methods against proved optima. With no instances, run the bundled study.

    The same command again goes on where it stopped.
    """
    with display.status(log=True) as show:
        comparison = wb.compare(
            sources or None,
            _names(methods),
            time_limit=time_limit,
            optimum_time_limit=optimum_time_limit,
            seeds=seeds,
            count=count,
            solver=_names(solver),
            out=out,
            jobs=jobs,
            scheduler=scheduler,
            certify=certify,
            progress=display.counting(show),
            **reading,
        )
    _present(comparison, out, figures, by)
    if comparison._all_failed:
        raise wb.WaveboundError("every run failed")


def _names(listed: str | None) -> list[str] | None:
    """Split a list of names at its commas."""
    if listed is None:
        return None
    return [name.strip() for name in listed.split(",") if name.strip()]


def report(
    folder: Annotated[Path, Argument(metavar="DIR")], figures: Figures = None, by: By = None
) -> None:
    """Print and write the report of a study's folder again, without running anything."""
    comparison = wb.load_runs(folder)
    with interrupts.held():
        comparison._publish(folder)
    _present(comparison, folder, figures, by)


def _present(
    comparison: "wb.Comparison", folder: Path, figures: FigureFormat | None, by: str | None
) -> None:
    """Print a study's tables and, unless it was interrupted, write its figures."""
    with interrupts.held():
        print(comparison.to_text(by))
        print(f"\n{folder} has runs.jsonl, runs.csv, tables.tex and report.html", file=sys.stderr)
    if comparison.interrupted:
        raise typer.Exit(exit_codes.INTERRUPTED)
    if figures:
        comparison.save_figures(folder / "figures", figures.value)


def reproduce(
    name: Annotated[str | None, Argument(metavar="NAME", help="Omit it for a list.")] = None,
    full: Annotated[bool, Option("--full", help="Use the paper's trial counts.")] = False,
    out: Annotated[Path, Option(metavar="DIR", help="Where the plots go.")] = Path("results"),
) -> None:
    """Print a paper's figures beside ours, with the optimum that its authors lacked."""
    from wavebound.harness import experiments
    from wavebound.harness.experiments.bench import Bench

    if name is None:
        print(experiments.listing())
        return
    experiment = experiments.named(name)
    with interrupts.held():
        with display.status(log=True) as show:
            bench = Bench(full, out, display.counting(show))
            with suppress(KeyboardInterrupt), interrupts.raising():
                experiment(bench)
        print("\n\n".join(bench.parts))
        for plot in bench.plots:
            print(f"wrote {plot}", file=sys.stderr)
