"""Waiting for other threads, in a way that Ctrl-C ends.

This cannot be part of `interrupts`, which never raises one in its own code.
"""

import threading
from concurrent.futures import Future
from typing import TypeVar

from alloc_opt.runtime.interrupts import raise_held_interrupt

Value = TypeVar("Value")

LOOK_SECONDS = 0.05  # Python notices some signals only when a wait ends, and on Windows all of them


def result_of(future: Future[Value]) -> Value:
    """Wait for another thread. The wait is in this package's own code, where an interrupt is raised at once."""
    unfinished = threading.Lock()
    unfinished.acquire()
    future.add_done_callback(lambda _: unfinished.release())
    while not unfinished.acquire(timeout=LOOK_SECONDS):
        raise_held_interrupt()
    return future.result()
