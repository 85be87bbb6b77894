"""What happens while a user waits: progress, and compiling on first use."""

import io
import time

import pytest

from alloc_opt.cli import ahead, progress
from alloc_opt.report.terminal import Terminal
from tests.support.commands import running
from tests.support.parks import one_ride


class Screen(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize("kind", [io.StringIO, Screen])
def test_work_that_reports_nothing_is_still_shown(kind, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0.01)
    stream = kind()
    display = progress.ProgressDisplay(Terminal(stream))
    for label, share, shown in (("Planning", None, "Planning"), ("Simulating", 0.4, "40%")):
        display.show(label, share)
        deadline = time.monotonic() + 60
        while shown not in stream.getvalue() and time.monotonic() < deadline:
            time.sleep(0.01)
        assert shown in stream.getvalue()
    display.clear()


def test_the_second_process_leaves_the_simulator_in_the_cache(tmp_path):
    scenario = one_ride(seats=20).model_dump_json(exclude_defaults=True)
    with running(ahead.__name__, scenario, env={"NUMBA_CACHE_DIR": str(tmp_path)}) as process:
        assert process.communicate(timeout=240) == ("", "")
    assert list(tmp_path.rglob("driver.advance*"))
