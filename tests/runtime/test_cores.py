"""`jobs` holds for every kind of thread. benchmarks/cores.py measures the processor time."""

import os
import subprocess
import sys

import pytest
from threadpoolctl import ThreadpoolController

from alloc_opt import evaluate, sensitivity
from alloc_opt.runtime.progress import silent
from tests.support.parks import SCENARIOS, one_ride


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
