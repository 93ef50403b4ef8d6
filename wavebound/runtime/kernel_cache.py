"""Compiled kernels on disk. Whatever is wrong with a file costs a compilation, and no more.

A *kernel* is an inner loop that Numba compiles (see ``jit``). Numba's own files go stale when a
function that the kernel calls changes in another module, and are loaded unchecked. So we keep
Numba's cache class, which chooses the folder, and replace the files behind it. Each of our files is
a checksum followed by the pickled code.

A kernel has one compiled *form*, which Numba calls an overload, for each tuple of argument types.
"""

import hashlib
import logging
import pickle
import sys
from pathlib import Path

import numba
from numba.core import caching, serialize

from wavebound.runtime import files, sources
from wavebound.runtime.interpreter import Function

# Numba's key for one compiled form: the argument types, the processor, and more that we ignore.
_Key = tuple[object, ...]

_CHECKSUM_BYTES = hashlib.sha256().digest_size
# The digits of a hash in a file's name: enough to tell the forms of one kernel apart.
_NAME_DIGITS = 16


class KernelCache(caching.FunctionCache):
    """Numba's cache of one kernel, with checked files and with no failure that stops a run."""

    _warned = False

    def __init__(self, function: Function) -> None:
        super().__init__(function)
        # Numba loads and saves through this private attribute.
        self._cache_file = _CheckedFiles(self.cache_path, function)

    def load_overload(self, signature: object, context: object) -> object:
        """Return the stored code, or None if it is missing, stale or damaged."""
        try:
            return super().load_overload(signature, context)
        except Exception:
            return None

    def save_overload(self, signature: object, compiled: object) -> None:
        """Store the code, or warn once in a process that it cannot be stored."""
        try:
            super().save_overload(signature, compiled)
        except Exception as error:
            if not KernelCache._warned:
                KernelCache._warned = True
                logging.getLogger("wavebound").warning("kernels are not cached: %s", error)


class _CheckedFiles:
    """One kernel's files, one for each signature and processor.

    A checksum covers the code and also the source that it came from, so a stale file fails the
    same test as a damaged one.
    """

    def __init__(self, folder: str, function: Function) -> None:
        self.stem = Path(folder) / f"{function.__module__}.{function.__name__}"
        # This covers every module of the package that the kernel's module imports, even indirectly.
        source_hash = sources.fingerprint(function.__module__)
        self.stamp = f"{source_hash} {numba.__version__} {sys.version}".encode()

    def load(self, key: _Key) -> object:
        content = self._path(key).read_bytes()
        checksum = content[:_CHECKSUM_BYTES]
        code = content[_CHECKSUM_BYTES:]
        if checksum != self._checksum(code):
            return None
        return pickle.loads(code)

    def save(self, key: _Key, compiled: object) -> None:
        code = serialize.dumps(compiled)
        files.write(self._path(key), self._checksum(code) + code)

    def _path(self, key: _Key) -> Path:
        signature, processor = key[:2]
        form = f"{signature} {processor} {numba.__version__} {sys.version}"
        name = hashlib.sha256(form.encode()).hexdigest()[:_NAME_DIGITS]
        return Path(f"{self.stem}.{name}.nbc")

    def _checksum(self, code: bytes) -> bytes:
        return hashlib.sha256(self.stamp + code).digest()
