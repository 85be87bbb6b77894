"""Plans with timed passes: limits, budgets, prices, the Pyomo model, and what follows from a plan."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

from alloc_opt import build_model, evaluate, replan, sensitivity, solve
from alloc_opt.inputs.keys import Change, Key, changed
from alloc_opt.optimize.day.prices import posted
from alloc_opt.planning.horizons.choice import horizon_of
from tests.support.timed import four_rides, short_day

PRICED = {"hour_value": 15}


def test_the_plan_is_at_least_as_cheap_as_the_best_whole_prices_of_the_independent_simulation():
    """There α was 0.5, and the prices 18, 9, 0 and 0 gave 161,500."""
    scenario = four_rides(PRICED, pass_price_max=30, alpha_min=0.5, alpha_max=0.5, current_alpha=None)
    result = solve(scenario, arrivals=1e6, jobs=1)
    rides = [
        ride.model_copy(update={"pass_price": price}) for ride, price in zip(scenario.rides, (18, 9, 0, 0), strict=True)
    ]
    theirs = evaluate(scenario.model_copy(update={"rides": tuple(rides)}), 0.5, arrivals=1e6, jobs=1)
    assert theirs.simulated.cost == approx(161_500, rel=0.01)
    assert result.cost <= theirs.cost + 1 and result.simulated.cost <= 1.001 * theirs.simulated.cost
    assert [ride.pass_price for ride in result.rides] == approx([18, 9, 0, 0], abs=1)


def test_limits_budgets_whole_seats_closures_and_extra_capacity_hold_together():
    budgets = [{"name": "seats", "of": "offline_seats", "max": 700}, {"name": "cash", "of": "spend", "max": 100}]
    keys = {"max_inline_wait_minutes": 75, "max_offline_wait_minutes": 100, "extra_capacity_max": 80}
    keys |= {"extra_capacity_cost": 1, "running": (0, 1, 1, 1), "pass_price_max": 25, "opening_queue": 60}
    day = PRICED | {"max_alpha_step": 0.25, "passes_at_once": 2}
    result = solve(short_day(day, {"budgets": budgets, "whole_seats": True}, current_alpha=None, **keys), arrivals=3e5)
    assert [budget.used <= budget.max * 1.000001 for budget in result.budgets] == [True, True]
    assert result.budgets[1].used == approx(100, rel=1e-3)
    assert result.simulated.revenue == approx(result.revenue, rel=0.05) and result.revenue > 0
    for seats, ride in zip((12, 10), result.rides, strict=True):
        closed, *periods = ride.periods
        assert closed.quota == 0 and 2 * ride.pass_price == round(2 * ride.pass_price) <= 50
        alpha = np.array([period.alpha for period in periods])
        assert alpha * seats == approx(np.round(alpha * seats)) and np.abs(np.diff(alpha)).max() <= 0.25 + 1e-9
        for period in periods:
            assert max(period.inline_wait_minutes, period.inline_real_wait_minutes) <= 75.001
            assert period.simulated.inline_real_wait_minutes <= 1.1 * 75
            assert (period.simulated.offline_real_wait_minutes or 0) <= 1.1 * 100


def test_the_pyomo_model_has_one_price_for_each_ride_and_costs_what_the_formulas_do():
    scenario = short_day(PRICED | {"passes_at_once": 1}, pass_price_max=20, current_alpha=None)
    model = build_model(scenario)
    assert list(model.pass_price) == ["Comet", "Kite"] and len(model.passes_per_guest) == len(model.crowding)
    rows = [
        {"name": name, "start": start, "alpha": model.alpha[name, period].value, "price": model.pass_price[name].value}
        for name in model.rides
        for period, start in enumerate(scenario.day.starts())
    ]
    result = evaluate(scenario, plan=pytest.importorskip("pandas").DataFrame(rows), simulate=False)
    assert pyo.value(model.objective) == approx(result.cost, rel=1e-7)
    assert sum(map(pyo.value, model.revenue.values())) == approx(result.revenue, rel=1e-7)


def test_prices_are_rounded_to_what_a_park_would_post_or_to_a_bound():
    park = horizon_of(short_day(PRICED, pass_price_min=0.7, pass_price_max=1850)).park
    prices = np.array([[0.8, 7.3, 18.4, 18.0], [99.2, 123.0, 1234.0, 1840.0]])
    lower, higher = posted(park, prices)
    assert lower == approx(np.array([[0.7, 7, 18, 18], [99, 120, 1200, 1800]]))
    assert higher == approx(np.array([[1, 7.5, 19, 18], [100, 130, 1300, 1850]]))


def test_the_stress_table_keeps_the_quotas_and_tries_the_new_assumptions():
    scenario = short_day(PRICED | {"pass_user_share": 0.8}, pass_price=2, abandonment_rate=0.3, breakdowns_per_day=0)
    result, today = (evaluate(scenario, alpha, simulate=False) for alpha in (0.3, 0.5))
    cases = {(case.key, case.factor): case.saving for case in result.stress if not case.ride}
    assert {key for key, _ in cases} >= {"pass_user_share", "hour_value", "choice_sharpness"}
    for key in (Key("rides", "*", "abandonment_rate"), Key("day", "", "hour_value")):
        other = changed(scenario, [Change(key, 2, True), Change(Key("rides", "*", "current_alpha"), None)])
        planned, current = (evaluate(other, plan=each, arrivals=1e6).simulated.cost for each in (result, today))
        assert cases[key.field, 2] == approx(current - planned, rel=0.05)


@pytest.mark.parametrize("alpha, warned", [(0.2, True), (0.45, True), (0.47, False), (0.7, False)])
def test_a_plan_that_leaves_guests_without_a_pass_over_a_tenth_worse_off_says_so_first(alpha, warned):
    result = evaluate(short_day({"pass_user_share": 0.5}, alpha_min=0), alpha, simulate=False)
    now, before = result.guests.without_pass, result.current_guests.without_pass
    assert (now.minutes_per_ride > 1.1 * before.minutes_per_ride) == warned
    assert any("without a pass" in each for each in result.warnings) == warned
    assert not warned or "without a pass" in result.warnings[0]
    groups = (result.guests.with_pass, now)
    assert 2500 * sum(group.share * group.rides for group in groups) == approx(result.guests.riders)


def test_a_new_plan_keeps_every_pass_that_is_sold_and_gives_the_quotas_still_to_load():
    scenario = short_day(PRICED, pass_price=3, pass_price_max=20)
    counts = {"Comet": {"inline": 150, "offline": 600, "down_minutes": 20}, "Kite": {"inline": 40, "offline": 0}}
    result = replan(scenario, "10:30", counts, arrivals=3e5)
    (comet, kite), loaded = result.rides, [each.quota for each in evaluate(scenario, simulate=False).rides[0].periods]
    assert [period.start for period in comet.periods] == ["10:30", "10:50", "11:00", "12:00"]
    expected = np.diff(np.minimum(np.cumsum([0, loaded[1] / 3, loaded[1] / 6, loaded[2], loaded[3]]), 600))
    assert [period.passes_sold for period in comet.periods] == approx(expected, abs=1)
    assert comet.periods[0].quota == 0 and not any(period.passes_sold for period in kite.periods)
    assert (comet.pass_price, kite.pass_price) == (3, 3)
    assert comet.periods[2].passes >= 0.9 * comet.periods[2].passes_sold
    assert result.replanned.rides[0].offline_late_minutes == approx(20, abs=1)
    for ride in result.rides:
        assert ride.simulated.offline_joins <= sum(period.quota for period in ride.periods)
        assert (ride.riders, ride.revenue) == approx((ride.simulated.riders, ride.simulated.revenue), rel=0.06, abs=30)


def test_elasticities_of_the_new_keys_match_solving_again():
    day = PRICED | {
        "demand": [1.0, 1.2],
        "pass_user_share": 0.7,
        "choice_sharpness": 3,
        "attendance": None,
        "retry_share": 0,
    }
    scenario = four_rides(day, rides=[("Comet", 720, 12, 1300)], pass_price=4, current_alpha=None)
    study = sensitivity(scenario, ["rides.Comet.pass_price=8"], jobs=1)
    found = {each.key: each for each in study.elasticities}
    dearer = solve(
        changed(scenario, [Change(Key("rides", "Comet", f"pass_price_{end}"), 8) for end in ("min", "max")]),
        simulate=False,
    )
    assert study.sweep[0].cost == approx(dearer.cost, rel=1e-3) and study.sweep[0].kept_plan_cost >= dearer.cost - 1
    for key in ("rides.Comet.pass_price", "day.hour_value", "day.pass_user_share", "day.choice_sharpness"):
        each = found[key]
        assert each.slope * each.value == approx((each.up.cost - each.down.cost) / 0.2, rel=0.05), key


def test_another_price_does_not_change_what_guests_wish_for():
    cheap, dear = (horizon_of(short_day(PRICED, pass_price=price, current_wait_minutes=30)).park for price in (0, 20))
    assert np.array_equal(cheap.wishes, dear.wishes)
