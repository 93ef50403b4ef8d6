"""Verifying a built-in certificate loads only what the manual asks a referee to trust."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import wavebound

PACKAGE = Path(wavebound.__file__).parent
PAGE = (Path(__file__).parents[2] / "docs" / "certificates.md").read_text(encoding="utf-8")
TRUSTED_FOLDERS = ("problems/", "verifier/")
TRUSTED_ELSEWHERE = {
    "__init__.py",
    "version.py",
    "runtime/__init__.py",
    "runtime/clock.py",
    "runtime/files.py",
}
SCRIPT = """
import json, sys
at_start = set(sys.modules)
import wavebound
kinds = {wavebound.verify(path).kind for path in sys.argv[1:]}
new = sys.modules.keys() - at_start
files = {name: getattr(sys.modules[name], "__file__", None) for name in new}
print(json.dumps([sorted(kinds), {name: file for name, file in files.items() if file}]))
"""


@pytest.fixture(scope="module")
def loaded():
    """The file of each module that a new process loads to verify all stored certificates."""
    stored = [str(path) for path in Path(__file__).parent.glob("format-*/*")]
    command = [sys.executable, "-c", SCRIPT, *stored]
    kinds, files = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert {"drat", "lp", "remedies", "lengths", "turn-prices"} <= set(kinds)
    return files


def our_files(loaded):
    ours = [Path(file) for name, file in loaded.items() if name.split(".")[0] == "wavebound"]
    return {file.relative_to(PACKAGE).as_posix() for file in ours}


def section(name):
    return PAGE.split(f"<!-- {name} -->")[1].split("<!-- end -->")[0]


def listed_sizes():
    entries = re.findall(r"`([\w/]+\.py)` \((\d+)\)", section("trusted modules"))
    return {file: int(lines) for file, lines in entries}


def test_verifying_loads_the_checkers_and_the_verifier_and_little_else(loaded):
    elsewhere = {file for file in our_files(loaded) if not file.startswith(TRUSTED_FOLDERS)}
    assert elsewhere == TRUSTED_ELSEWHERE


def test_the_manual_lists_exactly_the_modules_that_are_loaded(loaded):
    assert set(listed_sizes()) == our_files(loaded)


def test_the_manual_gives_the_size_of_each_module():
    """The tolerance lets a small edit pass without a change to the manual."""
    listed = listed_sizes()
    sizes = {file: (PACKAGE / file).read_bytes().count(b"\n") for file in listed}
    assert listed == pytest.approx(sizes, rel=0.1, abs=10)


def test_the_manual_lists_exactly_the_libraries_that_are_loaded(loaded):
    packages = {name.split(".")[0] for name in loaded} - sys.stdlib_module_names - {"wavebound"}
    libraries = {name for name in packages if not name.startswith("_")}
    listed = set(re.findall(r"`(\w+)`", section("trusted libraries")))
    assert libraries | {"typing_extensions"} == listed == {"numpy", "msgspec", "typing_extensions"}
