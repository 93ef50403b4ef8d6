"""Compiled kernels on disk. Whatever is wrong with a file costs a compilation, and no more.

Numba's own files go stale when a helper in another module changes, and are loaded unchecked.
"""

import hashlib
import logging
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize

from wavebound.runtime import files, sources


class _Files:
    """A file for each signature and processor. Its checksum covers the source that it came from."""

    def __init__(self, folder: str, function: Callable[..., Any]) -> None:
        self.stem = Path(folder) / f"{function.__module__}.{function.__name__}"
        code = sources.fingerprint(function.__module__)
        self.stamp = f"{code} {numba.__version__} {sys.version}".encode()

    def _path(self, key: Any) -> Path:
        name = f"{key[0]} {key[1]} {numba.__version__} {sys.version}"
        return Path(f"{self.stem}.{hashlib.sha256(name.encode()).hexdigest()[:16]}.nbc")

    def _checksum(self, code: bytes) -> bytes:
        return hashlib.sha256(self.stamp + code).digest()

    def load(self, key: Any) -> Any:
        content = self._path(key).read_bytes()
        return pickle.loads(content[32:]) if content[:32] == self._checksum(content[32:]) else None

    def save(self, key: Any, compiled: Any) -> None:
        code = serialize.dumps(compiled)
        files.write(self._path(key), self._checksum(code) + code)


class KernelCache(caching.FunctionCache):
    _warned = False

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _Files(self.cache_path, function)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception as error:
            if not KernelCache._warned:
                KernelCache._warned = True
                logging.getLogger("wavebound").warning("kernels are not cached: %s", error)
