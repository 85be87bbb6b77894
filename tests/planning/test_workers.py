"""Cores, clusters and resuming give the same table."""

import subprocess
import sys
from functools import cache

import pytest

from alloc_opt import InputError, sensitivity
from alloc_opt.planning.sensitivity import points, workers
from tests.support.parks import two_rides

VARY = ["rides.*.arrival_rate=x0.98:x1.02:15", "budgets.passes.max=0:1500:12"]


@cache
def on_one_core():
    return sensitivity(two_rides(), VARY, jobs=1)


def test_two_cores(monkeypatch):
    here, wait = [], workers.wait
    monkeypatch.setattr(workers, "wait", lambda pending, timeout, return_when: wait(pending, None, return_when))
    monkeypatch.setattr(points, "_answer", lambda *given, answer=points._answer: here.append(1) or answer(*given))
    shared = sensitivity(two_rides(), VARY, jobs=2)
    assert 0 < len(here) < 250
    assert shared == on_one_core()


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning")
def test_a_cluster_that_loses_a_worker_midway(folder):
    from distributed import Client, LocalCluster

    with (
        LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None, protocol="tcp") as cluster,
        Client(cluster) as client,
    ):
        command = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            cluster.scheduler_address,
            "--host",
            "127.0.0.1",
        ]
        command += ["--no-nanny", "--no-dashboard", "--nthreads", "2"]
        started = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            client.wait_for_workers(2, timeout=90)

            def end_one(label, done, total):
                if label == "Sweep" and done:
                    started[0].kill()

            result = sensitivity(two_rides(), VARY, scheduler=cluster.scheduler_address, progress=end_one)
            assert [worker.poll() is None for worker in started] == [False, True]
        finally:
            for worker in started:
                worker.kill()
                worker.wait()
    assert result == on_one_core()


def test_without_dask_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"pip install.*\[cluster\]"):
        sensitivity(two_rides(), scheduler="unused")


def test_an_interrupted_run_resumes_unless_the_inputs_changed(folder, monkeypatch):
    def interrupt(label, done, total):
        if label == "Sweep" and done > 150:
            raise KeyboardInterrupt

    expected, solved = on_one_core(), []
    with pytest.raises(KeyboardInterrupt):
        sensitivity(two_rides(), VARY, jobs=1, checkpoint="points", progress=interrupt)
    monkeypatch.setattr(points, "_answer", lambda *given, answer=points._answer: solved.append(1) or answer(*given))
    assert sensitivity(two_rides(), VARY, jobs=1, checkpoint="points") == expected
    assert 0 < len(solved) < 30
    other = two_rides(tatsu={"abandonment_cost": 50})
    assert sensitivity(other, jobs=1, checkpoint="points") == sensitivity(other, jobs=1)


def test_a_damaged_checkpoint_is_started_anew(write):
    assert sensitivity(two_rides(), VARY, jobs=1, checkpoint=write("points", b"no database" * 99)) == on_one_core()
