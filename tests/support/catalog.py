"""Write the tables of docs/methods.md from the declarations: python -m tests.support.catalog."""

import inspect
from collections import defaultdict
from pathlib import Path

import wavebound as wb
from wavebound.catalog import declarations
from wavebound.catalog.generating import families
from wavebound.runtime.options import defaults

PAGE = Path(__file__).parents[2] / "docs" / "methods.md"
# The text above this mark is written by hand, and is kept.
MARK = "<!-- The tables below are written by tests/support/catalog.py. -->\n"


def text():
    """Give the whole page as it should be."""
    introduction = PAGE.read_text(encoding="utf-8").split(MARK)[0]
    page = introduction + MARK
    for table, problems in _problems_by_table().items():
        page += f"\n## {', '.join(problems)}\n\n{table}"
    return f"{page}\n## Generators\n\n{_generator_table()}"


def _problems_by_table():
    """Group the problems that have the same methods, so that they share one table."""
    problems = defaultdict(list)
    for problem in dict.fromkeys(method["problem"] for method in wb.methods()):
        problems[_method_table(problem)].append(problem)
    return problems


def _method_table(problem):
    rows = [
        [
            f"`{method['name']}`",
            method["kind"],
            _first_paragraph(declarations.named(problem).method(method["name"]).function),
            method["guarantee_text"] or "",
            _options(method["options"]),
        ]
        for method in wb.methods(problem)
    ]
    return _table(["Method", "Kind", "What it does", "Guarantee", "Options"], rows)


def _generator_table():
    rows = []
    for name, function in families().items():
        rows.append([f"`{name}`", _first_paragraph(function), _options(defaults(function))])
    return _table(["Family", "What it makes", "Options"], rows)


def _first_paragraph(function):
    """Give the first paragraph of a docstring as one line of Markdown."""
    paragraph = inspect.getdoc(function).split("\n\n")[0]
    return " ".join(paragraph.replace("``", "`").split())


def _options(options):
    return ", ".join(f"`{key}={value}`" for key, value in options.items())


def _table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


if __name__ == "__main__":
    PAGE.write_text(text(), encoding="utf-8")
