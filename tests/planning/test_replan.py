import math

import pytest
from pytest import approx

from alloc_opt import Day, InputError, Scenario, evaluate, replan, solve
from tests.support.parks import ride
from tests.support.running import cost_from, counts_after_breakdown, counts_from, day_with_closures, with_late_limit


def park(running=1, **day):
    given = ride(arrival_rate=1000, capacity=1000, current_alpha=0.5, running=running)
    return Scenario(rides=[given], day=Day(demand=[1.1, 1.1, 1, 0.9], **day))


@pytest.fixture(scope="module", params=[0, 8])
def planned(request):
    scenario = with_late_limit(day_with_closures(request.param))
    result, period = solve(scenario, simulate=False), len(scenario.day.demand) // 2
    return scenario, result, period, result.rides[0].periods[period].start


def test_from_its_own_counts_the_new_plan_costs_what_the_rest_of_the_plan_does(planned):
    scenario, result, period, at = planned
    new = replan(scenario, at, counts_from(result, period), result, simulate=False)
    assert [each.start for each in new.rides[0].periods] == [each.start for each in result.rides[0].periods[period:]]
    assert new.cost == approx(cost_from(result, period), rel=0.01)


def test_after_a_breakdown_it_is_no_worse_than_carrying_on_unless_that_breaks_a_limit(planned):
    scenario, result, period, at = planned
    new = replan(scenario, at, counts_after_breakdown(result, period), result, arrivals=5e5)
    (carrying_on,) = new.simulated.rivals
    assert carrying_on.cost_difference >= -carrying_on.cost_difference_halfwidth or new.current_breaks
    assert new.cost == approx(new.simulated.cost, rel=0.03)
    assert (new.rides[0].periods[0].minutes, new.rides[0].periods[0].riders) == (45, 0)


@pytest.mark.parametrize("down", [45, 100])
def test_guests_who_cannot_be_served_on_time_get_the_least_late_plan(down):
    new = replan(
        park(), "10:20", {"A": {"inline": 0, "offline": 800, "alpha": 0, "down_minutes": down}}, simulate=False
    )
    # With every seat, the last guest rides once the others, who give up at 0.25 an hour, have gone.
    ahead = 800 * math.exp(-0.25 * down / 60)
    least = down + 60 * math.log1p(0.25 * ahead / 1000) / 0.25 - 48
    assert new.replanned.rides[0].offline_late_minutes == approx(least, abs=1)
    assert "least late plan" in new.warnings[0]


def test_it_keeps_its_word_to_the_guests_in_line():
    # Standby only is far cheaper, but 600 guests were told 72 minutes at today's even split.
    scenario = Scenario(rides=[park().rides[0].model_copy(update={"abandonment_cost": 400})], day=park().day)
    new = replan(scenario, "11:00", {"A": {"inline": 600, "offline": 600}}, simulate=False)
    ahead, minutes = 600.0, 0
    while ahead > 0:
        share = 1 - new.rides[0].periods[min(minutes // 60, 2)].alpha
        ahead, minutes = ahead - (1000 * share + 0.25 * ahead) / 60, minutes + 1
    assert minutes <= 72 + 15 + 1
    assert new.replanned.rides[0].offline_late_minutes <= 15.001


def test_it_steps_from_the_share_in_force():
    counts = {"A": {"inline": 5, "offline": 5, "alpha": 0.2}}
    new = replan(park(max_alpha_step=0.1), "11:30", counts, simulate=False)
    assert [each.start for each in new.rides[0].periods] == ["11:30", "12:00", "13:00"]
    assert [each.alpha for each in new.rides[0].periods] == approx([0.3, 0.4, 0.5], abs=1e-3)


def test_a_ride_that_has_closed_for_good_empties_its_lines_in_model_and_simulation_alike():
    new = replan(park(running=[1, 1, 0, 0]), "12:10", {"A": {"inline": 300, "offline": 300}}, arrivals=2e5)
    assert new.rides[0].inline_queue == approx(new.rides[0].simulated.inline_queue, rel=0.1)


def test_a_share_in_force_and_a_day_are_needed():
    counts, unknown = {"A": {"inline": 1, "offline": 1}}, Scenario(rides=[ride()], day=park().day)
    with pytest.raises(InputError, match="share in force is not known for 'A'"):
        replan(unknown, "11:00", counts)
    plan = evaluate(unknown, [0.5, 0.8, 0.5, 0.5], simulate=False)
    assert replan(unknown, "11:00", counts, plan, simulate=False).replanned.rides[0].alpha_in_force == 0.8
    with pytest.raises(InputError, match="day"):
        replan(Scenario(rides=[ride()]), "11:00", counts)


def test_lateness_that_no_new_plan_avoids_still_gives_a_plan_and_says_so():
    scenario = park(running=[1, 1, 0, 1], max_late_minutes=15)
    new = replan(scenario, "11:00", {"A": {"inline": 400, "offline": 400}}, simulate=False)
    assert new.status == "feasible" and new.guests.most_late_minutes > 15
    assert any("max_late_minutes" in warning for warning in new.warnings)
