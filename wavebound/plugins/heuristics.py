"""A user's own heuristic: a callable, ``FILE.py:FUNCTION``, or an entry point of their package."""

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

GROUP = "wavebound.methods"


@dataclass(frozen=True)
class OwnHeuristic:
    """``load`` gives the function, and can be sent to another process before any of it has run."""

    name: str
    load: Callable[[], Callable[..., Any]]
    files: tuple[Path, ...] = ()

    def fingerprint(self) -> str:
        """Changes with the function, its file, and the files beside it that it imports."""
        try:
            sources.pickled(self.load)
        except Exception as error:
            raise InputError(f"{self.name} cannot be sent to another process: {error}") from None
        # The pickle itself will not do: it gives a script's classes a new id in each process.
        return sources.fingerprint(fingerprints.of_code(self.load).encode(), self.files)

    def prepare(self) -> Callable[..., Any]:
        """Import it, which is not part of its running time."""
        with self._reporting(), clock.paused():
            return self.load()

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except NotApplicable:
            raise
        except (Exception, SystemExit) as error:
            raise HeuristicError(f"{self.name} raised {sources.in_words(error)}") from error

    def call(
        self, instance: Instance, seed: int, seconds: float, settings: Mapping[str, Any]
    ) -> Any:
        """Its solution. It gets ``seed`` and ``time_limit`` if it has parameters of those names."""
        function, offered = self.prepare(), {"seed": seed, "time_limit": seconds}
        own_copy = editable_copy(instance)
        states = random.getstate(), np.random.get_state()
        random.seed(seed)
        np.random.seed(seed % 2**32)
        try:
            with self._reporting():
                asked = offered.keys() & inspect.signature(function).parameters.keys()
                found = function(own_copy, **{key: offered[key] for key in asked}, **settings)
        finally:
            random.setstate(states[0])
            np.random.set_state(states[1])
        # A whole result, as an object or as JSON, stands for its solution.
        return (
            found.get("solution", found)
            if isinstance(found, Mapping)
            else getattr(found, "solution", found)
        )


@functools.cache
def entry_points() -> dict[str, metadata.EntryPoint]:
    return {point.name: point for point in metadata.entry_points(group=GROUP)}


def own_heuristic(spec: Any, folder: Path = Path()) -> OwnHeuristic | None:
    """None if this is not a user's heuristic. A relative file is looked for in ``folder``."""
    if callable(spec):
        inner = getattr(spec, "func", spec)
        module = inspect.getmodule(inner)
        # What the main script defines is pickled by value; its other lines do not count.
        file = (
            None
            if module is None or module.__name__ in sources.MAIN
            else getattr(module, "__file__", None)
        )
        name = getattr(inner, "__name__", type(inner).__name__)
        return OwnHeuristic(name, functools.partial(_itself, spec), sources.python_file(file))
    if not isinstance(spec, str):
        return None
    if spec in entry_points():
        point = entry_points()[spec]
        try:
            found = util.find_spec(point.module)
        except Exception as error:
            raise InputError(f"the entry point {spec!r} cannot be imported: {error}") from None
        return OwnHeuristic(
            spec,
            functools.partial(_imported, point.value),
            sources.python_file(found.origin if found else None),
        )
    file, _, name = spec.rpartition(":")
    if spec.endswith(".py"):
        raise InputError(f"{spec}: name the function too, as in {spec}:FUNCTION")
    if not file.endswith(".py"):
        return None
    path = (folder / file).resolve()
    try:
        names = compile(source := path.read_bytes(), str(path), "exec").co_names
    except (OSError, SyntaxError, ValueError) as error:
        raise InputError(f"{file}: {getattr(error, 'strerror', error)}") from None
    if name not in names:
        raise InputError(f"{file}: it defines no function {fields.show(name)}")
    return OwnHeuristic(spec, functools.partial(_from_source, str(path), source, name), (path,))


def _itself(function: Callable[..., Any]) -> Callable[..., Any]:
    return function


def _imported(value: str) -> Callable[..., Any]:
    return metadata.EntryPoint("", value, GROUP).load()


def _from_source(path: str, source: bytes, name: str) -> Callable[..., Any]:
    return getattr(sources.as_module(path, source, ""), name)
