"""How many cores a call may use."""

import functools
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from alloc_opt.errors import InputError


def core_count(jobs: int | None) -> int:
    if jobs is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if jobs < 1:
        raise InputError(f"jobs is {jobs}; expected at least 1.")
    return jobs


_limiting_blas = threading.RLock()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Hold BLAS to one thread whatever `jobs` is, since their number changes its rounding. This also decorates.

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
