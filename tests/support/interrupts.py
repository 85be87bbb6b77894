"""Press Ctrl-C during a solve in another process, and see how that ends. The benchmark and the tests share this."""

import os
import select
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from typing import NamedTuple

from tests.support.commands import without_progress
from tests.support.parks import ROOT

_GIVE_UP_SECONDS = 60

# After the interrupt it solves the paper's balanced ride, which shows that no library was left broken.
_PROGRAM = """
import signal, sys, time
import alloc_opt
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    print("ready", flush=True)
    alloc_opt.solve(sys.argv[1])
    print("finished", flush=True)
    time.sleep(5)
    sys.exit("The interrupt was lost.")
except KeyboardInterrupt:
    print("stopped", flush=True)
from tests.support.parks import one_ride
assert round(alloc_opt.solve(one_ride(), arrivals=1000).rides[0].alpha, 3) == 0.667
"""


class Ending(NamedTuple):
    seconds: float  # from the signal to the stop
    fault: str  # empty if it stopped as it should


@contextmanager
def _started(arguments, environment):
    """In a process group of its own, since a terminal signals the whole group."""
    command, pipes = [sys.executable, *map(str, arguments)], dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
    variables = os.environ | {"PYTHONPATH": str(ROOT)} | environment
    with subprocess.Popen(command, env=variables, text=True, process_group=0, **pipes) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)


def _pressed(process):
    os.killpg(process.pid, signal.SIGINT)
    return time.perf_counter()


def interrupt_command(scenario, moment, folder, environment=None):
    """None if the command had ended before that many seconds."""
    with _started(["-m", "alloc_opt", "solve", scenario, "--out", folder], environment or {}) as process:
        with suppress(subprocess.TimeoutExpired):
            process.communicate(timeout=moment)
            return None
        pressed = _pressed(process)
        messages = without_progress(process.communicate(timeout=_GIVE_UP_SECONDS)[1])
        seconds = time.perf_counter() - pressed
    # The signal itself ends a process that has not begun its work, or is done with it. A shell shows that as 130 too.
    stopped = process.returncode in (130, -signal.SIGINT) or (process.returncode == 0 and seconds < 0.05)
    clean = "Traceback" not in messages and not list(folder.glob(".writing-*"))
    return Ending(seconds, "" if stopped and clean else f"exit code {process.returncode}: {messages[-2000:]}")


def interrupt_python(scenario, moment, folder, environment=None):
    """None if the call had returned before that many seconds."""
    with _started(["-c", _PROGRAM, scenario], environment or {}) as process:
        process.stdout.readline()
        if select.select([process.stdout], [], [], moment)[0]:
            return None if process.stdout.readline() else Ending(0, f"It failed by itself: {process.stderr.read()}")
        pressed = _pressed(process)
        first = process.stdout.readline()
        seconds = time.perf_counter() - pressed
        messages = process.communicate(timeout=4 * _GIVE_UP_SECONDS)[1]
    if process.returncode or messages:
        return Ending(seconds, f"exit code {process.returncode}: {messages[-2000:]}")
    return None if first == "finished\n" else Ending(seconds, "")
