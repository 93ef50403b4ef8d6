"""A study on one screen: the optima proved, and how far the heuristics are from them."""

import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from wavebound.catalog import declarations
from wavebound.harness.results import wording
from wavebound.harness.results.groups import Group
from wavebound.harness.results.study import ProblemResults, StudyResults
from wavebound.harness.results.summary import Summary

LEGEND = (
    "Each figure is the ratio of the sums, and 1 is optimal. +x is the mean gap where optima of 0 "
    "occur; [n] says that a method ran on n of the instances."
)

_CORE_PROBLEMS = ("pls", "slr", "path-coloring", "min-fiber", "min-conversion", "max-throughput")
_TERMINAL_WIDTH = 80
_INDENT = "  "
_UNBREAKABLE_SPACE = "\0"  # stands for a space while lines are wrapped


class Entry(NamedTuple):
    """One heuristic in a headline. ``paper`` is empty unless it comes from a paper."""

    method: str
    figure: str
    paper: str


class Headline(NamedTuple):
    """One problem: how many optima are proved, in words, and its heuristics."""

    problem: str
    proved: str
    entries: list[Entry]


def of_study(study: StudyResults, *, with_best: bool) -> list[Headline]:
    """Make a headline for each core problem, and for each problem that a user declared.

    If the study has neither, every problem gets one. A headline lists the papers' heuristics and
    the user's, or all heuristics if there are none of those. ``with_best`` adds the best heuristic
    of each of the problem's tables.
    """
    chosen = [problem for problem in study.problems if _is_core_or_user_declared(problem.name)]
    return [_of_problem(problem, with_best) for problem in chosen or study.problems]


def _is_core_or_user_declared(problem: str) -> bool:
    return problem in _CORE_PROBLEMS or declarations.named(problem).origin is not None


def _of_problem(problem: ProblemResults, with_best: bool) -> Headline:
    group = problem.group
    heuristics = _heuristics_with_ratio(problem, group)
    listed = {summary.method for summary in heuristics if problem.paper_of(summary.method) != ""}
    if not listed:
        listed = {summary.method for summary in heuristics}
    if with_best:
        listed |= _best_heuristics(problem)

    entries = [
        Entry(summary.method, _figure(summary, group), problem.paper_of(summary.method) or "")
        for summary in heuristics
        if summary.method in listed
    ]
    proved = sum(1 for row in group.instances.values() if row.optimum is not None)
    return Headline(problem.name, f"{proved} of {len(group.instances)} optima proved", entries)


def _heuristics_with_ratio(problem: ProblemResults, group: Group) -> list[Summary]:
    return [
        summary
        for summary in group.summaries
        if summary.total_ratio and summary.method in problem.heuristic_runs
    ]


def _best_heuristics(problem: ProblemResults) -> set[str]:
    """Find the heuristics with the lowest total ratio in some block.

    A *block* is a set of instances on which the same methods ran. Ratios are compared only within a
    block, since a method that skips the hard instances would otherwise look best.
    """
    best: set[str] = set()
    for block in problem.group.blocks:
        heuristics = _heuristics_with_ratio(problem, block.group)
        ratios = {entry.method: entry.total_ratio for entry in heuristics if entry.total_ratio}
        lowest = min(ratios.values(), default=None)
        best.update(method for method, ratio in ratios.items() if ratio == lowest)
    return best


def _figure(summary: Summary, group: Group) -> str:
    """Write a heuristic's total ratio, with the additions that ``LEGEND`` explains."""
    figure = wording.span(summary.total_ratio)
    if group.has_zero_optima and summary.mean_gap is not None:
        figure += f" +{summary.mean_gap:.1f}"
    ran_on = {row.instance for row in group.methods[summary.method] if row.status != "skipped"}
    if len(ran_on) < len(group.instances):
        figure += f" [{len(ran_on)}]"
    return figure


def as_text(headlines: Sequence[Headline]) -> str:
    lines = ["How far the heuristics are from the optimum"]
    for headline in headlines:
        lines.append(f"{headline.problem}: {headline.proved}")
        lines += _wrapped(headline.entries)
    lines += textwrap.wrap(LEGEND, _TERMINAL_WIDTH)
    return "\n".join(lines)


def _wrapped(entries: Sequence[Entry]) -> list[str]:
    """List the entries on indented lines, which break only between two entries."""
    words = [f"{entry.method} {entry.figure}".replace(" ", _UNBREAKABLE_SPACE) for entry in entries]
    lines = textwrap.wrap(
        ", ".join(words),
        _TERMINAL_WIDTH - len(_INDENT),
        break_on_hyphens=False,
        break_long_words=False,
    )
    return [_INDENT + line.replace(_UNBREAKABLE_SPACE, " ") for line in lines]
