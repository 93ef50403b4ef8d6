"""Hashes of the package's own code, so that what is stored is dropped when the code changes.

Compiled kernels and a study's runs are stored with such a hash. Imports are found by reading the
source text, so nothing has to be loaded. Only absolute imports with ``from`` are seen.
"""

import functools
import hashlib
import re
from pathlib import Path

# The folder that holds the package.
_ROOT = Path(__file__).parents[2]
# The groups are the module, and the imported names: in parentheses, or up to the end of the line.
_IMPORT = re.compile(rb"from (wavebound[\w.]*) import (\([^)]*\)|.*)")


@functools.cache
def fingerprint(*modules: str) -> str:
    """Hash these modules, and every module of the package that they import, however indirectly."""
    reached = set(modules)
    waiting = list(modules)
    while waiting:
        new = _imports(waiting.pop()) - reached
        reached |= new
        waiting += new
    digest = hashlib.sha256()
    for module in sorted(reached):
        digest.update(b"%s\0%s\0" % (module.encode(), _source(module) or b""))
    return digest.hexdigest()


@functools.cache
def _imports(module: str) -> set[str]:
    """Find the modules of the package that a module imports directly."""
    candidates = set()
    for parent, names in _IMPORT.findall(_source(module) or b""):
        candidates.add(parent.decode())
        for name in re.findall(rb"\w+", names):  # an imported name may be a module too
            candidates.add(f"{parent.decode()}.{name.decode()}")
    modules = {name for name in candidates if _source(name) is not None}
    # The catalog imports every method, and a change to one must not outdate the runs of the others.
    return {name for name in modules if not name.startswith("wavebound.catalog")}


@functools.cache
def _source(module: str) -> bytes | None:
    """Read a module's text, or return None if there is no such module."""
    stem = module.replace(".", "/")
    for path in (_ROOT / f"{stem}.py", _ROOT / stem / "__init__.py"):
        if path.is_file():
            return path.read_bytes()
    return None
