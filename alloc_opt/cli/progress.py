"""Progress on standard error: a bar in a terminal, and otherwise a line now and then."""

import threading
import time
from typing import Any

from alloc_opt.report.terminal import Terminal

_QUIET_SECONDS, _LINE_SECONDS = 1.2, 10.0


class ProgressDisplay:
    """It keeps its own time, so work that reports nothing still shows what it is."""

    def __init__(self, err: Terminal) -> None:
        self._err, self._stop = err, threading.Event()
        self._state: tuple[str, float | None] = ("", None)
        self.compiling = False
        self._thread: threading.Thread | None = None

    def show(self, label: str, share: float | None = None) -> None:
        """`share` is how much is done, if that is known."""
        self._state = label, share
        if self._thread is None:
            self._stop.clear()
            in_terminal = self._err.console.is_terminal
            work, given = (self._draw, [self._new_bar()]) if in_terminal else (self._write_lines, [])
            self._thread = threading.Thread(target=work, args=given, daemon=True)
            self._thread.start()

    def _now(self) -> tuple[str, float | None]:
        return ("Compiling", None) if self.compiling else self._state

    def _new_bar(self) -> Any:
        from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

        columns = ("{task.description}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
        bar = Progress(*columns, console=self._err.console, transient=True, redirect_stdout=False, auto_refresh=False)
        bar.add_task("", total=None)
        return bar

    def _draw(self, bar: Any) -> None:
        (task,) = bar.tasks
        with bar:
            while not self._stop.wait(0.25):
                task.description, share = self._now()
                task.total, task.completed = (None, 0) if share is None else (1, min(share, 0.999))
                bar.refresh()

    def _write_lines(self) -> None:
        """Sooner if the work has changed."""
        written, at = None, 0.0
        while not self._stop.wait(_QUIET_SECONDS):
            label, share = self._now()
            if label != written or time.monotonic() > at + _LINE_SECONDS:
                written, at = label, time.monotonic()
                self._err.say(f"{label}..." if share is None else f"{label}: {min(share, 1):.0%}")

    def clear(self) -> None:
        if self._thread is not None:
            self._stop.set()
            self._thread.join()
            self._thread = None
