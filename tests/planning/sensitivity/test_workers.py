"""Cores and resuming give the same table. The tests of a cluster are in tests/cli/test_cluster.py."""

import multiprocessing
import sys
from functools import cache

import pytest

from alloc_opt import InputError, Scenario, sensitivity, solve
from alloc_opt.planning.horizons.choice import horizon_of
from alloc_opt.planning.sensitivity.resolving import points, workers
from tests.support.parks import evening, two_rides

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

    assert sensitivity(two_rides(), VARY, jobs=2, progress=end_helpers, only_varied=True).sweep == expected.sweep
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


@pytest.mark.parametrize(
    "scenario", [two_rides(whole_seats=True), Scenario.model_validate_json(evening(2))], ids=["steady", "day"]
)
def test_a_resumed_study_does_not_search_for_its_base_plan_again(scenario, folder, monkeypatch):
    def interrupt(label, done, total):
        if label == "Sweep" and done == bool(scenario.day):  # a day's points are kept one by one
            raise KeyboardInterrupt

    asked = {"vary": {"rides.*.capacity": "x1.01,x1.02"}, "jobs": 1, "only_varied": bool(scenario.day)}
    expected = sensitivity(scenario, **asked)
    with pytest.raises(KeyboardInterrupt):
        sensitivity(scenario, checkpoint="points", progress=interrupt, **asked)
    monkeypatch.setattr(type(horizon_of(scenario)), "rivals", lambda *given: pytest.fail("It searched again."))
    assert sensitivity(scenario, checkpoint="points", **asked) == expected


def test_a_damaged_checkpoint_is_started_anew(write):
    asked, damaged = {"vary": VARY[1:], "jobs": 1, "only_varied": True}, write("points", b"no database" * 99)
    assert sensitivity(two_rides(), checkpoint=damaged, **asked) == sensitivity(two_rides(), **asked)


def test_points_that_were_begun_early_are_not_solved_again(monkeypatch):
    solved, answer = [], points._answer
    monkeypatch.setattr(
        points, "_answer", lambda job, point, *rest: solved.append(point.changes) or answer(job, point, *rest)
    )
    study = sensitivity(two_rides(), jobs=1)
    halved = [changes for changes in solved if changes[0].relative and changes[0].value == 0.5]
    assert len(halved) == len(set(halved)) == sum(each.down.change == -0.5 for each in study.measure_first) > 0


def test_a_point_that_starts_from_its_neighbour_costs_what_it_does_alone():
    sweep = on_one_core().sweep
    for point in sweep[1::37]:
        factor, passes = point.values.values()
        demand = {"tatsu": {"arrival_rate": 1610 * factor}, "goliath": {"arrival_rate": 1595 * factor}}
        alone = solve(two_rides(passes, **demand), simulate=False)
        assert (point.status, point.cost) == (alone.status, pytest.approx(alone.cost, rel=1e-6))
