"""Writes docs/methods.md from the declarations: python -m tests.support.catalog."""

import inspect
from pathlib import Path

import wavebound as wb
from wavebound.catalog.generating import families
from wavebound.runtime.options import defaults

PAGE = Path(__file__).parents[2] / "docs" / "methods.md"
MARK = "<!-- The tables below are written by tests/support/catalog.py. -->\n"


def _options(options):
    return ", ".join(f"`{key}={value}`" for key, value in options.items())


def text():
    tables = {}
    for problem in dict.fromkeys(m["problem"] for m in wb.methods()):
        rows = "".join(
            f"| `{m['name']}` | {m['kind']} | {m['description']} | {m['guarantee_text'] or ''} "
            f"| {_options(m['options'])} |\n"
            for m in wb.methods(problem)
        )
        tables.setdefault(rows, []).append(problem)
    page = PAGE.read_text(encoding="utf-8").split(MARK)[0] + MARK
    for rows, problems in tables.items():
        page += f"\n## {', '.join(problems)}\n\n"
        page += "| Method | Kind | What it does | Guarantee | Options |\n"
        page += "| --- " * 5 + "|\n" + rows
    page += "\n## Generators\n\n| Family | What it makes | Options |\n| --- | --- | --- |\n"
    for name, function in families().items():
        head = inspect.getdoc(function).split("\n")[0].replace("``", "`")
        page += f"| `{name}` | {head} | {_options(defaults(function))} |\n"
    return page


if __name__ == "__main__":
    PAGE.write_text(text(), encoding="utf-8")
