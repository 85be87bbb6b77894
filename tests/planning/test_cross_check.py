import pytest
from pytest import approx

from alloc_opt import Budget, Day, InputError, Scenario, evaluate, quote, solve
from alloc_opt.simulate import effort
from tests.support import reference
from tests.support.parks import busy_day, one_ride, ride, two_rides


def seen(alpha, arrivals=2e6, **changes):
    return evaluate(one_ride(**changes), alpha, arrivals=arrivals).rides[0].simulated


@pytest.mark.parametrize(
    ("changes", "alpha", "verdict", "cause"),
    [
        ({"arrival_rate": 1650, "seats": 32}, 0.5, "agrees", ""),
        ({"arrival_rate": 1120, "seats": 32}, 0.75, "agrees", ""),
        ({"arrival_rate": 10, "capacity": 10, "abandonment_rate": 1}, 0.5, "differs", "too few guests"),
        ({"arrival_rate": 1575, "inline_wait_cost": 0.2}, 0.98, "differs", "in its shorter line"),
        ({"arrival_rate": 2080}, 0.75, "differs", "Over 10%"),
        ({"arrival_rate": 2080, "seats": 32}, 0.75, "agrees", ""),
        ({"arrival_rate": 1700, "seats": 4}, 0.45, "agrees", ""),
        ({"arrival_rate": 1640, "seats": 2, "abandonment_rate": 2}, 0.4, "differs", "no seat of its own"),
        ({"arrival_rate": 2080}, 0.9999, "inconclusive", "settles too slowly"),
    ],
)
def test_the_verdict_names_the_cause(changes, alpha, verdict, cause):
    found = seen(alpha, **changes)
    assert found.verdict == verdict
    assert cause in found.explanation


def test_a_short_run_is_inconclusive_and_says_that_it_is_imprecise():
    result = evaluate(one_ride(), 0.5, arrivals=50_000)
    assert (result.rides[0].simulated.verdict, result.rides[0].simulated.precise) == ("inconclusive", False)
    assert any("did not reach" in warning for warning in result.warnings)


def test_a_short_runs_chance_miss_is_shown_but_not_trusted():
    unlucky = (9, 14, 39, 57, 59)  # all that miss, of the first 60 seeds
    runs = [evaluate(one_ride(), 0.5, arrivals=50_000, seed=seed).rides[0].simulated for seed in unlucky]
    assert all(run.explanation.startswith("They differ") for run in runs)
    assert {run.verdict for run in runs} == {"inconclusive"}


def test_a_neighbour_that_is_really_cheaper_is_found_with_its_saving():
    found = seen(0.5, arrival_rate=1700, seats=20)
    lower, higher = found.rivals
    expected = reference.measures(ride(arrival_rate=1700), [0.45, 0.5, 0.55])["cost"]
    assert lower.cost_difference == approx(expected[0] - expected[1], rel=0.1)
    assert higher.cost_difference == approx(expected[2] - expected[1], rel=0.1)
    assert lower.cost_difference_halfwidth < found.cost_halfwidth / 3
    assert "45.0% is cheaper" in found.explanation


def test_by_default_it_runs_until_two_percent():
    found = evaluate(one_ride(arrival_rate=1630, seats=32), 0.5).rides[0].simulated
    assert found.precise
    assert 0.005 * found.cost < found.cost_halfwidth <= 0.02 * found.cost


def test_the_default_effort_is_bounded(monkeypatch):
    monkeypatch.setattr(effort, "default_effort", lambda rides, day: 1e7)
    found = evaluate(one_ride(seats=32), 0.5).rides[0].simulated
    assert 3e6 < found.arrivals < 1e7
    assert not found.precise


@pytest.mark.parametrize(
    "scenario",
    [two_rides(tatsu={"arrival_rate": 1700}, goliath={"arrival_rate": 1500}), busy_day()],
    ids=["steady", "day"],
)
def test_a_seed_gives_the_same_figures_on_any_number_of_cores(scenario, monkeypatch):
    monkeypatch.setattr(effort, "default_effort", lambda rides, day: 2e7)
    one, three, other = (solve(scenario, seed=seed, jobs=jobs) for seed, jobs in ((5, 1), (5, 3), (6, 3)))
    assert one == three
    assert one.simulated.cost != other.simulated.cost


def test_a_slow_ride_is_warned_of():
    assert any("longer to settle" in warning for warning in evaluate(one_ride(), 0.9, simulate=False).warnings)
    assert not evaluate(one_ride(), 0.2, simulate=False).warnings


def test_a_limit_that_only_the_formula_keeps_is_warned_of():
    result = solve(one_ride(arrival_rate=1120, seats=32, max_inline_wait_minutes=0.2), arrivals=1e5)
    assert result.status == "optimal"
    assert any("max_inline_wait_minutes is exceeded in simulation" in warning for warning in result.warnings)


def test_a_limit_on_no_shows_that_holds_is_not_called_broken_by_chance():
    scenario = one_ride(inline_holding_cost=1, max_abandonment_probability=0.015)
    runs = [solve(scenario, seed=seed, arrivals=1e6) for seed in range(20)]
    assert runs[0].rides[0].held_by == ("max_abandonment_probability",)
    assert sum(run.rides[0].simulated.abandonment_probability > 0.0153 for run in runs) >= 4
    assert sum(any("is exceeded" in warning for warning in run.warnings) for run in runs) <= 1


def test_a_limit_on_no_shows_that_is_broken_is_warned_of():
    result = evaluate(one_ride(arrival_rate=1700, max_abandonment_probability=0.05), 0.5, arrivals=1e6)
    assert any("max_abandonment_probability is exceeded in simulation" in warning for warning in result.warnings)


@pytest.mark.parametrize("day", [None, Day(demand=[1, 0, 1.2])], ids=["steady", "day"])
def test_the_simulator_counts_the_passes_that_real_trains_offer(day):
    # 85% of four seats is three, so a quarter of 1,600 seats go to passes, and not the 240 that the plan counts.
    scenario = Scenario(rides=[ride(seats=4)], budgets=[Budget(name="passes", of="offline_seats", max=300)], day=day)
    result = evaluate(scenario, 0.85, arrivals=1e5)
    for each in result.rides[0].periods or result.rides:
        assert (each.offline_seats, each.simulated.offline_seats) == approx((240, 400), rel=0.005)
    assert result.rides[0].simulated.offline_seats == approx(1200 if day else 400, rel=0.005)
    assert any("Real trains break the budget passes: 400 against 300" in warning for warning in result.warnings)


def test_the_simulator_counts_the_passes_of_continuous_service():
    assert seen(0.85, 1e5).offline_seats == approx(240)


def test_real_trains_are_held_to_limits_and_budgets_on_guests_without_a_simulation():
    # Nobody is left behind at 70% load, so guests wait half of the 72 seconds between trains, and 11.2 are waiting.
    given = ride(arrival_rate=1120, seats=32, max_inline_wait_minutes=0.2)
    result = solve(Scenario(rides=[given], budgets=[Budget(name="lines", of="inline_queue", max=5)]), simulate=False)
    assert result.rides[0].on_trains.inline_wait_minutes == approx(0.6, rel=0.02)
    assert result.cost_on_trains == approx(2 * 11.2, rel=0.02)
    assert any("max_inline_wait_minutes is exceeded on real trains" in warning for warning in result.warnings)
    assert any("Real trains break the budget lines" in warning for warning in result.warnings)


def test_todays_split_is_checked_for_whole_seats(write, cli):
    # The best share is 2/3, which four seats cannot give.
    scenario = Scenario(rides=[ride(seats=4, current_alpha=0.667)], whole_seats=True)
    assert solve(scenario, simulate=False).current_breaks == ("whole seats on A",)
    printed = cli("solve", write("park.json", scenario.model_dump_json()), "--no-simulate", "--details").stdout
    assert "more than today's split, which breaks whole seats on A.\nNo plan that keeps to the scenario" in printed


def test_evaluate_takes_todays_plan_and_says_what_it_breaks():
    result = evaluate(two_rides(passes=1000), simulate=False)
    assert (result.status, result.budgets[0].used) == ("evaluated", 1200)
    assert result.cost == approx(
        sum(reference.measures(each, each.current_alpha)["cost"] for each in two_rides().rides)
    )
    assert "breaks the budget passes (1,200 against 1,000)" in result.warnings[0]


def test_a_closed_line_has_no_wait():
    virtual, standby = evaluate(two_rides(), {"Tatsu": 0, "Goliath": 1}, simulate=False).rides
    assert (virtual.inline_wait_minutes, standby.offline_wait_minutes) == (None, None)
    assert (virtual.inline_queue, standby.abandonment_probability) == (0, 0)


@pytest.mark.parametrize(
    ("alpha", "message"),
    [(None, "no current_alpha"), (1, "No steady state"), (float("nan"), "from 0 to 1"), ({"B": 0.5}, "no ride named")],
)
def test_evaluate_refuses_what_it_cannot_evaluate(alpha, message):
    with pytest.raises(InputError, match=message):
        evaluate(one_ride(), alpha)


def test_quotes():
    found = quote(two_rides(), "Tatsu", 300, 400)
    assert (found.inline_wait_minutes, found.offline_wait_minutes, found.joins) == (15, 60, "inline")
    assert found.offline_wait_refined_minutes == approx(53.554, abs=1e-3)  # 240·ln(1.25)
    assert quote(two_rides(), "Tatsu", 301, 100).joins == "offline"
    assert quote(two_rides(), "Tatsu", 3, 7, 0.3).joins == "inline"
    closed = quote(two_rides(), "Tatsu", 0, 0, 0)
    assert (closed.inline_wait_minutes, closed.joins) == (None, "offline")
    assert quote(one_ride(), "A", 10, 10).alpha == approx(2 / 3)


def test_a_quote_from_the_day_plan():
    assert quote(busy_day(), "A", 0, 800, at="13:30").offline_wait_minutes == approx(30)
    with pytest.raises(InputError, match=r"closed at 23:00; it is open from \d+:00 to \d+:00"):
        quote(busy_day(), "A", 0, 0, at="23:00")
