import numpy as np
import pytest
from pytest import approx

from alloc_opt import Budget, Day, InputError, Scenario, sensitivity, solve
from alloc_opt.inputs.keys import Change, changed, parse_key
from alloc_opt.planning.sensitivity import doubts
from tests.support import reference
from tests.support.parks import one_ride, ride, two_rides


def study(scenario, *vary, **options):
    return sensitivity(scenario, vary, jobs=1, **options)


def test_elasticities_of_the_closed_form():
    # The optimal cost is 2σ√(h_I(A - h_I)/(πγ)), with A = cγ + h_O = 8 and h_I = 2.
    found = {each.key.removeprefix("rides.A."): each for each in study(one_ride()).elasticities}
    expected = {"abandonment_cost": 10 / 12, "abandonment_rate": 10 / 12 - 1 / 2, "offline_holding_cost": -2 / 12}
    expected |= {"inline_holding_cost": 1 / 2 - 2 / 12, "arrival_scv": 1 / 2, "inline_wait_cost": 0, "alpha_max": 0}
    assert {key: found[key].cost for key in expected} == approx(expected, abs=1e-6)
    assert found["arrival_rate"].cost + found["capacity"].cost == approx(1 / 2, abs=1e-4)
    assert found["abandonment_cost"].up.alpha_change["A"] == approx(5 / 7 - 2 / 3, abs=1e-6)
    assert (found["service_scv"].cost, found["service_scv"].slope) == (0, approx(312.705608 / 2, rel=1e-5))
    assert found["arrival_rate"].up.change == 0.003
    assert found["arrival_rate"].up.alpha_change["A"] == approx(0.47 - 2 / 3, abs=0.01)


CONSTRAINED = {
    "tatsu": {"arrival_rate": 1660, "extra_capacity_max": 30, "extra_capacity_cost": 1, "offline_seat_cost": 0.01},
    "goliath": {"arrival_rate": 1620, "extra_capacity_max": 100, "extra_capacity_cost": 3, "alpha_max": 0.4},
    "budgets": [Budget(name="money", of="spend", max=60)],
}
PARKS = {
    "passes": two_rides(),
    "limit": two_rides(goliath={"max_inline_wait_minutes": 2.2}, tatsu={"alpha_min": 0.1}),
    "money and bounds": two_rides(1800, **CONSTRAINED),
    "day": two_rides(
        900,
        tatsu={"inline_holding_cost": 9, "opening_queue": 100},
        day=Day(demand=[1.2, 1.3, 0.9], max_alpha_step=0.05),
    ),
}


@pytest.mark.parametrize("scenario", PARKS.values(), ids=PARKS)
def test_elasticities_match_solving_again(scenario):
    result = study(scenario)
    for rank, each in enumerate(result.elasticities):
        key, _, period = each.key.removesuffix("]").partition("[")
        if (
            each.value
            and not key.endswith((".seats", ".current_alpha"))
            and (not scenario.day or (abs(each.cost) > 0.5 and rank % 2 == 0 and "Goliath" not in key) or "step" in key)
        ):
            less = Change(parse_key(key), 1 - 1e-5, True, int(period) if period else None)
            slope = (result.cost - solve(changed(scenario, [less]), simulate=False).cost) / (1e-5 * result.cost)
            assert each.cost == approx(slope, rel=0.02, abs=1e-4), each.key
    assert [abs(each.cost) for each in result.elasticities] == sorted(
        (abs(each.cost) for each in result.elasticities), reverse=True
    )


def test_the_frontier():
    (frontier,) = study(two_rides()).frontier
    free = solve(two_rides(passes=1e6), simulate=False)
    assert frontier.worthless_from == approx(free.budgets[0].used, rel=1e-4)
    assert frontier.cost_without == approx(free.cost)
    costs, prices = np.array([(point.cost, point.shadow_price) for point in frontier.points]).T
    assert (np.diff(costs) <= 1e-6).all() and (np.diff(prices) <= 1e-9).all()
    assert [point.shadow_price for point in frontier.points if point.max == 1200] == approx([0.035161], abs=1e-6)
    assert prices[-1] == 0
    assert list(frontier.next_units) == ["Tatsu", "Goliath"]


def test_what_to_measure_is_ranked_by_regret():
    result = study(one_ride())
    by_key = {doubt.key: doubt for doubt in result.measure_first}
    # With c = 20, A = 3 and the best α is 0.
    kept, best = reference.measures(ride(abandonment_cost=20), [2 / 3, 0])["cost"]
    assert by_key["rides.A.abandonment_cost"].down.regret == approx(kept - best)
    assert result.findings[0].startswith("Measure first: A's demand.")


def test_a_ride_is_said_to_matter_most_only_among_those_that_were_tried(monkeypatch):
    park = two_rides(tatsu={"arrival_rate": 1700})
    whole = " ".join(study(park).findings)
    assert "It matters most on" in whole and "tried" not in whole and "alone" not in whole
    monkeypatch.setattr(doubts, "_EFFORT", 150)  # enough for one ride of the two
    partial = " ".join(study(park).findings)
    assert "It matters most on" not in partial and "Of the rides tried, it matters most on Tatsu" in partial
    assert "on all 2 rides at once, but alone only on the dearest: Tatsu." in partial


def test_a_sweep_shows_regret_switches_and_labelled_failures():
    result = study(one_ride(max_inline_wait_minutes=30), "rides.A.arrival_rate=-1,1120,1600,1700,3000")
    assert [point.status for point in result.sweep] == ["invalid", "optimal", "optimal", "optimal", "infeasible"]
    invalid, quiet, base, busy, _ = result.sweep
    assert "arrival_rate is -1" in invalid.message
    assert (quiet.cost, quiet.switched, busy.switched) == (approx(7 / 3), {"A": "all standby"}, {"A": "all virtual"})
    assert quiet.kept_plan_cost == approx(reference.measures(ride(arrival_rate=1120), 2 / 3)["cost"])
    assert base.regret == approx(0, abs=1e-9)
    assert busy.regret is None and "max_inline_wait_minutes" in busy.kept_plan_breaks[0]
    assert len(result.frames()["sweep"]) == 5


def test_multiples_and_grids():
    result = study(two_rides(), "budgets.passes.max=x0.5:x1:2", "rides.*.abandonment_cost=x1,x2")
    assert [tuple(point.values.values()) for point in result.sweep] == [(600, 1), (600, 2), (1200, 1), (1200, 2)]
    assert result.sweep[2].cost == approx(734.491846)
    assert result.sweep[0].kept_plan_breaks


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ("rides.Tatsu.capasity=1:2:3", "Did you mean 'capacity'"),
        ("rides.Tatso.capacity=1:2:3", "Did you mean 'Tatsu'"),
        ("rides.Tatsu.capacity=1:2", "count is missing"),
        ("rides.Tatsu.capacity=1:x2:3", "multiples"),
        ("rides.Tatsu.capacity=1:nan:3", "not a usable number"),
        ("rides.Tatsu.capacity=1,000", "not 1,000"),
        ("rides.Tatsu.name=1,2", "not a number"),
        ("rides.*.service_scv=x1,x2", "zero or not set"),
    ],
)
def test_bad_ranges_are_refused(vary, message):
    with pytest.raises(InputError, match=message):
        study(two_rides(), vary)


def test_sobol_indices_that_can_be_derived_by_hand():
    # Far over capacity with α = 0 the cost is θ(c + h_O/γ) = 480(c + 4h_O): variances 400/12 and 1600/12.
    scenario = one_ride(arrival_rate=2080, inline_holding_cost=50)
    ranges = (
        "rides.A.abandonment_cost=30:50",
        "rides.A.offline_holding_cost=0:10",
        "rides.A.inline_holding_cost=50:60",
    )
    sobol = study(scenario, *ranges, sobol=128, only_varied=True).sobol
    assert [index.first_order for index in sobol.indices] == approx([0.2, 0.8, 0], abs=0.02)
    assert [index.total for index in sobol.indices] == approx([0.2, 0.8, 0], abs=0.02)
    assert 0 < sobol.indices[0].total_halfwidth < 0.1
    assert (sobol.cost.mean, sobol.alpha["A"].p95) == (approx(480 * 60, rel=0.002), 0)


def test_sobol_is_repeatable_with_seed_zero_and_has_default_ranges():
    first, second = (study(one_ride(), sobol=3) for _ in range(2))
    assert first.sobol == second.sobol
    assert (first.sobol.samples, len(first.sobol.indices)) == (4, 6)


def test_sobol_gives_no_indices_where_many_points_have_no_plan():
    result = study(one_ride(), "rides.A.max_inline_wait_minutes=0.1:3", sobol=8)
    assert result.sobol.indices[0].total is None
    assert any("have no plan" in warning for warning in result.warnings)


def test_an_infeasible_base_can_still_be_swept():
    result = study(one_ride(max_inline_wait_minutes=1), "rides.A.max_inline_wait_minutes=1,5")
    assert (result.status, [point.status for point in result.sweep]) == ("infeasible", ["infeasible", "optimal"])


def test_elasticities_of_lateness_and_running_match_solving_again():
    given = ride(arrival_rate=1000, capacity=1000, inline_holding_cost=6, running=[1, 0.8, 1])
    scenario = Scenario(rides=[given], day=Day(demand=[1.3, 1.1, 0.9], max_late_minutes=5))
    result = study(scenario)
    found = {each.key: each.cost for each in result.elasticities}
    for key in ("day.max_late_minutes", "rides.A.running"):
        less = changed(scenario, [Change(parse_key(key), 1 - 1e-3, True)])
        slope = (result.cost - solve(less, simulate=False).cost) / (1e-3 * result.cost)
        assert found[key] == approx(slope, rel=0.03)
        assert slope < -1e-4
