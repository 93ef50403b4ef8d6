"""The commands that write an instance in another form."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import wavebound as wb
from wavebound.cli import common
from wavebound.instances.formats.loading import read
from wavebound.instances.formats.text import read_json
from wavebound.runtime import files


@common.reads_instances
def convert(reading: common.Keywords, file: common.File, output: common.Output = None) -> None:
    """Write any supported file as instance JSON."""
    common.write_instance(wb.load(file, **reading), output)


@common.reads_instances
def export(
    reading: common.Keywords,
    file: common.File,
    output: Annotated[Path, Option("--output", "-o", metavar="MODEL.lp|.mps")],
    minimize: Annotated[
        bool, Option("--minimize", help="Negate a maximum, for CBC and GLPK to read from MPS.")
    ] = False,
) -> None:
    """Write the MILP for another solver."""
    wb.export(read(file, reading), output, minimize=minimize)


@common.reads_instances
def draw(
    reading: common.Keywords,
    file: common.File,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE.svg|.png|.pdf|.html")],
    result: Annotated[Path | None, Argument(metavar="[RESULT]")] = None,
    view: Annotated[
        str, Option(help="auto, square, network, paths, chart, tree or routers.")
    ] = "auto",
) -> None:
    """Draw an instance, with a result if one is given."""
    from wavebound.views.style import save

    files.check_writable(output)
    instance = wb.load(file, **reading)
    claim = None if result is None else read_json(result)
    if output.suffix.lower() in (".html", ".htm"):
        files.write(output, wb.draw_page(instance, claim))
    else:
        save(wb.draw(instance, claim, view=view), output)
