"""The report as one page that needs no other file and no network."""

import base64
import io
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import jinja2
import msgspec

from wavebound.harness.results import headline, statistics, summary
from wavebound.harness.results.groups import Group
from wavebound.harness.results.rows import Row
from wavebound.problems.errors import WaveboundError
from wavebound.problems.registry import problem_type

_PAGES = jinja2.Environment(loader=jinja2.PackageLoader(__package__, "."), autoescape=True)
_MOST_LISTED, _LARGEST_DRAWN = 200, 3000


def render(comparison: Any, complete: bool) -> str:
    """Unless ``complete``, it has the tables alone."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        sections = [_section(comparison, problem, complete) for problem in comparison._groups]
    versions = set(map(_versions, comparison._rows))
    return _PAGES.get_template("report.html").render(
        sections=sections,
        headlines=headline.of_study(comparison._problems),
        headline_legend=headline.LEGEND,
        legend=summary.LEGEND,
        span=summary.span,
        runs=len(comparison),
        interrupted=comparison.interrupted,
        setups=sorted(versions) + sorted({row.machine for row in comparison._rows}),
    )


def _versions(row: Row) -> str:
    """Name a run's software. After a dash, a plug-in's hash tells of the instance alone."""
    shown = dict(row.versions)
    if "plugin" in shown:
        shown["plugin"] = shown["plugin"].partition("-")[0]
    return ", ".join(f"{name} {version}" for name, version in shown.items())


def _section(comparison: Any, problem: str, complete: bool) -> dict[str, Any]:
    group, exact = comparison._problems[problem], comparison._exact(problem)
    methods, rows = group.methods, group.rows
    heuristics = {name: runs for name, runs in methods.items() if runs[0].kind != "exact"}
    best = _best_runs([*rows, *(row for runs in exact.values() for row in runs)], problem)
    troubles = Counter(
        (row.method, row.reason or "stopped at the time limit", row.status)
        for row in rows
        if row.reason or row.stopped == "time-limit"
    )
    instances = sorted(
        {row.instance: row for row in rows}.values(), key=lambda r: r.optimum is not None
    )
    section = {
        "problem": problem,
        "title": comparison._title(problem),
        "unit": problem_type(problem).unit,
        "tables": [
            (table, _confidence(table.group) if complete else {}) for table in group.tables()
        ],
        "breakdown": group.breakdown,
        "papers": {name: headline.paper(name, runs) or "" for name, runs in methods.items()},
        "resting": comparison._resting(problem),
        "bases": comparison._bases(problem),
        "troubles": troubles.most_common(_MOST_LISTED),
        "unlisted_troubles": sum(count for _, count in troubles.most_common()[_MOST_LISTED:]),
        "instances": [
            (row, *best.get(row.subject, (None, None))) for row in instances[:_MOST_LISTED]
        ],
        "unlisted": max(0, len(instances) - _MOST_LISTED),
    }
    if not complete:
        return section
    from wavebound.harness.report import plots

    return section | {
        "plots": [
            (caption, _embedded(p, "svg")) for _, caption, p in plots.of_problem(group, exact)
        ],
        "pairs": statistics.paired(heuristics, problem_type(problem).maximize),
        "worst": list(_worst_cases(comparison, heuristics, best)),
    }


def _confidence(group: Group) -> dict[str, Any]:
    left_out = group.scope.unsolved | group.scope.infinite
    return {
        name: statistics.ratio_confidence([row for row in runs if row.instance not in left_out])
        for name, runs in group.methods.items()
    }


def _best_runs(rows: Sequence[Row], problem: str) -> dict[tuple, tuple[Row, int | None]]:
    """For each instance, the run with the best solution, and the best bound."""
    sign, best, bounds = (
        -1 if problem_type(problem).maximize else 1,
        dict[tuple, Any](),
        dict[tuple, int](),
    )
    for row in rows:
        key = row.subject
        if row.objective is not None and (
            key not in best or sign * (row.objective - best[key].objective) < 0
        ):
            best[key] = row
        if row.bound is not None:
            bounds[key] = max(row.bound, bounds.get(key, row.bound), key=lambda bound: sign * bound)
    return {key: (row, bounds.get(key)) for key, row in best.items()}


def _worst_cases(
    comparison: Any, heuristics: dict[str, list[Row]], best: dict[tuple, Any]
) -> Iterator[dict[str, Any]]:
    from wavebound.drawing.draw import draw

    drawn: dict[int, str | None] = {}

    def picture(row: Row) -> str | None:
        if id(row) not in drawn:
            instance, drawn[id(row)] = comparison._instance(row.instance_hash), None
            if instance and instance.size <= _LARGEST_DRAWN:
                try:
                    drawn[id(row)] = _embedded(
                        draw(instance, msgspec.json.decode(row.solution)), "png"
                    )
                except WaveboundError:
                    return None
        return drawn[id(row)]

    for name, rows in heuristics.items():
        if solved := [row for row in rows if row.ratio_low is not None]:
            worst = max(solved, key=lambda row: (float(row.ratio_low or 1), row.gap or 0))
            better = best[worst.subject][0]
            pictures = [picture(worst), picture(better)] if worst.ratio_low != 1 else []
            yield {
                "method": name,
                "row": worst,
                "ratio": summary.interval(worst),
                "better": better,
                "pictures": pictures,
            }


def _embedded(picture: Any, kind: str) -> str:
    """As an image's address. An SVG in an ``img`` cannot run anything."""
    image = io.BytesIO()
    picture.savefig(image, format=kind, dpi=min(90, 640 / picture.get_figwidth()))
    media = "svg+xml" if kind == "svg" else kind
    return f"data:image/{media};base64,{base64.b64encode(image.getvalue()).decode()}"
