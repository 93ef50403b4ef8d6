"""The command that checks certificates."""

import json
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import wavebound as wb
from wavebound.cli import common


@common.reads_instances
def verify(
    reading: common.Keywords,
    certificate: Annotated[Path, Argument(metavar="CERTIFICATE")],
    instance: Annotated[
        str | None, Option(metavar="FILE", help="Confirm that it is about this instance.")
    ] = None,
    export: Annotated[
        str | None,
        Option(
            metavar="STEM",
            help="Write the proof for an outside checker: STEM.vipr, or STEM.cnf and STEM.drat.",
        ),
    ] = None,
    as_json: common.Json = False,
) -> None:
    """Check a certificate of an optimum, or of infeasibility, without any solver."""
    expected = None if instance is None else wb.load(instance, **reading)
    try:
        verified = wb.verify(certificate, expected)
    except wb.InvalidProof as error:
        if as_json:
            print(json.dumps({"valid": False, "reason": str(error)}))
        raise
    common.print_answer(verified.to_dict(), verified, as_json)
    if export is not None:
        for path in verified.export_proof(export):
            print(f"wrote {path}", file=sys.stderr)
