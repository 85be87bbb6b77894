"""`--scheduler`, with the scheduler, each worker and the command in processes of their own."""

import json
import logging
import os
import signal
import socket
import sqlite3
from contextlib import closing
from functools import cache
from pathlib import Path

import distributed
import pytest

from alloc_opt.planning.sensitivity.resolving.cluster import Cluster
from alloc_opt.runtime.progress import silent
from tests.support.cluster import LoopbackCluster, eventually
from tests.support.commands import covers, ended, run_process, running
from tests.support.parks import two_rides

STUDY = ["sensitivity", "park.json", "--json"]
STUDY += ["--vary", "rides.*.arrival_rate=x0.98:x1.02:12", "--vary", "budgets.passes.max=0:1500:12"]
SWEEP = [*STUDY, "--only-varied"]
ENDLESS = ["sensitivity", "park.json", "--vary", "rides.*.capacity=1500:1700:900000", "--only-varied"]
CHECKPOINT = Path("reports/park/sensitivity.checkpoint")
IMPATIENT = {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "3s"}


@pytest.fixture(autouse=True)
def park(write):
    write("park.json", two_rides().model_dump_json())


@pytest.fixture
def without_alloc_opt(folder, write):
    """The environment of a process that cannot import alloc-opt."""
    (folder / "bare").mkdir()
    write("bare/alloc_opt.py", "raise ModuleNotFoundError(\"No module named 'alloc_opt'\")")
    return {"PYTHONPATH": str(folder / "bare")}


@pytest.fixture
def cluster(folder, without_alloc_opt):
    with LoopbackCluster(folder) as parts:
        parts.start_scheduler(without_alloc_opt)  # only the workers need it
        yield parts


def finished_points():
    try:
        with closing(sqlite3.connect(f"file:{CHECKPOINT}?mode=ro", uri=True)) as database:
            return database.execute("SELECT count(*) FROM points WHERE point != 'base'").fetchone()[0]
    except sqlite3.OperationalError:  # the command has not made it yet
        return 0


def last_line(done):
    return done.stderr.splitlines()[-1]


@cache
def on_one_core():
    return json.loads(run_process(*STUDY, "--jobs", 1, "--no-report").stdout)


@covers("sensitivity", "--scheduler")
def test_two_workers_give_one_cores_table_even_if_one_is_lost_midway(cluster):
    first, second = cluster.start_workers(2, threads=2)
    expected = on_one_core()
    assert len(expected["sweep"]) == 12 * 12
    with running("alloc_opt", *STUDY, "--scheduler", cluster.address) as command:
        eventually(finished_points, command)
        first.kill()
        assert 0 < finished_points() < 12 * 12
        assert json.loads(ended(command).stdout) == expected
    assert second.poll() is None


def test_a_cluster_without_workers_gets_a_message(cluster):
    done = run_process(*STUDY, "--scheduler", cluster.address, "--no-report", env=IMPATIENT, code=4)
    assert done.stdout == ""
    assert done.stderr.count("Waiting up to 3 seconds") == 1
    assert last_line(done).startswith(f"The cluster failed. The scheduler at '{cluster.address}' has had no workers")
    assert "resumes" not in done.stderr  # --no-report keeps no points


def test_after_losing_every_worker_the_run_stops_and_resumes_when_one_joins(cluster):
    (only,) = cluster.start_workers(1)
    with running("alloc_opt", *SWEEP, "--scheduler", cluster.address, env=IMPATIENT) as command:
        eventually(finished_points, command)
        only.kill()
        message = last_line(ended(command, code=4))
    assert "has had no workers for 3 seconds" in message and "the same command resumes" in message

    kept, patient = finished_points(), dict.fromkeys(IMPATIENT, "180s")
    with running("alloc_opt", *SWEEP, "--scheduler", cluster.address, env=patient) as command:
        assert f"Resuming. Solves kept from before, with that of the base plan: {kept + 1}.\n" in command.stderr
        assert any("Waiting up to 180 seconds" in line for line in command.stderr)
        cluster.start_workers(1)
        assert json.loads(ended(command).stdout)["sweep"] == on_one_core()["sweep"]


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("how", ["SIGKILL", "SIGSTOP"], ids=["killed", "frozen"])
def test_a_scheduler_that_goes_away_midway_gets_a_message(cluster, how):
    cluster.start_workers(1)
    with running("alloc_opt", *ENDLESS, "--scheduler", cluster.address, env=IMPATIENT) as command:
        eventually(finished_points, command)
        cluster.scheduler.send_signal(getattr(signal, how))
        message = last_line(ended(command, code=4))
    assert message.startswith(f"The cluster failed. The scheduler at '{cluster.address}' no longer answers")
    assert finished_points() > 0


def test_only_our_own_clients_logs_are_dropped(cluster, caplog, monkeypatch):
    """Which part of Dask notices a lost scheduler is a matter of timing, so here each is made to log it."""
    loggers = [logging.getLogger(f"distributed.{part}") for part in ("batched", "client", "core", "comm.tcp")]

    async def complain(whose):
        for logger in loggers:
            logger.error(whose, exc_info=ConnectionResetError())

    monkeypatch.setattr(logging.getLogger("distributed"), "propagate", True)
    with closing(Cluster(cluster.address, silent)) as ours, distributed.Client(cluster.address) as callers:
        ours._client.sync(complain, "ours")
        callers.sync(complain, "the caller's")
    assert [text for text in caplog.messages if text in ("ours", "the caller's")] == ["the caller's"] * len(loggers)


def test_an_address_without_a_scheduler_is_bad_input():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        done = run_process(*STUDY, "--scheduler", address, env=dict.fromkeys(IMPATIENT, "1s"), code=2)
    assert f"No Dask scheduler answers at '{address}'" in done.stderr


def test_a_crash_on_a_worker_is_not_blamed_on_the_cluster(cluster, write):
    fault = "from alloc_opt.planning.sensitivity.resolving import points\npoints._answer = lambda *given: 1 / 0\n"
    cluster.start_workers(1, "--preload", write("fault.py", fault))
    done = run_process(*STUDY, "--scheduler", cluster.address, "--debug", code=4, crash=True)
    assert "ZeroDivisionError" in last_line(done)
    assert "in answer_all" in done.stderr and "The cluster failed" not in done.stderr


def test_a_worker_with_another_version_is_bad_input(cluster, write):
    older = "import alloc_opt.version\nalloc_opt.version.__version__ = '0.0.1'\n"
    cluster.start_workers(1, "--preload", write("older.py", older))
    assert "A worker runs alloc-opt 0.0.1" in run_process(*STUDY, "--scheduler", cluster.address, code=2).stderr


def test_a_worker_without_alloc_opt_gets_a_message(cluster, without_alloc_opt):
    cluster.start_workers(1, env=without_alloc_opt)
    message = last_line(run_process(*STUDY, "--scheduler", cluster.address, code=4))
    assert message.startswith("The cluster failed. Each worker needs this version of alloc-opt.")
    assert "No module named 'alloc_opt'" in message
