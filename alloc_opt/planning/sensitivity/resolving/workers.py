"""Solve batches of points on this machine: in this process, and in others beside it."""

import contextlib
import os
import signal
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor
from itertools import islice
from multiprocessing import resource_tracker
from queue import Empty, SimpleQueue
from typing import Any

from alloc_opt.domain.schema import Scenario
from alloc_opt.planning.sensitivity.resolving.points import Answer, Job, Point, answer_all, forget_templates, prepare
from alloc_opt.runtime.interrupts import holding_interrupts
from alloc_opt.runtime.libraries import ONE_THREAD_EACH, set_up_worker
from alloc_opt.runtime.threads import LOOK_SECONDS

Batch = tuple[Sequence[int], Sequence[Point]]  # the points' positions, and the points
Done = tuple[Batch, list[Answer]]
# loky would take a day's model for a leak, and restart the helper that holds it.
_ENVIRONMENT = ONE_THREAD_EACH | {"LOKY_MAX_MEMORY_LEAK_SIZE": "8e9"}


class Cores:
    """This process works too. The others take batches only once they are ready, so a short run never waits for them."""

    def __init__(self, jobs: int, scenario: Scenario, slow_points: bool) -> None:
        """Quick batches are sent two at a time, so that a helper does not idle between them."""
        self._waiting, self._done = SimpleQueue[tuple[Job, Batch] | None](), SimpleQueue[tuple[Batch, Any]]()
        self._pool: Any = None
        self._unanswered = 0
        self._couriers = (jobs - 1) * (1 if slow_points else 2)
        if jobs > 1:
            try:
                self._start_helpers(jobs - 1, scenario)
            except BaseException:
                self.close()
                raise

    def _start_helpers(self, count: int, scenario: Scenario) -> None:
        import loky

        with holding_interrupts(), _quiet_children():
            self._pool = loky.ProcessPoolExecutor(count, timeout=30, env=_ENVIRONMENT, initializer=set_up_worker)
            ready = [self._pool.submit(prepare, scenario) for _ in range(count)]
            for courier in range(self._couriers):
                threading.Thread(target=self._carry, args=[ready[courier % count]], daemon=True).start()

    def _carry(self, ready: Any) -> None:
        """Take batches to a helper, and bring back their answers or what went wrong."""
        with contextlib.suppress(Exception):  # a fault here shows again in the first batch
            ready.result()
        while task := self._waiting.get():
            job, batch = task
            try:
                self._done.put((batch, self._pool.submit(answer_all, job, batch[1]).result()))
            except BaseException as error:
                self._done.put((batch, error))
                return

    def run(self, job: Job, batches: Iterator[Batch]) -> Iterator[Done]:
        while True:
            for batch in islice(batches, 3 * self._couriers + 1 - self._unanswered):
                self._waiting.put((job, batch))
                self._unanswered += 1
            if not self._unanswered:
                return
            batch, answers = self._next()
            if answers is None or isinstance(answers, BrokenExecutor):  # this process goes on where a helper was ended
                answers = answer_all(job, batch[1])
            elif isinstance(answers, BaseException):
                raise answers
            self._unanswered -= 1
            yield batch, answers

    def _next(self) -> tuple[Batch, Any]:
        """A batch that a helper has finished, or else one that nobody has begun."""
        with contextlib.suppress(Empty):
            if self._done.empty() and (task := self._waiting.get_nowait()):
                return task[1], None
        while True:
            try:
                return self._done.get(timeout=LOOK_SECONDS)
            except Empty:
                continue

    def close(self) -> None:
        with contextlib.suppress(Empty):
            while True:
                self._waiting.get_nowait()
        for _ in range(self._couriers):
            self._waiting.put(None)
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)
        forget_templates()


@contextlib.contextmanager
def _quiet_children() -> Iterator[None]:
    """Processes started meanwhile leave Ctrl-C to this one, and do not complain when `close` ends them."""
    with contextlib.ExitStack() as restore:
        if "PYTHONWARNINGS" not in os.environ:  # the tracker frees an ended helper's locks, and would warn of it
            os.environ["PYTHONWARNINGS"] = "ignore:resource_tracker"
            restore.callback(os.environ.pop, "PYTHONWARNINGS")
        if hasattr(signal, "pthread_sigmask"):  # a blocked signal is inherited, and unlike an ignored one is not lost
            resource_tracker.ensure_running()  # now, since its start unblocks the signal
            before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            restore.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield
