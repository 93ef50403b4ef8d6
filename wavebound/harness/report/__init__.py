"""The report: one self-contained page."""

from typing import Any

import jinja2

from wavebound.harness import summary

_PAGES = jinja2.Environment(loader=jinja2.PackageLoader(__name__, "."), autoescape=True)


def page(comparison: Any) -> str:
    sections = [
        {"title": comparison._title(problem), "lines": lines}
        for problem, lines in comparison._summaries.items()
    ]
    template = _PAGES.get_template("report.html")
    return template.render(sections=sections, headings=summary.HEADINGS, legend=summary.LEGEND)
