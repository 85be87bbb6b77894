"""Cores and resuming give the same table. The tests of a cluster are in tests/cli/test_cluster.py."""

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
