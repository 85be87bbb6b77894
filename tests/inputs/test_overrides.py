"""An override that has no effect gets a notice, and one that has an effect gets none."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from alloc_opt import load
from tests.support.parks import DEFAULTS_YAML

PARK = f"""{DEFAULTS_YAML}rides:
  - {{name: A, arrival_rate: 1610, capacity: 1600, abandonment_cost: 30, demand: [1, 2]}}
  - {{name: B, arrival_rate: 950, capacity: 1000, demand: [2, 1]}}
budgets:
  - {{name: passes, of: offline_seats, max: 1200}}
day: {{opens: "09:00", demand: [1, 1]}}
"""
SAME = "changes nothing: the scenario has that .* already"

# The overrides, the position of the one without effect, and why.
IDLE = {
    "set twice": (["rides.A.capacity=1700", "rides.A.capacity=1800"], 0, "undone by the later .*1800"),
    "repeated": (["budgets.passes.max=900", "budgets.passes.max=900"], 0, "repeated by the later"),
    "one ride, then all": (["rides.A.seats=20", "rides.*.seats=30"], 0, r"undone by the later .*\*.seats=30"),
    "all, then each": (["rides.*.seats=8", "rides.A.seats=20", "rides.B.seats=30"], 0, "undone .* and others"),
    "a default, then all": (["defaults.seats=20", "rides.*.seats=30"], 0, "undone by the later"),
    "all, then a default": (["rides.*.seats=30", "defaults.seats=20"], 1, "every ride has its own seats"),
    "across a new name": (["rides.A.seats=20", "rides.A.name=C", "rides.C.seats=30"], 0, "undone by the later"),
    "a default that no ride takes": (["defaults.capacity=900"], 0, "every ride has its own capacity"),
    "the file's value": (["rides.A.capacity=1.6e3"], 0, SAME),
    "the file's default": (["rides.B.abandonment_cost=$40"], 0, SAME),
    "an earlier override's value": (["defaults.seats=20", "rides.A.seats=20"], 1, SAME),
    "the built-in default": (["whole_seats=no"], 0, SAME),
    "the file's stem": (["name=park"], 0, SAME),
    "null for what is not set": (["rides.*.seats=null"], 0, SAME),
    "the same time": (["day.opens=9 am"], 0, SAME),
    "the same list": (["rides.A.demand=1,2"], 0, SAME),
    "a demand that no ride follows": (["day.demand=3,3"], 0, "every ride has its own demand"),
}


@pytest.mark.parametrize(("overrides", "position", "why"), IDLE.values(), ids=IDLE)
def test_an_override_without_effect_is_named_with_the_cause(write, overrides, position, why):
    (notice,) = load(write("park.yaml", PARK), overrides).source.notices
    assert notice.startswith(f"--set {overrides[position]!r} ")
    assert re.search(why, notice)


@pytest.mark.parametrize(
    "overrides",
    [
        ["rides.*.seats=30", "rides.A.seats=20"],
        ["defaults.abandonment_cost=30"],
        ["rides.*.capacity=1600"],
        ["defaults.inline_holding_cost=5", "rides.B.inline_holding_cost=2"],
        ["rides.A.demand=null", "day.demand=3,3"],
        ["rides.*.demand=1,2,3", "day.demand=1,1,1"],
    ],
)
def test_overrides_that_each_have_an_effect_get_no_notice(write, overrides):
    assert load(write("park.yaml", PARK), overrides).source.notices == ()


@pytest.mark.parametrize("override", ["day.opens=11:00", "rides.A.demand=3,3", "defaults.opening_queue=50"])
def test_a_key_of_the_day_changes_nothing_in_a_steady_state(write, cli, override):
    write("park.yaml", PARK)
    assert cli("check", "park.yaml", "--set", override, "--json").json["notices"] == []
    assert f"{override}' changes nothing" in cli("check", "park.yaml", "--set", override, "--steady").stderr


def test_a_ride_table_that_is_replaced_or_named_already(write):
    write("rides.csv", "name,arrival_rate,capacity\nA,950,1000\n")
    write("other.csv", "name,arrival_rate,capacity\nB,950,1000\n")
    park = write("park.yaml", f"{DEFAULTS_YAML}rides: rides.csv")
    assert load(park, {"rides.B.seats": 20, "rides": "other.csv"}).source.notices == ()
    assert load(park, ["rides=other.csv", "rides=rides.csv"]).source.notices == (
        "--set 'rides=other.csv' is undone by the later --set 'rides=rides.csv'.",
        "--set 'rides=rides.csv' changes nothing: the scenario names that table already.",
    )


def test_a_flood_of_notices_is_counted(write):
    notices = load(write("park.yaml", PARK), [f"rides.A.seats={seats}" for seats in range(1, 52)]).source.notices
    assert notices[20:] == ("30 more overrides have no effect.",)


ASSIGNMENTS = [
    f"{owner}.{assignment}"
    for owner in ("defaults", "rides.*", "rides.A", "rides.B")
    for assignment in ("abandonment_cost=30", "abandonment_cost=40", "seats=20", "seats=30", "seats=null")
]


@given(st.lists(st.sampled_from(ASSIGNMENTS), min_size=1, max_size=6, unique=True))
def test_dropping_all_the_named_overrides_leaves_the_scenario_as_it_is(tmp_path_factory, overrides):
    park = tmp_path_factory.mktemp("overrides") / "park.yaml"
    park.write_text(PARK)
    scenario = load(park, overrides)
    kept = [each for each in overrides if not any(n.startswith(f"--set {each!r}") for n in scenario.source.notices)]
    assert load(park, kept) == scenario
    for dropped in kept:
        assert load(park, [each for each in kept if each != dropped]) != scenario
