"""A Dask cluster as the manual starts it: each part is a process of its own, on loopback."""

import re
import subprocess
import time
from contextlib import ExitStack

from tests.support.commands import running


def eventually(condition, process):
    """The condition's first true value, which must come while the process runs."""
    deadline = time.monotonic() + 180
    while not (found := condition()):
        assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


class LoopbackCluster(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self._folder, self._started = folder, 0

    def start_scheduler(self, env=None):
        # Even without a dashboard a scheduler serves HTTP, by default on port 8787 of every interface.
        self.scheduler, log = self._start("scheduler", "--port", 0, env=env)
        self.address = _logged(r"Scheduler at: +(tcp://127\.0\.0\.1:\d+)", self.scheduler, log)[1]

    def start_workers(self, count, *options, threads=1, env=None):
        """Without a nanny, a worker that is ended stays away."""
        words = ("worker", self.address, "--no-nanny", "--nthreads", threads, "--local-directory", self._folder)
        started = [self._start(*words, *options, env=env) for _ in range(count)]
        for worker, log in started:
            _logged("Registered to", worker, log)
        return [worker for worker, _ in started]

    def _start(self, *words, env):
        self._started += 1
        log = self._folder / f"dask-{self._started}.log"
        local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        file = self.enter_context(log.open("w"))
        return self.enter_context(running("dask", *words, *local, env=env, stdout=file, stderr=subprocess.STDOUT)), log


def _logged(pattern, process, log):
    return eventually(lambda: re.search(pattern, log.read_text("utf-8", "replace")), process)
