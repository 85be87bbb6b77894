import json

import pytest
from pydantic import ValidationError

from alloc_opt import InputError, Ride, load
from tests.support.parks import COSTS, DEFAULTS_YAML, two_rides

TWO_RIDES = (
    "name: Park\n" + DEFAULTS_YAML + "rides:\n"
    "  - {name: Tatsu, arrival_rate: 1610, capacity: 1600, seats: 32, current_alpha: 0.75}\n"
    "  - {name: Goliath, arrival_rate: 1595, capacity: 1600, seats: 30, current_alpha: 0.5}\n"
    "budgets:\n  - {name: passes, of: offline_seats, max: 1200}\n"
)


def problems(path, *overrides):
    with pytest.raises(InputError) as caught:
        load(path, overrides)
    return caught.value.problems


SAME = {
    "plain": TWO_RIDES,
    "byte-order mark": TWO_RIDES.encode("utf-8-sig"),
    "UTF-16": TWO_RIDES.encode("utf-16"),
    "UTF-16 unmarked": TWO_RIDES.encode("utf-16-le"),
    "Windows line ends": TWO_RIDES.replace("\n", "\r\n"),
    "old Mac line ends": TWO_RIDES.replace("\n", "\r"),
    "key case": TWO_RIDES.replace("arrival_rate", "Arrival Rate")
    .replace("rides:", "RIDES:")
    .replace("current_alpha", "current-alpha"),
    "quoted numbers": TWO_RIDES.replace("1610", '"1610"')
    .replace("1200", '"1,200"')
    .replace("0.75", "75%")
    .replace(": 40", ": $40"),
    "no-break spaces": TWO_RIDES.replace("  - ", "\xa0\xa0-\xa0").replace("name: Park", "name:\xa0Park"),
    "exponent": TWO_RIDES.replace("1200", "1.2e3"),
    "JSON": json.dumps(two_rides().model_dump()),
    "JSON with tabs": json.dumps(two_rides().model_dump(), indent="\t"),
    "merge key": TWO_RIDES.replace("- {name: Tatsu", "- &first {name: Tatsu").replace(
        "1595, capacity: 1600", "1595, <<: *first"
    ),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_ordinary_forms_give_the_same_scenario(write, content):
    assert load(write("park.yaml", content)) == two_rides()


@pytest.mark.parametrize("name", ["007", "No", "NA", "10:00", "1e3", "true", "Café 東京", "0x1F"])
def test_names_stay_as_typed(write, name):
    assert load(write("park.yaml", TWO_RIDES.replace("Tatsu", name))).rides[0].name == name


def test_the_name_defaults_to_the_files_stem(write):
    assert load(write("my park.yaml", TWO_RIDES.removeprefix("name: Park\n"))).name == "my park"


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("arrival_rate: 1610", "arival_rate: 1610", ":4: Unknown key 'arival_rate'. Did you mean 'arrival_rate'?"),
        ("seats: 32", "seats: 32, seats: 30", ":4: The key seats is repeated"),
        ("Goliath", "Tatsu", ":5: The name 'Tatsu' is repeated"),
        ("1610", "-5", ":4: arrival_rate is -5; expected at least"),
        ("1610", ".nan", ":4: arrival_rate is '.nan'; expected a number"),
        ("1610", "1e999", ":4: arrival_rate is inf"),
        ("1610", "true", ":4: arrival_rate is 'true'"),
        ("1610", "1,610", "a comma ends a value"),
        ("seats: 32", "seats: 32.5", "expected a whole number"),
        ("seats: 32", "alpha_min: 0.8, alpha_max: 0.2", ":4: alpha_min 0.8 is above alpha_max 0.2"),
        ("max: 1200", "max: 1200, rides: [Tatsoo]", ":7: There is no ride named 'Tatsoo'. Did you mean 'Tatsu'?"),
        ("offline_seats", "passes", ":7: of is 'passes'"),
        ("abandonment_rate: 0.25", "abandonment_rate: 0", "No steady state: 'Tatsu'"),
        ("inline_holding_cost: 2", "inline_holding_cost: -1", "Set alpha_max below 1"),
        ("budgets:", "budgets: [", "broken YAML"),
        ("name: Park", "format: 2", "format 2 is newer"),
        ("name: Park", "name: !!python/object:os.system x", "is not allowed"),
    ],
)
def test_a_problem_names_its_place_and_cause(write, old, new, expected):
    assert any(expected in problem for problem in problems(write("park.yaml", TWO_RIDES.replace(old, new))))


def test_every_problem_is_listed_at_once(write):
    text = TWO_RIDES.replace("1610", "-1").replace("seats: 30", "seets: 30").replace("max: 1200", "max: 1, rides: [X2]")
    assert len(problems(write("park.yaml", text), "rides.Nobody.seats=1")) == 4


def test_a_missing_file_suggests_its_neighbour(write):
    assert "Did you mean 'park.yaml'?" in problems(write("park.yaml", TWO_RIDES).with_name("prak.yaml"))[0]


def test_overrides(write):
    path = write("park.yaml", TWO_RIDES.replace("Goliath", "Mr. X=2"))
    found = load(
        path, ["rides.*.capacity=1700", "rides.Mr. X=2.seats=null", "budgets.passes.max=900", "whole_seats=true"]
    )
    assert [(ride.capacity, ride.seats) for ride in found.rides] == [(1700, 32), (1700, None)]
    assert (found.budgets[0].max, found.whole_seats) == (900, True)
    assert load(path, {"day.demand": [1, 0.5]}).day.demand == (1, 0.5)
    assert load(path, {"day.demand": [1, 0.5]}, steady=True).day is None


def test_python_objects_are_checked_and_frozen():
    with pytest.raises(ValidationError, match="above alpha_max"):
        Ride(name="A", arrival_rate=1, capacity=2, alpha_min=0.9, alpha_max=0.1, **COSTS)
    with pytest.raises(ValidationError, match="frozen"):
        two_rides().rides[0].capacity = 5
