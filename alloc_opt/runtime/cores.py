"""How many cores a call may use, and how many of those are free."""

import functools
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module
from typing import Any

from alloc_opt.errors import InputError
from alloc_opt.runtime.interrupts import Arguments, Value


def core_count(jobs: int | None) -> int:
    if jobs is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if jobs < 1:
        raise InputError(f"jobs is {jobs}; expected at least 1.")
    return jobs


class CoreAllowance:
    """The cores of one call, which its solver shares with the threads and processes that work beside it."""

    def __init__(self, jobs: int | None) -> None:
        self.count, self._busy = core_count(jobs), set[int]()

    @contextmanager
    def one_taken(self) -> Iterator[None]:
        """Count one core as taken by the current thread, or by a process that it waits for."""
        self._busy.add(threading.get_ident())
        try:
            yield
        finally:
            self._busy.discard(threading.get_ident())

    def left_for_solver(self) -> int:
        return max(self.count - len(self._busy), 1)


_allowance = ContextVar[CoreAllowance]("allowance")
_limiting_blas = threading.RLock()


def core_allowance() -> CoreAllowance:
    """The cores of the current call. A call that takes no `jobs` may use all cores."""
    return _allowance.get(None) or CoreAllowance(None)


@contextmanager
def using_cores(jobs: int | None) -> Iterator[None]:
    token = _allowance.set(CoreAllowance(jobs))
    try:
        with one_blas_thread():
            yield
    finally:
        _allowance.reset(token)


def within_jobs(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Hold a public function to the cores that its keyword `jobs` allows."""

    @functools.wraps(function)
    def limited(*arguments: Arguments.args, **options: Arguments.kwargs) -> Value:
        jobs: Any = options.get("jobs")
        with using_cores(jobs):
            return function(*arguments, **options)

    return limited


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """One thread whatever `jobs` is, since the number of threads changes the order in which BLAS adds.

    The limit is the whole process's. Of calls that overlap only the first sets it, or a later one would take that
    limit for the caller's own setting, and put it back for good.
    """
    import_module("scipy.linalg")  # it has a BLAS of its own, and only one that is loaded can be limited
    if not _limiting_blas.acquire(blocking=False):
        yield
        return
    try:
        with _loaded_pools(len(sys.modules)).limit(limits=1, user_api="blas"):
            yield
    finally:
        _limiting_blas.release()


@functools.lru_cache(maxsize=1)
def _loaded_pools(module_count: int) -> Any:
    """The search takes as long as a small solve, so it is repeated only after further imports."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
