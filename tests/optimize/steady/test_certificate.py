"""The plan and its bound against a brute-force search. benchmarks/accuracy.py runs many more seeds."""

from contextlib import suppress

import numpy as np
import pytest
from pytest import approx

from alloc_opt import Budget, InputError, Scenario, evaluate, load, solve
from alloc_opt.inputs.keys import Change, Key, changed
from alloc_opt.optimize.steady.certificate.enclosure import Queue, enclose
from alloc_opt.optimize.steady.certificate.search import Search
from tests.support import reference
from tests.support.parks import SCENARIOS, large_park, one_ride, random_ride, ride, two_rides


@pytest.mark.parametrize("seed", range(30))
def test_brute_force_neither_beats_the_plan_nor_goes_below_the_bound(seed):
    scenario = reference.random_park(seed)
    result, searched = solve(scenario, simulate=False), reference.brute_force(scenario)
    if result.status == "infeasible":
        assert searched == np.inf
    else:
        assert result.status == "optimal"
        assert reference.checked_cost(scenario, result) == approx(result.cost, rel=1e-7)
        assert searched >= result.cost - 1e-4 * abs(result.cost)
        assert searched >= result.lower_bound


@pytest.mark.parametrize("seed", range(20))
def test_whole_seats_equal_full_enumeration(seed):
    scenario = reference.random_park(seed, whole_seats=True)
    result = solve(scenario, simulate=False)
    assert (np.inf if result.cost is None else result.cost) == approx(reference.brute_force(scenario), rel=1e-8)
    for given, found in zip(scenario.rides, result.rides, strict=False):
        assert found.alpha == found.inline_seats / given.seats


def test_whole_seats_beside_a_continuous_ride_and_extra_capacity():
    scenario = two_rides(
        tatsu={"extra_capacity_max": 40, "extra_capacity_cost": 2, "offline_seat_cost": 0.02, "alpha_max": 0.98},
        goliath={"seats": None, "alpha_max": 0.98},
        passes=700,
        budgets=[Budget(name="money", of="spend", max=30)],
        whole_seats=True,
    )
    result = solve(scenario, simulate=False)
    assert (result.status, result.solver.name) == ("optimal", "ipopt+highs")
    assert result.lower_bound <= reference.brute_force(scenario) >= result.cost * (1 - 1e-4)
    assert result.rides[0].alpha * 32 == result.rides[0].inline_seats
    fractional = solve(scenario.model_copy(update={"whole_seats": False}), simulate=False)
    assert result.whole_seats_cost == approx(result.cost - fractional.cost, abs=1e-6)


@pytest.mark.parametrize("seed", range(16))
def test_shadow_prices_match_solving_again(seed):
    scenario = reference.random_park(seed)
    result = solve(scenario, simulate=False)
    for budget in result.budgets if result.cost is not None else ():
        more = solve(changed(scenario, [Change(Key("budgets", budget.name, "max"), 1 + 1e-5, True)]), simulate=False)
        assert budget.shadow_price == approx(
            (result.cost - more.cost) / (1e-5 * budget.max), rel=0.01, abs=1e-4 * abs(result.cost) / budget.max
        )
    assert result.cost is not None or result.conflicts


def test_of_two_equal_budgets_neither_alone_is_worth_raising():
    result = solve(two_rides(budgets=[Budget(name="again", of="offline_seats", max=1200)]), simulate=False)
    assert [budget.shadow_price for budget in result.budgets] == [0, 0]


def test_extra_capacity_takes_a_ride_from_overloaded_to_standby_only():
    given = ride(arrival_rate=1700, extra_capacity_max=400, extra_capacity_cost=2)
    (found,) = solve(Scenario(rides=[given], budgets=[Budget(name="money", of="spend", max=600)]), simulate=False).rides
    assert (found.alpha, found.extra_capacity) == (1, approx(300))
    assert found.cost == approx(2 * 1700 / (2 * 200))


def test_a_standby_only_ride_keeps_the_capacity_that_makes_it_stable():
    scenario = one_ride(arrival_rate=3200, seats=1, inline_holding_cost=0, extra_capacity_max=3200)
    (found,) = solve(scenario.model_copy(update={"whole_seats": True}), simulate=False).rides
    assert (found.alpha, found.cost) == (1, 0)
    assert found.extra_capacity > 1600


def test_a_wait_limit_holds_alpha():
    (found,) = solve(one_ride(max_inline_wait_minutes=2.5), simulate=False).rides
    # At λ = μ the wait is 60·σ/(μ√(πγ(1-α))).
    assert found.alpha == approx(1 - (60 * 40 / 1600 / 2.5) ** 2 / (np.pi / 4), abs=1e-6)
    assert found.held_by == ("max_inline_wait_minutes",)


def test_identical_nonconvex_rides_do_not_blow_up_the_search():
    twin = {"arrival_rate": 1848, "capacity": 1900, "abandonment_rate": 0.17, "abandonment_cost": 10}
    twin |= {"inline_holding_cost": 8.5, "offline_holding_cost": -4.9, "inline_wait_cost": 0.17, "alpha_max": 0.98}
    rides = [ride(name=str(index), **twin) for index in range(30)]
    result = solve(
        Scenario(rides=rides, budgets=[Budget(name="passes", of="offline_seats", max=20_000)]), simulate=False
    )
    assert result.status == "optimal"
    assert result.solver.nodes < 200


@pytest.mark.parametrize("excess", [1e-5, 0.01, np.inf])
def test_a_bound_above_the_plans_cost_is_a_fault_and_no_proof(monkeypatch, excess):
    branch = Search._branch
    monkeypatch.setattr(Search, "_branch", lambda *given: branch(*given) and 734.491846 * (1 + excess))
    result = solve(two_rides(), simulate=False)
    assert (result.status, result.lower_bound, result.gap) == ("feasible", None, None)
    assert any("nothing is proven" in warning for warning in result.warnings)


def test_a_large_park_is_proven_optimal():
    result = solve(large_park(400), simulate=False)
    assert result.status == "optimal"
    assert result.budgets[0].used == approx(result.budgets[0].max)


@pytest.mark.parametrize("seed", range(40))
def test_a_cell_encloses_the_queue_and_its_slopes(seed):
    generator = np.random.default_rng(seed)
    given = random_ride(generator, "A", service_scv=generator.random())
    alpha, extra = np.sort(generator.uniform(0, 0.99, 2)), np.sort(generator.uniform(0, 60 * generator.random(), 2))
    queue = Queue(
        given.arrival_rate,
        given.capacity,
        given.abandonment_rate,
        given.inline_wait_cost,
        1.0,
        given.arrival_rate,
        given.service_scv,
    )

    def ratio(a, e):
        return reference.measures(given, a, e)["inline_wait_minutes"] * (given.capacity + e) / 60

    a, e = np.meshgrid(np.linspace(*alpha, 15), np.linspace(*extra, 15))
    by_alpha, by_extra = (
        (ratio(a + 1e-5, e) - ratio(a - 1e-5, e)) / 2e-5,
        (ratio(a, e + 1e-3) - ratio(a, e - 1e-3)) / 2e-3,
    )
    for (low, high), values in zip(
        enclose(queue, tuple(alpha), tuple(extra)), (ratio(a, e), by_alpha, by_extra), strict=True
    ):
        slack = 1e-5 * np.abs(values).max()
        assert low - slack <= values.min() <= values.max() <= high + slack


def test_whole_seats_on_twelve_rides_are_those_of_a_search_over_every_count_of_passes():
    """A train's seat is a whole number of passes here, so the best plan can be built up ride by ride."""
    park = load(SCENARIOS / "magic_mountain.yaml")
    rides = [
        each.model_copy(update={"capacity": each.seats * round(each.capacity / each.seats)}) for each in park.rides
    ]
    park, least = park.model_copy(update={"rides": tuple(rides)}), np.zeros(9001)
    for each in rides:
        alone, before, least = Scenario(rides=[each], whole_seats=True), least, np.full(9001, np.inf)
        for seats in range(each.seats + 1):
            with suppress(InputError):
                found = evaluate(alone, seats / each.seats, simulate=False)
                passes = round((each.seats - seats) * each.capacity / each.seats)
                if not any("This plan breaks" in warning for warning in found.warnings):
                    least[passes:] = np.minimum(least[passes:], before[: 9001 - passes] + found.cost)
    for passes in range(3000, 9001, 1500):
        scenario = changed(park, [Change(Key("budgets", "passes", "max"), passes)])
        assert solve(scenario, simulate=False).cost == approx(least[passes], rel=1e-8)
