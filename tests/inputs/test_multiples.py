"""`--set KEY=x1.1` multiplies what the scenario has."""

import json

import pytest
from pytest import approx

from alloc_opt import InputError, load
from tests.support.parks import DEFAULTS_YAML

PARK = f"""{DEFAULTS_YAML}rides:
  - {{name: A, arrival_rate: 1600, capacity: 1600, seats: 20, demand: [1, 2]}}
  - {{name: B, arrival_rate: 900, capacity: 1000}}
budgets:
  - {{name: passes, of: offline_seats, max: 1200}}
day: {{opens: "09:00", demand: [0.5, 1]}}
"""


@pytest.fixture
def park(write):
    return write("park.yaml", PARK)


@pytest.mark.parametrize("factor", ["x1.1", "X1.1", "×1.1", "x 1.1"])
def test_every_ride_keeps_its_own_scale(park, factor):
    scenario = load(park, [f"rides.*.arrival_rate={factor}"])
    assert [ride.arrival_rate for ride in scenario.rides] == approx([1760, 990])
    assert scenario.source.notices == ()
    assert scenario.source.overrides == (f"rides.*.arrival_rate={factor}",)


def test_multiples_come_after_the_other_overrides(park):
    scenario = load(park, ["budgets.passes.max=x0.5", "budgets.passes.max=800", "rides.B.name=x2"])
    assert (scenario.budgets[0].max, scenario.rides[1].name) == (400, "x2")


def test_a_ride_that_is_missed_is_named(park):
    scenario = load(park, ["day.demand=x2", "rides.*.seats=x1.5"])
    assert (scenario.day.demand, scenario.rides[0].demand) == ((1, 2), (1, 2))
    assert [ride.seats for ride in scenario.rides] == [30, None]
    assert [notice.split(" where ")[1] for notice in scenario.source.notices] == [
        "it has a demand of its own: A.",
        "its seats is not set: B.",
    ]


def test_a_key_of_the_day_changes_nothing_in_a_steady_state(park):
    assert "counts only in a day plan" in load(park, ["day.demand=x2"], steady=True).source.notices[0]


@pytest.mark.parametrize(
    ("override", "cause"),
    [
        ("rides.A.capacity=x1,5", "Expected a multiple such as x1.1"),
        ("rides.A.capacity=x-1", "expected (more than|at least)"),
        ("rides.A.capacity=x1e999", "capacity is"),
        ("rides.A.seats=x1.01", "expected a whole number"),
        ("rides.B.seats=x2", "zero or not set"),
        ("rides.C.seats=x2", "no ride named 'C'"),
        ("defaults.capacity=x2", r"use rides\.\*\.capacity"),
    ],
)
def test_a_bad_multiple_names_the_override_and_the_cause(park, override, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        load(park, [override])
    assert override in str(refusal.value)


def test_a_multiple_gives_the_plan_that_its_value_does(park, cli):
    common = ("solve", park, "--steady", "--no-simulate", "--no-report", "--json", "--set")
    costs = [json.loads(cli(*common, f"rides.B.arrival_rate={value}").stdout)["cost"] for value in ("x1.1", 990, 900)]
    assert costs[0] == approx(costs[1]) and costs[0] > 1.001 * costs[2]
