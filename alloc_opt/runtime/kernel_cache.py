"""Keeps compiled kernels on disk, and never hands back machine code that is stale or damaged.

Numba's own cache notices a change only in a kernel's own file, trusts whatever bytes it finds, and fails where it
cannot write. It also writes its index before the code, so a process that ends between the two leaves the old code
marked as new. This one uses Numba's choice of folder, its serialisation and its key, which names the processor and
that processor's features, and stores the files itself.
"""

import ast
import contextlib
import hashlib
import pickle
import sys
from collections.abc import Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, serialize
from numba.core.runtime import rtsys

_SEAL_BYTES = hashlib.sha256().digest_size


def cache_for(function: Any) -> Any:
    """What a Numba dispatcher takes as its cache. With no folder to write to, each run compiles anew."""
    try:
        return _KernelCache(function)
    except (RuntimeError, OSError):  # Numba's "no locator available", or sources that cannot be read
        return caching.NullCache()


class _KernelCache(caching.FunctionCache):
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        versions = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
        stamp = repr(versions).encode() + _checksum(function.__module__)
        self._cache_file = _SealedFiles(Path(self.cache_path), self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Machine code needs only Numba's runtime, and not the many modules that Numba would load for a compile."""
        rtsys.initialize(context)
        return self._load_overload(signature, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(OSError):  # a full disk costs the next run its compile time, and nothing more
            super().save_overload(signature, compiled)


class _SealedFiles:
    """One file for each of Numba's keys. It starts with a hash of its content and of the sources' stamp.

    A file that is stale, damaged or half written fails that hash, and so is compiled and written again.
    """

    def __init__(self, folder: Path, stem: str, stamp: bytes) -> None:
        self._folder, self._stem, self._stamp = folder, stem, stamp

    def load(self, key: Any) -> Any:
        try:
            stored = self._path(key).read_bytes()
        except OSError:
            return None
        seal, content = stored[:_SEAL_BYTES], stored[_SEAL_BYTES:]
        if seal != self._seal(content):
            return None
        stored_key, compiled = pickle.loads(content)
        return compiled if stored_key == key else None

    def save(self, key: Any, compiled: Any) -> None:
        path, content = self._path(key), serialize.dumps((key, compiled))
        path.unlink(missing_ok=True)  # it may be another user's
        path.write_bytes(self._seal(content) + content)

    def flush(self) -> None:
        for path in self._folder.glob(f"{self._stem}.*.kernel"):
            path.unlink(missing_ok=True)

    def _seal(self, content: bytes) -> bytes:
        return hashlib.sha256(self._stamp + content).digest()

    def _path(self, key: Any) -> Path:
        return self._folder / f"{self._stem}.{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.kernel"


@cache
def _checksum(module: str) -> bytes:
    """Of a module and all that it imports from its own top-level package, directly or through other modules.

    The imports are read from the source, because a constant does not know which module it came from.
    """
    digests: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in digests and (path := _source_file(name, module.partition(".")[0])):
            digests[name], imported = _read(name, path)
            waiting += imported
    if module not in digests:
        raise FileNotFoundError(f"{module} has no source file")
    return hashlib.sha256(repr(sorted(digests.items())).encode()).digest()


def _source_file(module: str, package: str) -> Path | None:
    """A module's file. None for a name outside the package, or one that is no module."""
    top, *parts = module.split(".")
    for root in getattr(sys.modules.get(package), "__path__", ()) if top == package else ():
        stem = Path(root, *parts)
        for path in (stem / "__init__.py", stem.with_name(f"{stem.name}.py")):
            if path.is_file():
                return path
    return None


@cache
def _read(module: str, path: Path) -> tuple[bytes, tuple[str, ...]]:
    """A module's hash, and the names that it imports, each of which may be a module."""
    source = path.read_bytes()
    parent = module if path.name == "__init__.py" else module.rpartition(".")[0]
    return hashlib.sha256(source).digest(), tuple(_imports(ast.parse(source), parent))


def _imports(tree: ast.AST, parent: str) -> Iterator[str]:
    for node in ast.iter_child_nodes(tree):
        if isinstance(node, ast.Import):
            for parts in (alias.name.split(".") for alias in node.names):
                yield from (".".join(parts[: count + 1]) for count in range(len(parts)))
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), parent)
            yield origin
            yield from (f"{origin}.{alias.name}" for alias in node.names)
        elif not isinstance(node, ast.expr):  # an expression holds no import
            yield from _imports(node, parent)
