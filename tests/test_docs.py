"""The manual's examples run, and its tables are current."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import wavebound as wb
from tests.support import catalog

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(?:<!-- file: (\S+) -->\n)?```(\w+)\n(.*?)^```", re.M | re.S)


def blocks(page):
    """Files that a comment names, Python, and `sh`; `bash` marks what a test cannot run."""
    found = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [block for block in found if block[0] or block[1] in ("python", "sh")]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda p: p.name)
def test_examples_run(page, cli, own_problems):
    shutil.copytree(ROOT / "examples", "examples")
    names = {}
    for file, language, body in blocks(page):
        if file:
            Path(file).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(body, names)
        else:
            for line in body.replace("\\\n", " ").splitlines():
                program, *arguments = shlex.split(line, comments=True)
                code, _, errors = cli(*arguments)
                assert (program, code) == ("wavebound", 0), (line, errors)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[#)]", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_tables_of_methods_are_current():
    assert catalog.PAGE.read_text(encoding="utf-8") == catalog.text()


def test_every_public_name_is_documented():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in wb.__all__ if not re.search(rf"`{name}\b", page)] == []
