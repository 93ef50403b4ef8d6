"""Users' Python files: running them, telling when they change, and sending them elsewhere."""

import ast
import functools
import hashlib
import inspect
import sys
import traceback
import types
from collections.abc import Sequence
from pathlib import Path

import cloudpickle

from wavebound.catalog import declarations
from wavebound.framework.problem import Origin
from wavebound.problems.errors import InputError, WaveboundError
from wavebound.runtime import clock, files

# The main script's names: multiprocessing runs it under the second in the processes that it starts.
MAIN = ("__main__", "__mp_main__")


def load_plugin(path: files.PathLike) -> None:
    """Run a Python file that declares problems. The same text is run only once."""
    file = files.path_of(path).resolve()
    try:
        source = file.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from None
    try:
        with clock.paused():
            declare_from(str(file), source)
    except WaveboundError as error:
        raise InputError(f"{path}: {error}") from None
    except (Exception, SystemExit) as error:
        raise InputError(f"the plugin {path} raised {in_words(error)}") from error


def declare_from(path: str, source: bytes, package: str = "") -> None:
    """Put a text's problems in force, even if another text has taken their names since it ran."""
    module = as_module(path, source, package)
    for member in list(vars(module).values()):
        problem = declarations.nearest(member) if isinstance(member, type) else None
        if problem and problem.kind is member and problem.origin == Origin(path, source, package):
            declarations.register(problem)


def pickled(value: object) -> bytes:
    """Pickle a value for a process that cannot import the main script, under either name."""
    script = sys.modules["__main__"]
    if script.__name__ == "__mp_main__":
        cloudpickle.register_pickle_by_value(script)
    return cloudpickle.dumps(value)


def in_words(error: BaseException) -> str:
    """Describe an error, with the last line of the user's code that it passed."""
    frames = traceback.extract_tb(error.__traceback__)
    package = Path(__file__).parents[1]
    frame = ([f for f in frames if package not in Path(f.filename).parents] or frames)[-1]
    return f"{type(error).__name__}: {error} ({Path(frame.filename).name}, line {frame.lineno})"


@functools.cache
def as_module(path: str, source: bytes, package: str, /) -> types.ModuleType:
    """The text travels with a task, so a cluster's workers need no copy of the file."""
    module = types.ModuleType(f"_wavebound_own_{hashlib.sha256(source).hexdigest()[:12]}")
    vars(module).update(__file__=path, __package__=package, __source__=source)
    sys.modules[module.__name__] = module
    if not package and (folder := str(Path(path).parent)) not in sys.path:
        sys.path.insert(0, folder)
    exec(compile(source, path, "exec"), vars(module))
    return module


def origin_of_call() -> Origin:
    """Find the user's file that is calling ``declare``, so that other processes can run it too."""
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    names = frame.f_globals if frame else {}
    has_file = "__source__" in names or python_file(names.get("__file__"))
    if names.get("__name__") in MAIN or not has_file:
        return Origin()
    package = names.get("__package__") or ""
    # Running the file declares the problem again only if its top level led to this call.
    while frame and frame.f_locals is not names:
        frame = frame.f_back
    if frame is None:
        return Origin(names["__file__"], None, package)
    source = names.get("__source__") or Path(names["__file__"]).read_bytes()
    return Origin(names["__file__"], source, package)


def python_file(file: str | None) -> tuple[Path, ...]:
    return (Path(file),) if file and file.endswith(".py") and Path(file).is_file() else ()


def fingerprint(code: bytes, own_files: Sequence[Path]) -> str:
    """Changes with the code, these files, and the files beside them that they import."""
    digest, seen = hashlib.sha256(code), list(own_files)
    for path in seen:
        digest.update(source := path.read_bytes())
        seen += [near for near in _neighbors(path, source, seen[0].parent) if near not in seen]
    return digest.hexdigest()


def _neighbors(path: Path, source: bytes, root: Path) -> list[Path]:
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):
        return []
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    for node in (node for node in nodes if isinstance(node, ast.ImportFrom)):
        names += [node.module or "", *(f"{node.module or ''}.{alias.name}" for alias in node.names)]
    stems = [name.strip(".").replace(".", "/") for name in names]
    options = (
        folder / f"{stem}{ending}"
        for folder in dict.fromkeys(
            (path.parent, root, root.parent if (root / "__init__.py").exists() else root)
        )
        for stem in stems
        for ending in (".py", "/__init__.py")
        if stem and not stem.startswith("wavebound")
    )
    return list(dict.fromkeys(option for option in options if option.is_file()))
