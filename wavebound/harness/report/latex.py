"""The summary as LaTeX tables."""

from collections.abc import Mapping, Sequence

from wavebound.harness import summary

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


def _text(value: str) -> str:
    return "".join(_ESCAPES.get(c, c if c.isprintable() else " ") for c in value)


def _line(name: str, figures: Sequence[str]) -> str:
    cells = (
        "--" if c == "-" else c.replace("..", "--").replace("inf", r"$\infty$") for c in figures
    )
    return " & ".join([_text(name), *cells]) + r" \\"


def tables(sections: Mapping[str, Sequence[summary.Summary]]) -> str:
    lines = [r"% These tables need \usepackage{booktabs}."]
    for title, summaries in sections.items():
        notes = [f"{line.method}: {line.notes()}." for line in summaries if line.notes()]
        lines += [
            r"\begin{table}\centering\small",
            rf"\begin{{tabular}}{{l{'r' * (len(summary.HEADINGS) - 1)}}}\toprule",
            _line(summary.HEADINGS[0], summary.HEADINGS[1:]) + r" \midrule",
            *(_line(line.method, line.cells()[1:]) for line in summaries),
            r"\bottomrule\end{tabular}",
            rf"\caption{{{_text(' '.join([title + '.', *notes]))}}}",
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"
