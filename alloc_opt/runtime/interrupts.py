"""Ctrl-C, raised only where it does no harm, and never lost.

Python raises what a signal's handler raises at whatever line the main thread has reached. A finaliser, a callback
from C or a bare `except` swallows it there, a library that is being imported is left half loaded, and IPOPT crashes.
So a handler still runs at once, whether it is Python's or the caller's, and only its exception waits.

Handlers run in the main thread alone, so in any other thread nothing here has an effect.
"""

import functools
import gc
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")
Handler = Callable[[int, FrameType | None], Any]

_PATIENCE_SECONDS = 1.0  # for which a library may keep an interrupt waiting
_REMINDER_SECONDS = 0.01
_held = list[BaseException]()


def in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def interruptible(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Run a public function within an `InterruptWatch`."""

    @functools.wraps(function)
    def watched(*arguments: Arguments.args, **options: Arguments.kwargs) -> Value:
        with InterruptWatch():
            return function(*arguments, **options)

    return watched


class InterruptWatch:
    """A block that ends with Ctrl-C's exception once that is pressed, whatever a library makes of the exception.

    The exception is raised when the main thread is next in this package's own code. Once patience has run out, it
    is raised anywhere but in an import or a garbage collection, whose finalisers would print it and carry on. A thread
    repeats the signal until the block ends, in case it is swallowed.
    """

    def __init__(self) -> None:
        self._handler: Any = signal.getsignal(signal.SIGINT)
        self._interrupt: BaseException | None = None
        self._reminder: threading.Thread | None = None
        self._is_reminder = self._ended = self._is_collecting = False
        self._overdue_at = 0.0

    def __enter__(self) -> None:
        if in_main_thread() and callable(self._handler) and not isinstance(self._handler, InterruptWatch):
            signal.signal(signal.SIGINT, self)

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        self._ended = True
        try:
            if self._reminder:
                sys.meta_path.remove(self)
                gc.callbacks.remove(self._note_collection)
                self._reminder.join()
        finally:
            _put_back(signal.SIGINT, self, self._handler)
        if self._interrupt is not None and self._interrupt is not error:
            raise self._interrupt from None

    def __call__(self, number: int, frame: FrameType | None) -> None:
        is_reminder, self._is_reminder = self._is_reminder, False
        if not is_reminder:
            try:
                self._handler(number, frame)
                return
            except BaseException as interrupt:
                # A second press does not wait. Nor does one that is being held, or whose handler has installed another.
                if self._interrupt is not None or not self._is_installed():
                    self._interrupt = interrupt
                    raise
                self._note(interrupt)
        if frame and frame.f_globals is not globals():  # never while handlers are being put in place or back
            libraries = _libraries_running(frame)
            must_finish = self._is_collecting or "importlib" in libraries
            if not libraries or (time.monotonic() > self._overdue_at and not must_finish):
                self._raise_unless_under_way()

    def find_spec(self, *module: object) -> None:
        """Python asks this before each import. Between two libraries' imports, neither is left half loaded."""
        if in_main_thread() and _libraries_running(sys._getframe(1)) <= {"importlib"}:
            self._raise_unless_under_way()

    def _is_installed(self) -> bool:
        return signal.getsignal(signal.SIGINT) is self

    def _note(self, interrupt: BaseException) -> None:
        self._interrupt, self._overdue_at = interrupt, time.monotonic() + _PATIENCE_SECONDS
        if not self._ended:
            sys.meta_path.insert(0, self)
            gc.callbacks.append(self._note_collection)
            self._reminder = threading.Thread(target=self._remind, daemon=True)
            self._reminder.start()

    def _note_collection(self, phase: str, counts: dict[str, int]) -> None:
        self._is_collecting = phase == "start"

    def _remind(self) -> None:
        while not self._ended:
            # One at a time, or the next would be taken for a second press. The default action would end the process.
            if not self._is_reminder and callable(signal.getsignal(signal.SIGINT)):
                self._is_reminder = True
                _signal_main_thread()
            time.sleep(_REMINDER_SECONDS)

    def _raise_unless_under_way(self) -> None:
        if self._interrupt is not None and not (self._ended or self._is_being_handled()):
            self._overdue_at = time.monotonic() + _PATIENCE_SECONDS
            raise self._interrupt

    def _is_being_handled(self) -> bool:
        """Whether the code that runs is cleaning up after the interrupt, and so must be left to finish."""
        error = sys.exception()
        while error is not None and error is not self._interrupt:
            error = error.__context__
        return error is not None


def _signal_main_thread() -> None:
    if hasattr(signal, "pthread_kill"):  # which also ends a wait
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
    else:
        signal.raise_signal(signal.SIGINT)


def _libraries_running(frame: FrameType | None) -> set[str]:
    """The packages whose code has been called since this package's own last ran."""
    found = set()
    while frame and (package := str(frame.f_globals.get("__name__")).partition(".")[0]) != "alloc_opt":
        found.add(package)
        frame = frame.f_back
    return found


@contextmanager
def holding_interrupts() -> Iterator[None]:
    """What any signal's handler raises is kept until the block ends. Long work there asks `raise_held_interrupt`."""
    if not in_main_thread():
        yield
        return
    try:
        with ExitStack() as restore:
            for number in signal.valid_signals():
                if callable(handler := signal.getsignal(number)):
                    holder = functools.partial(_hold, handler)
                    restore.callback(_put_back, number, holder, handler)
                    signal.signal(number, holder)
            yield
    finally:
        try:
            raise_held_interrupt()
        finally:
            _held.clear()


def raise_held_interrupt() -> None:
    if _held and in_main_thread():
        raise _held[0]


def _hold(handler: Handler, number: int, frame: FrameType | None) -> None:
    try:
        handler(number, frame)
    except BaseException as interrupt:
        _held.append(interrupt)


def _put_back(number: int, ours: Handler, theirs: Handler) -> None:
    """Unless the caller's handler has installed yet another."""
    if signal.getsignal(number) is ours:
        signal.signal(number, theirs)
