"""Each way to fail has its own message and exit code."""

import os

import pytest

from alloc_opt.planning.sensitivity.resolving import journal, points
from alloc_opt.solvers import ipopt
from tests.support.commands import covers, run_process
from tests.support.parks import SCENARIOS

BALANCED = SCENARIOS / "balanced.yaml"
REFUSED = {  # arguments that name a file which cannot be read or written
    "quote": ["absent.yaml", "--ride", "A", "--inline", 1, "--offline", 1],
    "calibrate": ["absent.csv", "--capacity", 1440, "--alpha", 0.5, "--out", "fitted.yaml"],
    "new": [BALANCED / "park.yaml"],
}


def test_a_solvers_failure_is_named_as_one(cli, monkeypatch):
    monkeypatch.setitem(ipopt._OPTIONS, "max_iter", 0)
    done = cli("solve", BALANCED, "--json", code=4)
    assert done.stdout == ""
    assert done.stderr.splitlines()[-1].startswith("The solver failed. ")


def test_a_crash_is_named_as_one_and_never_passes_for_a_solvers_failure(cli, monkeypatch):
    monkeypatch.setattr(points, "_answer", lambda *given: 1 / 0)
    words = ("sensitivity", BALANCED, "--jobs", 1, "--json")
    done = cli(*words, code=4, crash=True)
    assert done.stdout == ""
    assert done.stderr.splitlines()[-1] == (
        "alloc-opt failed: ZeroDivisionError: division by zero. Please report it, with the output of --debug."
    )
    with pytest.raises(AssertionError, match="ZeroDivisionError"):
        cli(*words, code=4)


def test_a_full_disk_under_the_checkpoint_is_no_crash(cli, monkeypatch):
    def open_on_a_full_disk(self, opened=journal.Journal._open):
        opened(self)
        self._database.execute("PRAGMA max_page_count = 1")  # SQLite then refuses to grow the file

    monkeypatch.setattr(journal.Journal, "_open", open_on_a_full_disk)
    done = cli("sensitivity", BALANCED, "--jobs", 1, code=2)
    assert "sensitivity.checkpoint: cannot keep the finished points here (database or disk is full)" in done.stderr


@covers("solve evaluate sensitivity quote calibrate check new", "--debug")
def test_debug_adds_a_traceback_to_the_message(command, cli):
    words = (command, *REFUSED.get(command, ["absent.yaml"]))
    debugged, plain = cli(*words, "--debug", code=2).stderr, cli(*words, code=2).stderr
    assert debugged.startswith("Traceback") and debugged.endswith(plain)


@covers("alloc-opt", "--debug")
def test_debug_may_come_before_the_command(cli):
    assert cli("--debug", "check", "absent.yaml", code=2).stderr.startswith("Traceback")
    assert cli("check", "absent.yaml", code=2).stderr.startswith("absent.yaml")


@pytest.mark.skipif(os.name != "posix", reason="other systems report a closed pipe in other ways")
@pytest.mark.parametrize("words", [["check", BALANCED], ["check", BALANCED, "--json"], ["--version"], ["--help"]])
def test_a_closed_pipe_ends_the_run_quietly_with_exit_code_1(words):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as closed:
        assert run_process(*words, stdout=closed, env={"PYTHONUNBUFFERED": ""}, code=1).stderr == ""
