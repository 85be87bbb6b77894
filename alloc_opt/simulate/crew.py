"""Threads that work through tasks, with progress and Ctrl-C. They are enough, because the kernels release the GIL."""

import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Self

from alloc_opt.runtime.cores import core_allowance
from alloc_opt.runtime.progress import Progress
from alloc_opt.runtime.threads import result_of

Task = Iterator[float]  # does its work as it is iterated, and yields the effort of each slice


class Crew:
    def __init__(self, jobs: int, progress: Progress) -> None:
        self.planned = self.later = self._done = 0.0  # effort: handed out, expected after that, and spent
        self._pool, self._progress = ThreadPoolExecutor(jobs), progress
        self._lock, self._stop = threading.Lock(), threading.Event()
        self._cores = core_allowance()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        """Tasks that an error or Ctrl-C left unfinished end with their current slice."""
        self._stop.set()
        self._pool.shutdown(cancel_futures=True)

    def finished(self, tasks: Iterable[Task]) -> Iterator[None]:
        """Start them all, and yield once for each, in the given order, when it is done."""
        return map(result_of, [self._pool.submit(self._work, task) for task in tasks])

    def _work(self, task: Task) -> None:
        with self._cores.one_taken():
            for effort in task:
                if self._stop.is_set():
                    return
                with self._lock:
                    self._done += effort
                    self._progress("Simulating", self._done, self.planned + self.later)
