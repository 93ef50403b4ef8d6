"""Hooks for MkDocs, so that the same Markdown reads well in the checkout and on the site.

A link in a page is a path in the checkout. Where it leads out of ``docs/``, or to a folder, the
site gets a page for its target. Mathematics becomes MathML, which browsers show without a script.
"""

import html
import posixpath
import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
# The pages that stand at the top of the checkout, with their names on the site.
TOP_PAGES = {ROOT / "README.md": "index.md", ROOT / "CONTRIBUTING.md": "contributing.md"}

# The path of a relative link, up to its anchor or its closing parenthesis.
LINK_PATH = re.compile(r"(?<=\]\()[^)#:\s]+(?=[#)])")
# The extension arithmatex leaves each formula as TeX, between \( and \) or between \[ and \].
FORMULA = re.compile(r'(?<=class="arithmatex">)\\([(\[])(.*?)\\[)\]](?=</)', re.DOTALL)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the top pages, and a page for each linked source file or folder."""
    for path, name in TOP_PAGES.items():
        files.append(File.generated(config, name, abs_src_path=str(path)))
    pages = [*TOP_PAGES, *DOCS.rglob("*.md")]
    targets = {target for page in pages for target in _link_targets(page)}
    for target in sorted(targets):
        if target.exists() and _needs_own_page(target):
            files.append(File.generated(config, _site_name(target), content=_page_about(target)))
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    """Point each link at the place that its target has on the site."""
    source = page.file.abs_src_path
    if source is None:  # A page made by on_files has the site's links already.
        return markdown

    def moved(link: re.Match[str]) -> str:
        target = (Path(source).parent / link[0]).resolve()
        if not target.exists():  # MkDocs reports the broken link.
            return link[0]
        return _link_from(page.file.src_uri, _site_name(target))

    return LINK_PATH.sub(moved, markdown)


def on_page_content(content: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    """Replace each formula by MathML."""

    def as_mathml(formula: re.Match[str]) -> str:
        display = "block" if formula[1] == "[" else "inline"
        return convert(html.unescape(formula[2]).strip(), display=display)

    return FORMULA.sub(as_mathml, content)


def _link_targets(page: Path) -> list[Path]:
    links = LINK_PATH.findall(page.read_text(encoding="utf-8"))
    return [(page.parent / link).resolve() for link in links]


def _link_from(page_name: str, target_name: str) -> str:
    return posixpath.relpath(target_name, start=posixpath.dirname(page_name) or ".")


def _needs_own_page(target: Path) -> bool:
    if target in TOP_PAGES:
        return False
    return target.is_dir() or not target.is_relative_to(DOCS)


def _site_name(target: Path) -> str:
    """Give the name under which the site has a file or folder of the checkout."""
    if target in TOP_PAGES:
        return TOP_PAGES[target]
    if _needs_own_page(target):
        return f"checkout/{target.relative_to(ROOT).as_posix()}.md"
    return target.relative_to(DOCS).as_posix()


def _page_about(target: Path) -> str:
    """Write a page that shows a file's text, or lists a folder's files."""
    title = f"# `{target.relative_to(ROOT).as_posix()}`\n\n"
    if target.is_file():
        language = target.suffix.removeprefix(".")
        return f"{title}````{language}\n{target.read_text(encoding='utf-8')}````\n"
    entries = []
    for file in sorted(path for path in target.iterdir() if path.is_file()):
        if file.is_relative_to(DOCS):
            entries.append(f"- [`{file.name}`]({_link_from(_site_name(target), _site_name(file))})")
        else:
            entries.append(f"- `{file.name}`")
    return title + "\n".join(entries)
