"""`jobs` holds for every kind of thread. benchmarks/cores.py measures the processor time."""

import os
import subprocess
import sys
import threading

import pytest
from threadpoolctl import ThreadpoolController

from alloc_opt import Day, Scenario, evaluate, replan, sensitivity, solve
from alloc_opt.runtime.cores import using_cores
from alloc_opt.runtime.progress import silent
from alloc_opt.simulate.effort import Crew
from alloc_opt.solvers.derivatives import kernels, shares
from tests.support.parks import SCENARIOS, one_ride, ride

# Two shapes of ride, and so two batches of derivatives.
DAY = Scenario(rides=[ride(current_alpha=0.5), ride(name="B", seats=16, current_alpha=0.5)], day=Day(demand=[1.2, 0.8]))
COUNTS = {name: {"inline": 50, "offline": 50} for name in "AB"}


@pytest.fixture
def differentiating(monkeypatch):
    """The threads that have computed derivatives, with even a small tape dealt out."""
    threads, values = set(), kernels.values
    monkeypatch.setattr(shares, "_VECTORS_FOR_A_THREAD", 1)
    monkeypatch.setattr(kernels, "values", lambda *given: threads.add(threading.get_ident()) or values(*given))
    return threads


@pytest.mark.parametrize(
    "plan",
    [
        lambda jobs: solve(DAY, simulate=False, jobs=jobs),
        lambda jobs: replan(DAY, DAY.day.starts()[1], COUNTS, simulate=False, jobs=jobs),
    ],
    ids=["solve", "replan"],
)
def test_jobs_sets_the_threads_for_derivatives_and_not_the_figures(differentiating, plan):
    alone = plan(1)
    assert differentiating == {threading.get_ident()}
    assert plan(2) == alone
    assert len(differentiating) > 1


def test_derivatives_leave_the_cores_that_a_simulation_has_taken():
    begun, finish, threads = threading.Event(), threading.Event(), set()

    def task():
        begun.set()
        yield finish.wait(60)

    with using_cores(2), Crew(1, silent) as crew:
        finished = crew.finished([task()])
        begun.wait(60)
        shares.for_each("ab", lambda share: threads.add(threading.get_ident()))
        assert len(threads) == 1
        finish.set()
        list(finished)
        shares.for_each("ab", lambda share: threads.add(threading.get_ident()))
        assert len(threads) == 2


@pytest.mark.parametrize(
    "call",
    [
        lambda progress: evaluate(one_ride(), 0.5, arrivals=1000, jobs=1, progress=progress),
        lambda progress: sensitivity(one_ride(), jobs=1, progress=progress),
    ],
    ids=["evaluate", "sensitivity"],
)
def test_blas_has_one_thread_during_a_call_and_the_callers_number_after_it(call):
    call(silent)
    pools, during = ThreadpoolController().select(threading_layer="pthreads"), set()
    if not pools.info():
        pytest.skip("This platform's BLAS has no pool of its own")
    with pools.limit(limits=2):
        call(lambda *_: during.update(each["num_threads"] for each in pools.info()))
        assert (during, {each["num_threads"] for each in pools.info()}) == ({1}, {2})


def test_a_command_starts_no_pool_of_blas_and_importing_the_library_sets_nothing():
    program = f"""
import os, signal, sys, threadpoolctl
before = dict(os.environ), signal.getsignal(signal.SIGINT)
from alloc_opt import InputError, cli
assert before == (dict(os.environ), signal.getsignal(signal.SIGINT))
sys.argv[1:] = ["check", {str(SCENARIOS / "tatsu.yaml")!r}]
try:
    cli.main()
finally:
    import numpy
    assert {{each["num_threads"] for each in threadpoolctl.threadpool_info()}} <= {{1}}
"""
    variables = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    done = subprocess.run([sys.executable, "-c", program], env=variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
