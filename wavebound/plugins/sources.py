"""Users' Python files: running them, telling when they change, and sending them elsewhere.

A user's file is run from its text, as a module with a made-up name. The text travels with each
task, so a job or a cluster's worker can declare the same problems without a copy of the file.
"""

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
# The digits of the text's hash in a made-up module name: enough to tell a user's files apart.
_NAME_DIGITS = 12
_OUR_FOLDER = Path(__file__).parents[1]


def load_plugin(path: files.PathLike) -> None:
    """Run a Python file that declares problems, as ``--plugin`` does for a command.

    The same text is run only once. Loading it again puts its problems back in force, if another
    file has taken their names since.

    Args:
        path: The file. It may import the files beside it.

    Raises:
        InputError: The file cannot be read, or running it raises an exception.
    """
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
    origin = Origin(path, source, package)
    classes = [member for member in vars(module).values() if isinstance(member, type)]
    for kind in classes:
        problem = declarations.nearest(kind)
        if problem and problem.kind is kind and problem.origin == origin:
            declarations.register(problem)


@functools.cache
def as_module(path: str, source: bytes, package: str, /) -> types.ModuleType:
    """Run a file's text as a module, once. The file itself need not exist here."""
    text_hash = hashlib.sha256(source).hexdigest()[:_NAME_DIGITS]
    module = types.ModuleType(f"_wavebound_own_{text_hash}")
    vars(module).update(__file__=path, __package__=package, __source__=source)
    sys.modules[module.__name__] = module
    folder = str(Path(path).parent)
    if not package and folder not in sys.path:
        sys.path.insert(0, folder)  # like a script, it may import the files beside it
    exec(compile(source, path, "exec"), vars(module))
    return module


def origin_of_call() -> Origin:
    """Find the user's file that is calling ``declare``, so that other processes can run it too."""
    caller = inspect.currentframe()
    while caller and caller.f_globals.get("__package__") == __package__:
        caller = caller.f_back
    if caller is None:
        return Origin()
    namespace = caller.f_globals
    has_file = "__source__" in namespace or python_file(namespace.get("__file__"))
    if namespace.get("__name__") in MAIN or not has_file:
        return Origin()
    path = namespace["__file__"]
    package = namespace.get("__package__") or ""
    if not _is_called_from_top_level(caller):
        return Origin(path, None, package)  # running the file would not declare the problem
    source = namespace.get("__source__") or Path(path).read_bytes()
    return Origin(path, source, package)


def _is_called_from_top_level(caller: types.FrameType) -> bool:
    """Tell whether the top level of the caller's own file led to this call."""
    frame: types.FrameType | None = caller
    while frame is not None:
        if frame.f_locals is caller.f_globals:  # only at the top level are the two the same
            return True
        frame = frame.f_back
    return False


def pickled(value: object) -> bytes:
    """Pickle a value for a process that cannot import the main script, under either name."""
    script = sys.modules["__main__"]
    if script.__name__ == "__mp_main__":
        cloudpickle.register_pickle_by_value(script)
    return cloudpickle.dumps(value)


def in_words(error: BaseException) -> str:
    """Describe an error, with the last line of the user's code that it passed."""
    frames = traceback.extract_tb(error.__traceback__)
    users_frames = [frame for frame in frames if _OUR_FOLDER not in Path(frame.filename).parents]
    last = (users_frames or frames)[-1]
    return f"{type(error).__name__}: {error} ({Path(last.filename).name}, line {last.lineno})"


def python_file(file: str | None) -> tuple[Path, ...]:
    """Return a tuple of the file if it is Python source that exists, and otherwise an empty one."""
    if file and file.endswith(".py") and Path(file).is_file():
        return (Path(file),)
    return ()


def fingerprint(code: bytes, own_files: Sequence[Path]) -> str:
    """Hash the code, these files, and the files beside them that they import, even indirectly."""
    digest = hashlib.sha256(code)
    reached = list(own_files)
    for path in reached:  # the list grows as imports are found
        source = path.read_bytes()
        digest.update(source)
        for imported in _imported_files(path, source, root=own_files[0].parent):
            if imported not in reached:
                reached.append(imported)
    return digest.hexdigest()


def _imported_files(path: Path, source: bytes, root: Path) -> list[Path]:
    """Find the user's files that a file may import. ``root`` is the folder of the first file."""
    folders = [path.parent, root]
    if (root / "__init__.py").exists():
        folders.append(root.parent)  # a package's files may import each other by its name
    stems = [name.replace(".", "/") for name in _imported_names(source)]
    candidates = []
    for folder in dict.fromkeys(folders):
        for stem in stems:
            candidates += [folder / f"{stem}.py", folder / stem / "__init__.py"]
    return [candidate for candidate in candidates if candidate.is_file()]


def _imported_names(source: bytes) -> list[str]:
    """List the dotted names in a text's imports that may be modules, other than our own."""
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):
        return []
    imported = []
    imported_from = []
    for node in nodes:
        if isinstance(node, ast.Import):
            imported += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = node.module or ""  # there is none in "from . import name"
            imported_from += [module, *(f"{module}.{alias.name}" for alias in node.names)]
    names = [name.strip(".") for name in imported + imported_from]
    return [name for name in names if name and not name.startswith("wavebound")]
