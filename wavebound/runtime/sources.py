"""Hashes of the package's own code, for whatever is stored and must not outlive it."""

import functools
import hashlib
import re
from pathlib import Path

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(rb"from (wavebound[\w.]*) import (\([^)]*\)|.*)")


@functools.cache
def _source(module: str) -> bytes | None:
    for ending in (".py", "/__init__.py"):
        if (path := _ROOT / (module.replace(".", "/") + ending)).is_file():
            return path.read_bytes()
    return None


@functools.cache
def _imports(module: str) -> set[str]:
    found = set()
    for home, names in _IMPORT.findall(_source(module) or b""):
        found |= {home, *(b"%s.%s" % (home, name) for name in re.findall(rb"\w+", names))}
    modules = {name for name in map(bytes.decode, found) if _source(name) is not None}
    # The catalog imports every method, and a change to one must not outdate the runs of the others.
    return {name for name in modules if not name.startswith("wavebound.catalog")}


@functools.cache
def fingerprint(*modules: str) -> str:
    """Changes with these modules, and with every module of the package that they import."""
    reached = list(modules)
    for module in reached:
        reached += _imports(module).difference(reached)
    texts = [(module, _source(module)) for module in sorted(set(reached))]
    return hashlib.sha256(
        b"".join(b"%s\0%s\0" % (m.encode(), t or b"") for m, t in texts)
    ).hexdigest()
