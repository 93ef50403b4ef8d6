"""Results as LaTeX tables."""

import unicodedata
from collections.abc import Sequence

from wavebound.harness.results.groups import Sweep, Table

_ESCAPES = {
    **{mark: f"\\{mark}" for mark in "&%$#_{}"},
    **{mark: f"{{{mark}}}" for mark in "[]*"},  # after a line break these would be its arguments
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}
_SYMBOLS = dict(
    zip(
        "≤≥≠≈×·±→←∞−–—…°⌈⌉⌊⌋√∑",
        [
            *(rf"$\{name}$" for name in "le ge ne approx times cdot pm to gets infty".split()),
            *("$-$", "--", "---", r"\dots{}", r"$^\circ$"),
            *(rf"$\{name}$" for name in "lceil rceil lfloor rfloor surd sum".split()),
        ],
        strict=True,
    )
)
_GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ",
        "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma "
        "tau upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi "
        "Omega".split(),
        strict=True,
    )
)
_LETTERS = dict(zip("ßøØłŁæÆœŒı", "ss o O l L ae AE oe OE i".split(), strict=True))
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc")
)


def _character(c: str) -> str:
    """In ASCII, which every engine takes without a package; what has no command is named."""
    if c.isascii() or c.isspace():
        return _ESCAPES.get(c, c if c.isascii() and c.isprintable() else " ")
    if c in _SYMBOLS:
        return _SYMBOLS[c]
    if c in _GREEK:
        return f"$\\{_GREEK[c]}$"
    if c in _LETTERS:
        return f"{{\\{_LETTERS[c]}}}"
    base, *marks = list(unicodedata.normalize("NFD", c))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[}}U+{ord(c):04X}{{]}}"


def _text(value: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFKC", value)))


def _line(name: str, figures: Sequence[str]) -> str:
    cells = (
        "--" if c == "-" else c.replace("..", "--").replace("inf", r"$\infty$") for c in figures
    )
    return " & ".join([_text(name), *cells]) + r" \\"


def tables(listed: Sequence[tuple[str, Table | Sweep]]) -> str:
    """Each table comes with the start of its caption."""
    lines = [r"% These tables need \usepackage{booktabs}."]
    for count, (title, table) in enumerate(listed, 1):
        caption = " ".join(f"{part}." for part in (title, table.title, *table.notes) if part)
        headings, cells = table.headings, table.cells
        if len(headings) > 6 and isinstance(table, Sweep) and len(headings) > len(cells):
            headings, *cells = map(list, zip([table.parameter, *headings[1:]], *cells))
        lines += [
            r"\begin{table}[htbp]\centering\footnotesize\setlength{\tabcolsep}{3pt}",
            rf"\begin{{tabular}}{{l{'r' * (len(headings) - 1)}}}\toprule",
            " & ".join(map(_text, headings)) + r" \\ \midrule",
            *(_line(name, figures) for name, *figures in cells),
            r"\bottomrule\end{tabular}",
            rf"\caption{{{_text(caption)}}}",
            r"\end{table}",
        ]
        lines += [r"\clearpage"] * (count % 16 == 0)  # LaTeX holds only so many floats
    return "\n".join(lines) + "\n"
