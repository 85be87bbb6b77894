"""The one decorator for Numba kernels."""

import inspect
import zlib
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def _checksum(path: str) -> int:
    return zlib.crc32(Path(path).read_bytes())


def _compile(function: Any, **options: Any) -> Any:
    # Numba notices a change only in a kernel's own file. Naming its cache after the files of the
    # kernels that it imports keeps an upgrade from running stale machine code.
    imported = {inspect.getfile(value.py_func) for value in function.__globals__.values() if hasattr(value, "py_func")}
    function.__qualname__ += f"_{sum(_checksum(path) for path in imported):x}"
    return numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function)


def kernel(function: Function) -> Function:
    """Compile to machine code that is cached on disk and releases the GIL."""
    return _compile(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so need not count references to the arrays that it passes on."""
    return _compile(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A helper that is compiled into each kernel that calls it."""
    return _compile(function, inline="always")


@inlined
def unsigned(index: int) -> Any:
    """An index that spares each access the test for a negative one."""
    return np.uint64(index)


def announcing_compiles(announce: Callable[[], None]) -> AbstractContextManager[Any]:
    """Within it, `announce` is called once if a kernel turns out not to be in the cache."""
    waiting = [announce]

    class Listener(event.Listener):
        def on_start(self, compiling: Any) -> None:
            if waiting and compiling.data["dispatcher"].py_func.__module__.startswith("alloc_opt"):
                waiting.pop()()

        def on_end(self, compiling: Any) -> None:
            """Nothing to add."""

    return event.install_listener("numba:compile", Listener())
