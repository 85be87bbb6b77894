"""Ctrl-C is never lost, and leaves nothing broken. benchmarks/interrupts.py measures how soon it stops a solve."""

import ctypes
import gc
import os
import random
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module

import loky
import pytest
from numba.core import event

from alloc_opt import Day, Scenario, evaluate, sensitivity, solve
from alloc_opt.runtime import interrupts
from alloc_opt.runtime.compiled import kernel
from alloc_opt.runtime.interrupts import interruptible
from tests.support.interrupts import interrupt_command, interrupt_python
from tests.support.parks import busy_day, one_ride, ride, two_rides

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
SHORT_DAY = Scenario(rides=[ride(seats=16)], day=Day(demand=[0.9, 1.2, 0.8]), whole_seats=True)


@pytest.fixture(autouse=True)
def python_handles_ctrl_c(monkeypatch):
    """A test run that was started in the background ignores it."""
    monkeypatch.setattr(interrupts, "_PATIENCE_SECONDS", 0.05)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, earlier)


def press():
    signal.raise_signal(signal.SIGINT)


def in_a_finaliser():
    type("Doomed", (), {"__del__": lambda self: press()})()


def in_a_callback_from_c():
    ctypes.CFUNCTYPE(None)(press)()


def under_a_bare_except():
    """It outlasts the wait for libraries, so the exception is raised here and swallowed."""
    with suppress(BaseException):
        press()
        threading.Event().wait(60)


def turned_into_another_error():
    try:
        press()
    finally:
        raise ImportError("initialization failed")


@pytest.mark.parametrize("how", [in_a_finaliser, in_a_callback_from_c, under_a_bare_except, turned_into_another_error])
def test_an_interrupt_that_a_library_would_swallow_stops_the_solve(how):
    labels, finders = [], list(sys.meta_path)

    def progress(label, done, total):
        labels.append(label)
        if len(labels) == 1:
            how()

    with pytest.raises(KeyboardInterrupt):
        solve(SHORT_DAY, arrivals=1e6, progress=progress)
    assert set(labels) == {"Planning the day"}
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert set(finders) <= set(sys.meta_path) and not any("alloc_opt" in repr(each) for each in sys.meta_path)


def test_a_library_that_is_being_imported_is_left_whole(write, monkeypatch):
    slow = write("slow_library.py", "import signal, time\nsignal.raise_signal(2)\nfor _ in range(20): time.sleep(0.01)")
    monkeypatch.syspath_prepend(slow.parent)
    with pytest.raises(KeyboardInterrupt):
        interruptible(import_module)("slow_library")
    assert sys.modules.pop("slow_library")


def test_a_garbage_collection_that_outlasts_the_patience_is_left_to_finish():
    steps, callbacks = [], list(gc.callbacks)

    class Garbage:
        def __del__(self):
            steps.extend(time.sleep(0.01) for _ in range(20))

    def work():
        garbage = Garbage()
        garbage.cycle = garbage
        press()
        del garbage
        gc.collect()
        steps.append(threading.Event().wait(60))

    with pytest.raises(KeyboardInterrupt):
        interruptible(work)()
    assert (len(steps), gc.callbacks) == (20, callbacks)


def test_cleaning_up_is_not_interrupted_again():
    cleaned = []

    def work():
        try:
            press()
            solve(SHORT_DAY, simulate=False)
        finally:
            for _ in range(10):
                time.sleep(0.01)
                cleaned.append(evaluate(one_ride(), 0.5, simulate=False))

    with pytest.raises(KeyboardInterrupt):
        interruptible(work)()
    assert len(cleaned) == 10


@pytest.mark.parametrize("then", [None, SystemExit, "gives way"])
def test_a_callers_handler_runs_once_and_decides(then):
    calls, presses = [], [press]

    def handler(number, frame):
        calls.append(number)
        if then == "gives way":
            signal.signal(signal.SIGINT, signal.SIG_IGN)
        if then:
            raise SystemExit

    def run():
        return solve(SHORT_DAY, simulate=False, progress=lambda *_: presses and presses.pop()())

    signal.signal(signal.SIGINT, handler)
    if then:
        with pytest.raises(SystemExit):
            run()
    else:
        assert run() == solve(SHORT_DAY, simulate=False)
    assert calls == [signal.SIGINT]
    assert signal.getsignal(signal.SIGINT) == (signal.SIG_IGN if then == "gives way" else handler)


def test_a_solve_in_another_thread_leaves_ctrl_c_to_the_main_one():
    begun, pressed = threading.Event(), threading.Event()
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(solve, SHORT_DAY, simulate=False, progress=lambda *_: begun.set() or pressed.wait(60))
        assert begun.wait(240)
        with pytest.raises(KeyboardInterrupt):
            press()
        pressed.set()
    assert other.result() == solve(SHORT_DAY, simulate=False)


def test_an_interrupt_does_not_wait_for_a_compile_nor_spoil_it():
    returned, waits = threading.Event(), []

    class Presser(event.Listener):
        def on_start(self, compiling):
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            waits.append(returned.wait(60))

        def on_end(self, compiling):
            pass

    doubled = kernel(eval("lambda number: 2 * number"))  # with no source, it is never cached
    with event.install_listener("numba:compile", Presser()), pytest.raises(KeyboardInterrupt):
        interruptible(doubled)(21)
    returned.set()
    assert (doubled(21), waits) == (42, [True])


def test_an_interrupt_while_worker_processes_start_is_not_lost(monkeypatch):
    pools, start = [], loky.ProcessPoolExecutor

    def pressing_start(*given, **options):
        press()
        pools.append(start(*given, **options))
        return pools[0]

    monkeypatch.setattr(loky, "ProcessPoolExecutor", pressing_start)
    with pytest.raises(KeyboardInterrupt):
        sensitivity(two_rides(), jobs=2)
    with pytest.raises(RuntimeError, match="shutdown"):
        pools[0].submit(print)


@pytest.mark.parametrize("seed", [1, 3])
def test_an_interrupt_at_a_random_moment_of_a_command_ends_it_cleanly(write, folder, seed):
    day, moment = write("day.json", busy_day().model_dump_json()), random.Random(seed).uniform(0.5, 2.5)
    ending = interrupt_command(day, moment, folder / "out")
    assert ending is None or ending.fault == ""


def test_after_an_interrupt_at_a_random_moment_the_same_process_solves_again(write, folder):
    ending = interrupt_python(write("day.json", busy_day().model_dump_json()), random.Random(0).uniform(0, 2), folder)
    assert ending is None or ending.fault == ""
