"""Solve batches of points on a Dask cluster, and never wait for it without end."""

import asyncio
import concurrent.futures
import contextlib
import logging
import pickle
import queue
import threading
import time
import traceback
import weakref
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any

from alloc_opt.errors import ClusterError, InputError, SolverError, shown
from alloc_opt.planning.sensitivity.resolving.points import Answer, Job, Point, answer_all
from alloc_opt.planning.sensitivity.resolving.workers import Batch, Done
from alloc_opt.runtime.progress import Progress

_BATCHES_PER_WORKER = 4  # enough that a worker is not idle while its answers travel
_LOOK_SECONDS = 0.5  # how often the workers are counted
_CONNECT_SECONDS = 10.0  # a mistyped address should fail soon
_CONNECTION_ERRORS = (OSError, asyncio.CancelledError, concurrent.futures.CancelledError)
_INSTALL = "Each worker needs this version of alloc-opt."
_DASK_LOGGERS = ("distributed", "tornado", "asyncio")
_hushed: weakref.WeakSet[threading.Thread] = weakref.WeakSet()


class Cluster:
    """Dask runs a lost worker's batches again on another.

    The client is never Dask's default one, so a caller's own Dask work is left alone. Functions that look for
    the default client, such as `distributed.wait`, cannot be used here.
    """

    def __init__(self, address: str, progress: Progress) -> None:
        try:
            import dask.config
            import dask.utils
            import distributed
        except ImportError as error:
            raise InputError(
                '--scheduler needs Dask, which the extra "cluster" installs. '
                'In the alloc-opt folder, run: python -m pip install ".[cluster]"'
            ) from error
        self._scheduler, self._progress = f"The scheduler at {shown(address)}", progress
        self._empty_since: float | None = None
        try:
            self._patience = float(dask.utils.parse_timedelta(dask.config.get("distributed.comm.timeouts.connect")))
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(
                "Dask's setting distributed.comm.timeouts.connect is no length of time; expected one such as 30s."
            ) from error
        try:
            timeout = min(self._patience, _CONNECT_SECONDS)
            self._client = distributed.Client(address, timeout=timeout, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"No Dask scheduler answers at {shown(address)} ({error}).") from error
        with self._connection():
            self._client.sync(_hush_this_thread, callback_timeout=self._patience)

    def run(self, job: Job, batches: Iterator[Batch]) -> Iterator[Done]:
        pending: dict[Any, Batch] = {}
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        workers, next_count = 0, 0.0
        while True:
            room = _BATCHES_PER_WORKER * max(workers, 1) - len(pending)
            for batch in islice(batches, max(room, 0)):
                # The scheduler unpickles what it is sent. Bytes and a lambda spare it from importing alloc-opt.
                task = pickle.dumps(partial(_answer_task, job, batch[1]))
                with self._connection():
                    future = self._client.submit(lambda packed: pickle.loads(packed)(), task, pure=False)
                    future.add_done_callback(finished.put)
                pending[future] = batch
            if not pending:
                return
            if time.monotonic() >= next_count:
                workers, next_count = self._count_workers(), time.monotonic() + _LOOK_SECONDS
            try:
                future = finished.get(timeout=_LOOK_SECONDS)
            except queue.Empty:
                continue
            if (answers := self._answers(future)) is None:
                future.add_done_callback(finished.put)
            else:
                yield pending.pop(future), answers

    def _count_workers(self) -> int:
        """Raises `ClusterError` once there have been none for too long."""
        with self._connection():
            count = len(self._client.nthreads(callback_timeout=self._patience))
        if count:
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since = time.monotonic()
            self._progress(f"The cluster has no workers. Waiting up to {self._patience:g} seconds for one.", 0, 0)
        elif time.monotonic() - self._empty_since > self._patience:
            raise ClusterError(
                f"{self._scheduler} has had no workers for {self._patience:g} seconds. "
                f"Start one with `dask worker`, or see in their logs why they stopped. {_INSTALL}"
            )
        return count

    def _answers(self, future: Any) -> list[Answer] | None:
        """A batch's answers. None if they did not come, as from a lost worker; Dask then computes them again."""
        with self._connection():
            try:
                if future.status == "error":
                    error = future.exception(timeout=self._patience)
                    cause = " ".join(f"{type(error).__name__}: {error}".split())
                    raise ClusterError(f"{_INSTALL} Dask could not run a batch of points ({cause}).") from error
                if future.status in ("pending", "lost"):
                    time.sleep(_LOOK_SECONDS)
                    return None
                outcome = future.result(timeout=self._patience)
            except TimeoutError:
                return None
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    @contextlib.contextmanager
    def _connection(self) -> Iterator[None]:
        """Blames the scheduler for a lost connection, and for nothing else."""
        try:
            yield
        except (Exception, asyncio.CancelledError) as error:
            if isinstance(error, _CONNECTION_ERRORS) or self._client.status != "running":
                raise ClusterError(f"{self._scheduler} no longer answers, or was restarted.") from error
            raise

    def close(self) -> None:
        with contextlib.suppress(*_CONNECTION_ERRORS):  # a lost scheduler must not hide the run's own outcome
            self._client.close(timeout=min(self._patience, _CONNECT_SECONDS))


async def _hush_this_thread() -> None:
    """Drop what is logged on our client's own thread, which leaves the logs of a caller's own Dask work alone.

    When a scheduler is lost, whichever part of Dask notices first logs a long traceback, perhaps after the client
    has closed. `ClusterError` reports the loss in a sentence.
    """
    _hushed.add(threading.current_thread())
    for name in list(logging.root.manager.loggerDict):
        if name.partition(".")[0] in _DASK_LOGGERS:
            logging.getLogger(name).addFilter(_is_from_another_thread)


def _is_from_another_thread(record: logging.LogRecord) -> bool:
    return threading.current_thread() not in _hushed


def _answer_task(job: Job, points: Sequence[Point]) -> list[Answer] | Exception:
    """Runs on a worker. Our own errors are returned, so that any error that Dask reports is the cluster's."""
    try:
        return answer_all(job, points)
    except (InputError, SolverError) as error:
        return error
    except Exception as error:  # it travels as text, since not every exception can be pickled
        crash = RuntimeError(f"a worker raised {type(error).__name__}: {error}")
        crash.add_note(traceback.format_exc())
        return crash
