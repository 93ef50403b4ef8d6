"""The answer on one screen: the optima proved, and how far the papers' heuristics are from them."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass

from wavebound.catalog import declarations
from wavebound.harness.results import summary
from wavebound.harness.results.groups import Group
from wavebound.harness.results.rows import Row

_CORE = ("pls", "slr", "path-coloring", "min-fiber", "min-conversion")
LEGEND = (
    "Each figure is the ratio of the sums, and 1 is optimal. +x is the mean gap where optima of 0 "
    "occur; [n] says that a method ran on n of the instances."
)


@dataclass(frozen=True)
class Headline:
    problem: str
    proved: str
    figures: dict[str, str]  # by method
    papers: dict[str, str]


def paper(label: str, rows: list[Row]) -> str | None:
    """Empty for a method of ours, and None for one that is not declared."""
    method = declarations.named(rows[0].problem).methods.get(label.partition(" ")[0])
    return method.paper if method else None


def of_study(groups: Mapping[str, Group]) -> list[Headline]:
    """Of the core problems and of users' own, or of all if there are no such."""
    chosen = [p for p in groups if p in _CORE or declarations.named(p).origin] or list(groups)
    return [_of_problem(groups[problem]) for problem in chosen]


def _of_problem(group: Group) -> Headline:
    papers = {name: paper(name, rows) for name, rows in group.methods.items()}
    lines = [line for line in group.lines if line.total_ratio]
    lines = [line for line in lines if group.methods[line.method][0].kind != "exact"]
    figures = {}
    for line in [line for line in lines if papers[line.method] != ""] or lines:
        ran = len({row.instance for row in group.methods[line.method] if row.status != "skipped"})
        gap = f" +{line.mean_gap:.1f}" if group.zeros and line.mean_gap is not None else ""
        part = f" [{ran}]" * (ran < len(group.instances))
        figures[line.method] = summary.span(line.total_ratio) + gap + part
    proved = sum(row.optimum is not None for row in group.instances.values())
    return Headline(
        group.problem,
        f"{proved} of {len(group.instances)} optima proved",
        figures,
        {name: papers[name] or "" for name in figures},
    )


def as_text(headlines: list[Headline]) -> str:
    lines = ["How far the heuristics are from the optimum"]
    for entry in headlines:
        # Spaces inside an entry are made unbreakable for the wrapping.
        parts = (f"{name} {figure}".replace(" ", "\0") for name, figure in entry.figures.items())
        wrapped = textwrap.wrap(
            ", ".join(parts), 78, break_on_hyphens=False, break_long_words=False
        )
        lines += [f"{entry.problem}: {entry.proved}", *(f"  {line}" for line in wrapped)]
    return "\n".join([*lines, *textwrap.wrap(LEGEND, 80)]).replace("\0", " ")
