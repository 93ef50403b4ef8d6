"""Formats that are not read, so that an error can say what a file is."""

import re

from wavebound.instances.formats.text import HEAD_CHARACTERS

_BINARY = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook; save it as xlsx or CSV",
    b"%PDF": "a PDF document",
    b"\x89PNG": "a PNG picture",
    b"\xff\xd8\xff": "a JPEG picture",
    b"\x89HDF": "an HDF5 file",
    b"MATLAB ": "a binary MATLAB file; write the matrix as CSV",
    b"SQLite format": "an SQLite database",
    b"PAR1\x15": "a Parquet file",
    b"BZh9": "a bzip2 archive; unpack it",
    b"\xfd7zXZ": "an xz archive; unpack it",
    **{bytes([0x80, n]): "a Python pickle, which is never opened" for n in range(2, 6)},
}
_TEXT = {
    r"^\*vertices\b": "a Pajek network",
    r"^(NODE_COORD|EDGE_WEIGHT)_SECTION": "a TSPLIB file",
    r"^Topology: \( \d": "a BRITE topology",
    r"^(param|set) [^\n]{0,200}:=": "AMPL or GMPL data",
    r"^(subject to|ROWS)[ \t]*$": "an LP or MPS model",
    r"^(network|module) \w+\s*\{": "an OMNeT++ NED file",
    r"^(import \w|from \w[\w.]* import |def \w+\(|#include )": "a program",
    r"^\\begin\{": "LaTeX",
    r"\A---[ \t]*$|^\w+:[ \t]*\n[ \t]*(- |\w+: )": "YAML; save it as JSON",
}


def binary(content: bytes) -> str | None:
    """Say what a file is, if its first bytes show a binary format that is not read."""
    return next((name for magic, name in _BINARY.items() if content.startswith(magic)), None)


def textual(text: str) -> str | None:
    """Say what a text is, if it has the signs of a format that is not read."""
    head = text[:HEAD_CHARACTERS]
    return next((name for sign, name in _TEXT.items() if re.search(sign, head, re.M | re.I)), None)
