"""The one decorator for Numba kernels."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event

from alloc_opt.runtime.kernel_cache import cache_for

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Any, **options: Any) -> Any:
    dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    dispatcher._cache = cache_for(function)  # where cache=True puts Numba's own
    return dispatcher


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


def watching_compiles(tell: Callable[[bool], None]) -> AbstractContextManager[Any]:
    """Within it, `tell` is given True when a kernel turns out not to be in the cache, and False once it is compiled."""
    begun = list[Any]()

    class Listener(event.Listener):
        def on_start(self, compiling: Any) -> None:
            begun.append(compiling.data["dispatcher"])
            if len(begun) == 1 and begun[0].py_func.__module__.startswith("alloc_opt"):
                tell(True)

        def on_end(self, compiling: Any) -> None:
            begun.pop()
            if not begun:
                tell(False)

    return event.install_listener("numba:compile", Listener())
