"""How long work says where it stands, and how many cores it may use."""

import os
from collections.abc import Callable

from alloc_opt.errors import InputError

Progress = Callable[[str, float, float], None]  # what is going on, how much is done, and of how much


def silent(label: str, done: float, total: float) -> None:
    """Show nothing."""


def core_count(jobs: int | None) -> int:
    if jobs is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if jobs < 1:
        raise InputError(f"jobs is {jobs}; expected at least 1.")
    return jobs
