"""Arguments in, exit code out."""

import gc
import os
import signal
import sys
import threading
from contextlib import suppress

from alloc_opt.runtime.interrupts import InterruptWatch
from alloc_opt.runtime.libraries import ONE_THREAD_EACH, collect_rarely

INTERRUPTED = 130


def main() -> None:
    os.environ.update(ONE_THREAD_EACH)
    collect_rarely()
    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a script's background job starts with it ignored
        with InterruptWatch():
            from alloc_opt.cli.commands import app
        app(prog_name="alloc-opt")
    except KeyboardInterrupt:  # before a command has begun, or while it ends
        raise SystemExit(INTERRUPTED) from None
    except SystemExit as ending:
        if ending.code == INTERRUPTED:
            _abandon_threads()
        raise
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python's handler would print a traceback from its own exit
        gc.freeze()  # which spares the search on exit


def _abandon_threads() -> None:
    """Python's exit would wait for a compile or a run of HiGHS that an interrupt has left behind."""
    if sum(not thread.daemon for thread in threading.enumerate()) > 1:
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError):
                stream.flush()
        os._exit(INTERRUPTED)
