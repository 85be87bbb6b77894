"""Answers computed without the product: by closed form, grid search and dynamic programming."""

import numpy as np
import pytest
from pytest import approx

from alloc_opt import Budget, Scenario, solve
from tests.support.parks import one_ride, ride, two_rides


@pytest.mark.parametrize(
    ("change", "alpha", "tolerance", "cost"),
    [
        ({}, 2 / 3, 1e-5, 312.705608),
        ({"inline_wait_cost": 3}, 6 / 7, 1e-5, 312.705608),
        ({"inline_holding_cost": 5}, 0, 1e-5, 361.081333),
        ({"inline_holding_cost": 4}, 0, 0, 361.081333),  # h_I = A/2, where the cost is level at α = 0
        ({"arrival_rate": 1605}, 0.4650, 1e-4, 403.867145),
        ({"arrival_rate": 1590}, 0.9685, 1e-4, 157.022565),
        ({"arrival_rate": 1120}, 1, 1e-5, 2.333333),
        ({"arrival_rate": 2080}, 0, 1e-5, 15360),
    ],
)
def test_one_ride(change, alpha, tolerance, cost):
    result = solve(one_ride(**change), simulate=False)
    assert result.status == "optimal"
    assert result.rides[0].alpha == approx(alpha, abs=tolerance)
    assert result.cost == approx(cost, rel=1e-6)


def test_two_rides_under_a_pass_budget():
    result = solve(two_rides(), simulate=False)
    assert [each.alpha for each in result.rides] == approx([0.38064, 0.86936], abs=1e-5)
    assert result.cost == approx(734.491846, rel=1e-6)
    assert result.budgets[0].used == approx(1200)
    assert result.budgets[0].shadow_price == approx(0.035161, abs=1e-6)
    assert [each.held_by for each in result.rides] == [("budgets.passes",)] * 2


KEYS = (
    "capacity",
    "arrival_rate",
    "abandonment_rate",
    "abandonment_cost",
    "inline_holding_cost",
    "offline_holding_cost",
    "inline_wait_cost",
)
LOCAL_OPTIMUM_A = [
    (2200, 2167, 0.2, 9, 6.2, -2.5, 0.2),
    (600, 602, 0.46, 4, 5.6, -3.8, 0.35),
    (1900, 1848, 0.17, 10, 8.5, -4.9, 0.17),
    (2000, 1946, 0.36, 11, 6.9, -3.3, 0.24),
    (1400, 1386, 0.36, 21, 4.4, -5.5, 0.21),
    (1000, 982, 0.27, 6, 6.9, -4.2, 1.19),
]
LOCAL_OPTIMUM_B = [
    (2400, 2329, 0.25, 25, 2.9, -4.3, 0.39),
    (1300, 1263, 0.28, 18, 9.6, -5.4, 0.44),
    (700, 689, 0.38, 21, 6.5, -4.6, 0.71),
    (1400, 1366, 0.58, 24, 2.9, -4.6, 0.79),
    (2300, 2267, 0.37, 3, 9.7, -2.4, 0.28),
    (800, 784, 0.35, 14, 9.0, -0.4, 0.18),
]


def trap(rows, passes):
    rides = [
        ride(name=f"ride {index}", alpha_max=0.98, **dict(zip(KEYS, row, strict=True)))
        for index, row in enumerate(rows)
    ]
    return Scenario(rides=rides, budgets=[Budget(name="passes", of="offline_seats", max=passes)])


@pytest.mark.parametrize(
    ("rows", "passes", "cost"), [(LOCAL_OPTIMUM_A, 4550, 303.9541), (LOCAL_OPTIMUM_B, 1780, 711.4979)]
)
def test_parks_that_trap_a_single_start(rows, passes, cost):
    result = solve(trap(rows, passes), simulate=False)
    assert result.status == "optimal"
    assert 0.999 * cost < result.lower_bound <= result.cost <= cost


def test_a_time_limit_returns_a_plan_with_an_honest_gap():
    result = solve(trap(LOCAL_OPTIMUM_A, 4550), simulate=False, time_limit=0)
    assert result.status == "feasible"
    assert result.gap == approx((result.cost - result.lower_bound) / result.cost)
    assert result.gap > 1e-4
    assert result.lower_bound <= 303.9541
    assert any("time limit" in warning for warning in result.warnings)


def balanced_ride(generator, name="A"):
    """With costs from cents to millions and capacities from 5 to 100,000, and the closed form's α."""
    capacity, money = 5 * 20_000 ** generator.random(), 0.01 * 1e8 ** generator.random()
    rate, weight, part = (
        10 ** generator.uniform(-1.5, 0.7),
        10 ** generator.uniform(-0.7, 0.7),
        generator.uniform(0.02, 0.7),
    )
    given = ride(
        name=name,
        capacity=capacity,
        arrival_rate=capacity,
        abandonment_rate=rate,
        abandonment_cost=1.25 * money / rate,
        offline_holding_cost=-0.25 * money,
        inline_holding_cost=part * money,
        inline_wait_cost=weight,
        service_scv=generator.random(),
    )
    share = part / (1 - part)
    return given, (1 - share) * weight / ((1 - share) * weight + share) if part < 0.5 else 0.0


@pytest.mark.parametrize("seed", range(60))
def test_ipopt_finds_the_closed_form_at_any_scale(seed):
    given, alpha = balanced_ride(np.random.default_rng(seed))
    (found,) = solve(Scenario(rides=[given]), simulate=False).rides
    assert found.alpha == approx(alpha, abs=1e-5)
    assert found.closed_form_alpha == approx(alpha, abs=1e-12)
    assert found.closed_form_check.agrees


def test_cents_and_millions_in_one_park():
    generator = np.random.default_rng(0)
    rides, alphas = zip(*(balanced_ride(generator, str(index)) for index in range(40)), strict=True)
    assert [each.alpha for each in solve(Scenario(rides=rides), simulate=False).rides] == approx(alphas, abs=1e-5)


@pytest.mark.parametrize(("inline", "offline", "alpha"), [(1, 3, 1), (3, 1, 0)])
def test_with_nobody_giving_up_the_cheaper_line_takes_all(inline, offline, alpha):
    scenario = one_ride(arrival_rate=1500, abandonment_rate=0, inline_holding_cost=inline, offline_holding_cost=offline)
    (found,) = solve(scenario, simulate=False).rides
    assert (found.alpha, found.closed_form_alpha) == (alpha, alpha)
    assert found.cost == approx(1500 / 200)


def test_a_free_standby_line_stops_short_of_one_and_says_so():
    result = solve(one_ride(inline_holding_cost=0), simulate=False)
    assert (result.rides[0].alpha, result.rides[0].closed_form_alpha) == (0.9999, 1)
    assert any("rests at 0.9999" in warning for warning in result.warnings)


def test_a_bound_that_moves_alpha_off_the_closed_form_is_priced():
    (found,) = solve(one_ride(alpha_max=0.5), simulate=False).rides
    assert found.alpha == 0.5
    assert found.held_by == ("alpha_max",)
    assert found.closed_form_check.solver_alpha == approx(2 / 3, abs=1e-5)
    # (22) at α = 1/2: σ/√(πγ)·(A + h_I)/2·√2
    assert found.closed_form_check.constraint_cost == approx(
        40 / np.sqrt(np.pi / 4) * 5 * np.sqrt(2) - 312.705608, abs=1e-5
    )
