"""The lines that mark a text format. The classifier looks for them, and readers start there."""

import re

GML = re.compile(r"^[ \t]*+graph\s*+\[", re.M | re.I)
DOT = re.compile(
    r'^[ \t]*+(?:strict\s++)?(?P<directed>di)?graph\b\s*+(?:"[^"\n]*+"|\w++)?\s*+\{', re.M | re.I
)
SNDLIB = re.compile(r"^[ \t]*NODES[ \t]*\([ \t]*(#.*)?$", re.M | re.I)
DIMACS = re.compile(
    r"^[ \t]*+p[ \t]+(?P<kind>edges?|col|sp)[ \t]+(?P<nodes>\d{1,18})\d*[ \t]+(?P<links>\d{1,18})",
    re.M | re.I | re.A,
)
ORDER = re.compile(r"^[ \t]*+order[ \t]++\d++[ \t]*+$", re.M | re.I)
KEYED_LINK = re.compile(
    r"^[ \t]*+(?:\w++\.)?(?:link|edge|arc|fiber|fibre)s?[_.\[]?\d++\]?[ \t]*+=", re.M | re.I
)
