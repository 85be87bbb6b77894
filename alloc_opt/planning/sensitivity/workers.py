"""Solve batches of points on this machine: in this process, and in others beside it."""

import contextlib
import os
import signal
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, wait
from itertools import islice
from typing import Any

from alloc_opt.planning.sensitivity.points import Answer, Job, Point, answer_all

Batch = tuple[Sequence[int], Sequence[Point]]  # the points' positions, and the points
Done = tuple[Batch, list[Answer]]


class Cores:
    """This process works too, so a short run ends before the others have even started."""

    def __init__(self, jobs: int) -> None:
        self._helpers, self._started = jobs - 1, False
        self._pool: Any = None

    def run(self, job: Job, batches: Iterator[Batch]) -> Iterator[Done]:
        pending: dict[Any, Batch] = {}
        while True:
            own = next(batches, None)
            for batch in islice(batches, max(3 * self._helpers - len(pending), 0)):
                pending[self._submit(job, batch)] = batch
            if own is None and pending and not self._started:
                _, own = pending.popitem()
            if own is not None:
                yield own, answer_all(job, own[1])
            elif not pending:
                return
            for future in wait(pending, timeout=None if own is None else 0, return_when=FIRST_COMPLETED).done:
                self._started, batch = True, pending.pop(future)
                if isinstance(future.exception(), BrokenExecutor):  # a helper was ended; go on alone
                    self._helpers = 0
                    yield batch, answer_all(job, batch[1])
                else:
                    yield batch, future.result()

    def _submit(self, job: Job, batch: Batch) -> Any:
        import loky

        if self._pool is None:
            threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
            with _quiet_children():
                self._pool = loky.ProcessPoolExecutor(self._helpers, timeout=30, env=threads)
                return self._pool.submit(answer_all, job, batch[1])
        try:
            return self._pool.submit(answer_all, job, batch[1])
        except BrokenExecutor as error:
            failed = loky.Future()
            failed.set_exception(error)
            return failed

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)


@contextlib.contextmanager
def _quiet_children() -> Iterator[None]:
    """Processes started meanwhile leave Ctrl-C to this one, and do not complain when `close` ends them."""
    with contextlib.ExitStack() as restore:
        if threading.current_thread() is threading.main_thread():
            restore.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.SIG_IGN))
        if "PYTHONWARNINGS" not in os.environ:  # the tracker frees an ended helper's locks, and would warn of it
            os.environ["PYTHONWARNINGS"] = "ignore:resource_tracker"
            restore.callback(os.environ.pop, "PYTHONWARNINGS")
        yield
