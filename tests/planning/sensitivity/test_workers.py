"""Cores and resuming give the same table. The tests of a cluster are in tests/cli/test_cluster.py."""

import multiprocessing
import sys
from functools import cache

import pytest

from alloc_opt import InputError, sensitivity
from alloc_opt.planning.sensitivity import points, workers
from tests.support.parks import two_rides

VARY = ["rides.*.arrival_rate=x0.98:x1.02:20", "budgets.passes.max=0:1500:12"]  # 240 points, in four batches


@cache
def on_one_core():
    return sensitivity(two_rides(), VARY, jobs=1)


def test_two_cores(monkeypatch):
    """This process takes its first batch, and then leaves the rest to the helper."""
    expected, here, take = on_one_core(), [], workers.Cores._next
    monkeypatch.setattr(workers.Cores, "_next", lambda cores: cores._done.get() if here else take(cores))
    monkeypatch.setattr(points, "_answer", lambda *given, answer=points._answer: here.append(1) or answer(*given))
    assert sensitivity(two_rides(), VARY, jobs=2) == expected
    assert 0 < len(here) < 240 / 3


def test_this_process_goes_on_alone_if_its_helper_is_ended():
    expected, ended = on_one_core(), []

    def end_helpers(label, done, total):
        if label == "Sweep" and not ended:
            ended.extend(multiprocessing.active_children())
            for helper in ended:
                helper.terminate()

    assert sensitivity(two_rides(), VARY, jobs=2, progress=end_helpers) == expected
    assert ended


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
    assert 0 < len(solved) < 240 - 150
    other = two_rides(tatsu={"abandonment_cost": 50})
    assert sensitivity(other, jobs=1, checkpoint="points") == sensitivity(other, jobs=1)


def test_a_damaged_checkpoint_is_started_anew(write):
    assert sensitivity(two_rides(), VARY, jobs=1, checkpoint=write("points", b"no database" * 99)) == on_one_core()
