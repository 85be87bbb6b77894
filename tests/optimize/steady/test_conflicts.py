import numpy as np
import pytest
from pytest import approx

from alloc_opt import Budget, SolverError, solve
from alloc_opt.inputs.keys import Change, changed, parse_key
from alloc_opt.solvers import ipopt
from tests.support.parks import one_ride, two_rides


def relaxed(scenario, changes, part=1.0):
    """The scenario with this part of each change made."""
    return changed(
        scenario,
        [
            Change(parse_key(each.key), each.needed if part == 1 else each.now + part * (each.needed - each.now))
            for each in changes
        ],
    )


CLASHES = {
    "a limit alone": (one_ride(max_inline_wait_minutes=1), {"rides.A.max_inline_wait_minutes"}),
    "a limit and a bound": (
        one_ride(max_offline_wait_minutes=2, alpha_min=0.9),
        {"rides.A.max_offline_wait_minutes", "rides.A.alpha_min"},
    ),
    "a budget and bounds": (
        two_rides(tatsu={"alpha_max": 0.5}, goliath={"alpha_max": 0.5}),
        {"budgets.passes.max", "rides.Tatsu.alpha_max", "rides.Goliath.alpha_max"},
    ),
    "a budget and a limit": (
        two_rides(600, tatsu={"max_inline_wait_minutes": 3}),
        {"budgets.passes.max", "rides.Tatsu.max_inline_wait_minutes"},
    ),
    "two budgets, beside an idle one": (
        two_rides(
            budgets=[Budget(name="idle", of="abandonments", max=500), Budget(name="lines", of="inline_queue", max=20)]
        ),
        {"budgets.passes.max", "budgets.lines.max"},
    ),
    "a limit that no α moves": (
        one_ride(arrival_rate=1500, abandonment_rate=0, max_inline_wait_minutes=0.1),
        {"rides.A.max_inline_wait_minutes"},
    ),
    "no whole seat between the bounds": (
        two_rides(tatsu={"alpha_min": 0.51, "alpha_max": 0.52}, whole_seats=True),
        {"rides.Tatsu.alpha_min", "rides.Tatsu.alpha_max", "whole_seats"},
    ),
}


@pytest.mark.parametrize(("scenario", "keys"), CLASHES.values(), ids=CLASHES)
def test_each_relaxation_would_do_and_a_smaller_one_would_not(scenario, keys):
    result = solve(scenario, simulate=False)
    (conflict,) = result.conflicts
    assert (result.status, result.rides, result.cost) == ("infeasible", (), None)
    assert set(conflict.keys) == keys
    assert conflict.relaxations
    for change in conflict.relaxations:
        assert solve(relaxed(scenario, [change]), simulate=False).status == "optimal"
        if change.key != "whole_seats":
            assert solve(relaxed(scenario, [change], 0.98), simulate=False).status == "infeasible"


def test_relaxations_that_can_be_worked_out_by_hand():
    (conflict,) = solve(CLASHES["a budget and bounds"][0], simulate=False).conflicts
    assert {each.key: each.needed for each in conflict.relaxations} == approx(
        {"budgets.passes.max": 1600, "rides.Tatsu.alpha_max": 0.75, "rides.Goliath.alpha_max": 0.75}, rel=1e-4
    )
    assert (conflict.budgets, conflict.rides) == (("passes",), ("Tatsu", "Goliath"))
    (conflict,) = solve(CLASHES["a limit alone"][0], simulate=False).conflicts
    assert conflict.relaxations[0].needed == approx(60 * 40 / 1600 / np.sqrt(np.pi / 4), rel=1e-4)


def test_the_first_relaxation_of_every_conflict_gives_a_plan():
    scenario = two_rides(
        tatsu={"max_inline_wait_minutes": 1}, goliath={"max_abandonment_probability": 0.001, "alpha_min": 0.5}
    )
    conflicts = solve(scenario, simulate=False).conflicts
    assert [each.rides for each in conflicts[:2]] == [("Tatsu",), ("Goliath",)]
    assert conflicts[-1].budgets == ("passes",)
    assert solve(relaxed(scenario, [each.relaxations[0] for each in conflicts]), simulate=False).status == "optimal"


def test_the_time_limit_ends_the_search_for_conflicts_and_says_so():
    scenario = CLASHES["a budget and bounds"][0]
    (conflict,) = solve(scenario, simulate=False, time_limit=0).conflicts
    assert "The time limit ended the search" in conflict.message
    assert [(each.key, each.needed) for each in conflict.relaxations] == [("budgets.passes.max", approx(1600))]


def test_a_failing_ipopt_is_never_passed_off_as_infeasible(monkeypatch):
    monkeypatch.setitem(ipopt._OPTIONS, "max_iter", 0)
    with pytest.raises(SolverError, match="nothing proves that none exists"):
        solve(two_rides(), simulate=False)
