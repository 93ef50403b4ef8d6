"""The manual's examples run, its links lead somewhere, and its generated tables are current."""

import re
import shlex
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest

import wavebound as wb
from tests.support import catalog

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(DOCS.rglob("*.md"))]
BLOCK = re.compile(r"^(?:<!-- file: (\S+) -->\n)?```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# The path and the anchor of a relative link. Either may be empty.
LINK = re.compile(r"\]\(([^)#:\s]*)(?:#([^)]+))?\)")


class Block(NamedTuple):
    file: str  # the name that a comment above the block gives it, if any
    language: str
    body: str


def read(page):
    return page.read_text(encoding="utf-8")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def examples(page):
    """List the named files, and the Python and `sh` blocks. A `bash` block is not for a test."""
    blocks = [Block(*found) for found in BLOCK.findall(read(page))]
    return [block for block in blocks if block.file or block.language in ("python", "sh")]


def prose(page):
    return BLOCK.sub("", read(page))


def anchors(page):
    """List the anchors that GitHub gives to the headings. `make docs` checks those of the site."""
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=name_of)
def test_examples_run(page, cli, own_problems):
    shutil.copytree(ROOT / "examples", "examples")
    names = {}
    for block in examples(page):
        if block.file:
            Path(block.file).write_text(block.body, encoding="utf-8")
        elif block.language == "python":
            exec(block.body, names)
        else:
            for line in block.body.replace("\\\n", " ").splitlines():
                program, *arguments = shlex.split(line, comments=True)
                code, _, errors = cli(*arguments)
                assert (program, code) == ("wavebound", 0), (line, errors)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    broken = []
    for path, anchor in LINK.findall(prose(page)):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{path}#{anchor}")
    assert broken == []


def test_the_tables_of_methods_are_current():
    assert read(catalog.PAGE) == catalog.text()


def test_the_reference_lists_every_public_name():
    listed = re.findall(r"^::: wavebound\.(\w+)$", read(DOCS / "reference.md"), re.MULTILINE)
    assert sorted(listed) == sorted(wb.__all__)


def test_every_problem_has_a_picture():
    pages = "".join(read(page) for page in (DOCS / "problems").glob("*.md"))
    built_in = {method["problem"] for method in wb.methods()}
    assert set(re.findall(r"pictures/([\w-]+)\.png", pages)) == built_in
