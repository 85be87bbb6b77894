"""The decorators for Numba kernels."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import partial
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.extending import intrinsic, register_jitable

from alloc_opt.runtime.interrupts import in_main_thread
from alloc_opt.runtime.kernel_cache import cache_for
from alloc_opt.runtime.progress import phase
from alloc_opt.runtime.threads import result_of

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Any, **options: Any) -> Any:
    dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    dispatcher._cache = cache_for(function)  # where cache=True puts Numba's own
    dispatcher.compile = partial(_compile_apart, dispatcher.compile)
    return dispatcher


def _compile_apart(compile_or_load: Callable[[Any], Any], signature: Any) -> Any:
    """Not in the main thread: LLVM keeps Ctrl-C waiting for seconds, and one in its callbacks spoils the kernel."""
    if not in_main_thread():
        return compile_or_load(signature)
    compiler = ThreadPoolExecutor(1, "compiler")
    try:
        with phase("Loading a kernel, or compiling it on first use"):
            return result_of(compiler.submit(compile_or_load, signature))
    finally:
        compiler.shutdown(wait=False)  # after Ctrl-C, the compile goes on alone


def kernel(function: Function) -> Function:
    """Compile to machine code that is cached on disk and releases the GIL."""
    return _compile(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so need not count references to the arrays that it passes on."""
    return _compile(function, _nrt=False)


def helper(function: Function) -> Function:
    """A function that kernels call. It compiles sooner than a kernel, since Python's calls get the plain function."""
    return register_jitable(error_model="numpy")(function)


def lean_helper(function: Function) -> Function:
    """A helper that allocates nothing."""
    return register_jitable(error_model="numpy", _nrt=False)(function)


def inlined(function: Function) -> Function:
    """A helper that is compiled into each kernel that calls it."""
    return _compile(function, inline="always")


@intrinsic
def unsigned(typing: Any, index: Any) -> Any:
    """An index that spares each access the test for a negative one. Only a kernel can call this."""
    return numba.uint64(numba.int64), lambda context, builder, signature, given: given[0]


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
