"""One run of HiGHS, on one core, in a thread of the package's own.

HiGHS keeps a pool of workers for each thread that calls it, sized by that thread's first run, and refuses a later
run that asks for another size. So in the caller's thread, our runs and the caller's own would break each other.
HiGHS also swallows a KeyboardInterrupt that is raised inside it.
"""

import os
import threading
from concurrent.futures import ThreadPoolExecutor

import highspy

from alloc_opt.runtime.threads import result_of

_of_caller = threading.local()


def run_highs(highs: highspy.Highs) -> None:
    """Ctrl-C ends the wait at once. The run goes on alone until it is done, or sees that it was cancelled."""
    highs.setOptionValue("threads", 1)
    try:
        result_of(_own_thread().submit(highs.run))
    except BaseException:
        highs.cancelSolve()
        _of_caller.process = None  # so that the next run does not wait behind this one
        raise


def _own_thread() -> ThreadPoolExecutor:
    """One process's thread for HiGHS. It is kept, since a study makes thousands of short runs."""
    if getattr(_of_caller, "process", None) != os.getpid():
        _of_caller.thread, _of_caller.process = ThreadPoolExecutor(1, "HiGHS"), os.getpid()
    return _of_caller.thread
