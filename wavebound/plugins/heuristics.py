"""A user's own heuristic: a callable, ``FILE.py:FUNCTION``, or an entry point of their package.

Unlike a ``Method``, such a heuristic belongs to no declaration. It is named in one call of
``solve``, ``compare`` or ``hunt``, gets an instance, and returns a solution.
"""

import functools
import inspect
import random
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import metadata, util
from pathlib import Path
from typing import Any

import numpy as np

from wavebound.plugins import fingerprints, sources
from wavebound.problems import fields
from wavebound.problems.base import Instance
from wavebound.problems.copying import editable_copy
from wavebound.problems.errors import HeuristicError, InputError, NotApplicable
from wavebound.runtime import clock

Function = Callable[..., object]

ENTRY_POINTS = "wavebound.methods"
# NumPy's global generator takes only seeds below this.
_NUMPY_SEEDS = 2**32


@dataclass(frozen=True)
class OwnHeuristic:
    """A user's heuristic, in a form that can be sent to another process before any of it has run.

    Attributes:
        name: What results and tables call it.
        load: Returns the function, and imports or runs its file if need be.
        files: The file that defines the function, if changes to that file count.
    """

    name: str
    load: Callable[[], Function]
    files: tuple[Path, ...] = ()

    def fingerprint(self) -> str:
        """Hash the function, its file, and the files beside it that it imports.

        Raises:
            InputError: The function cannot be sent to another process.
        """
        try:
            sources.pickled(self.load)
        except Exception as error:
            raise InputError(f"{self.name} cannot be sent to another process: {error}") from None
        # The pickle itself will not do: it gives a script's classes a new id in each process.
        return sources.fingerprint(fingerprints.of_code(self.load).encode(), self.files)

    def prepare(self) -> Function:
        """Load the function, which does not count toward its running time."""
        with self._as_heuristic_error(), clock.paused():
            return self.load()

    def call(
        self, instance: Instance, seed: int, seconds: float, settings: Mapping[str, object]
    ) -> Any:
        """Call the function on a copy of the instance, and return its solution, unchecked.

        The function gets ``seed`` and ``time_limit`` if it has parameters of those names.

        Raises:
            NotApplicable: The function raised it, to say that it does not suit the instance.
            HeuristicError: The function raised anything else.
        """
        function = self.prepare()
        private_copy = editable_copy(instance)
        offered = {"seed": seed, "time_limit": seconds}
        with _global_generators_seeded(seed), self._as_heuristic_error():
            parameters = inspect.signature(function).parameters
            accepted = {name: value for name, value in offered.items() if name in parameters}
            returned = function(private_copy, **accepted, **settings)
        # A whole result, as an object or as JSON, stands for its solution.
        if isinstance(returned, Mapping):
            return returned.get("solution", returned)
        return getattr(returned, "solution", returned)

    @contextmanager
    def _as_heuristic_error(self) -> Iterator[None]:
        try:
            yield
        except NotApplicable:
            raise
        except (Exception, SystemExit) as error:
            raise HeuristicError(f"{self.name} raised {sources.in_words(error)}") from error


@contextmanager
def _global_generators_seeded(seed: int) -> Iterator[None]:
    """Seed ``random`` and ``numpy.random`` for a block, so that code that uses them repeats."""
    python_state = random.getstate()
    numpy_state = np.random.get_state()
    random.seed(seed)
    np.random.seed(seed % _NUMPY_SEEDS)
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)


@functools.cache
def entry_points() -> dict[str, metadata.EntryPoint]:
    """List the heuristics that installed packages offer, by name."""
    return {point.name: point for point in metadata.entry_points(group=ENTRY_POINTS)}


def own_heuristic(method: object, folder: Path = Path()) -> OwnHeuristic | None:
    """Find the user's heuristic that a caller's ``method`` stands for, or None if it is none.

    A file with a relative path is looked for in ``folder``.

    Raises:
        InputError: The method names a file or an entry point that cannot be used.
    """
    if callable(method):
        return _of_callable(method)
    if not isinstance(method, str):
        return None
    if method in entry_points():
        return _of_entry_point(entry_points()[method])
    if method.endswith(".py"):
        raise InputError(f"{method}: name the function too, as in {method}:FUNCTION")
    file, _, function_name = method.rpartition(":")
    if file.endswith(".py"):
        return _of_file(file, function_name, folder)
    return None


def _of_callable(function: Function) -> OwnHeuristic:
    inner = getattr(function, "func", function)  # the function inside a ``functools.partial``
    name = getattr(inner, "__name__", type(inner).__name__)
    module = inspect.getmodule(inner)
    files: tuple[Path, ...] = ()
    # What the main script defines is pickled by value, so the script's other lines do not count.
    if module is not None and module.__name__ not in sources.MAIN:
        files = sources.python_file(getattr(module, "__file__", None))
    return OwnHeuristic(name, functools.partial(_itself, function), files)


def _of_entry_point(point: metadata.EntryPoint) -> OwnHeuristic:
    try:
        module_spec = util.find_spec(point.module)
    except Exception as error:
        raise InputError(f"the entry point {point.name!r} cannot be imported: {error}") from None
    files = sources.python_file(module_spec.origin) if module_spec else ()
    return OwnHeuristic(point.name, functools.partial(_imported, point.value), files)


def _of_file(file: str, function_name: str, folder: Path) -> OwnHeuristic:
    """Read the file and see that it has the function, without running it."""
    path = (folder / file).resolve()
    try:
        source = path.read_bytes()
        top_level_names = compile(source, str(path), "exec").co_names
    except (OSError, SyntaxError, ValueError) as error:
        raise InputError(f"{file}: {getattr(error, 'strerror', error)}") from None
    if function_name not in top_level_names:
        raise InputError(f"{file}: it defines no function {fields.show(function_name)}")
    load = functools.partial(_from_source, str(path), source, function_name)
    return OwnHeuristic(f"{file}:{function_name}", load, (path,))


# The three forms of ``OwnHeuristic.load``. They are no closures, so they are pickled by name.


def _itself(function: Function) -> Function:
    return function


def _imported(reference: str) -> Function:
    return metadata.EntryPoint("", reference, ENTRY_POINTS).load()


def _from_source(path: str, source: bytes, function_name: str) -> Function:
    return getattr(sources.as_module(path, source, ""), function_name)
