import json

import pytest
from pytest import approx

from tests.support.commands import covers
from tests.support.parks import one_ride

COUNTS = "name,inline,offline,down_minutes\nA,200,300,20\n"


@pytest.fixture
def words(write):
    day = {"day": {"demand": [1.1, 1.2, 0.8], "max_late_minutes": 15}}
    park = write("park.json", json.dumps(one_ride(current_alpha=0.5, seats=32).model_dump() | day))
    return "replan", park, "--at", "10:45", "--counts", write("counts.csv", COUNTS)


@covers("replan", "--at --counts --plan --json --no-simulate --out")
def test_a_new_plan_has_a_folder_of_its_own_and_can_be_quoted_and_planned_from(words, cli, write, folder):
    plan = write("plan.csv", "Ride,10:00,11:00,12:00\nA,0.75,0.75,0.5\n")
    first = cli(*words, "--plan", plan, "--no-simulate", "--json").json
    assert [each["start"] for each in first["rides"][0]["periods"]] == ["10:45", "11:00", "11:05", "12:00"]
    assert first["replanned"]["rides"][0]["alpha_in_force"] == 0.75
    last = first["rides"][0]["periods"][-1]["alpha"]
    for name in ("result.json", "periods.csv", "plan.xlsx"):
        stored = folder / "reports/park/replan-1045" / name
        counts = ("--ride", "A", "--inline", 10, "--offline", 10, "--json")
        assert cli("quote", words[1], "--plan", stored, "--at", "12:30", *counts).json["alpha"] == approx(last)
        again = cli(*words[:3], "12:15", *words[4:], "--plan", stored, "--no-simulate", "--json", "--out", "again").json
        assert again["replanned"]["rides"][0]["alpha_in_force"] == approx(last)
    assert (folder / "again/report.html").exists()


@covers("replan", "--seed --arrivals --jobs --no-report --set --time-limit")
def test_the_simulation_follows_its_flags(words, cli, folder):
    quick = (*words, "--json", "--no-report", "--arrivals", 2e4, "--time-limit", 30, "--set", "rides.A.seats=20")
    one, two, other = (cli(*quick, "--seed", seed, "--jobs", jobs).json for seed, jobs in ((1, 1), (1, 2), (2, 2)))
    assert one["simulated"] == two["simulated"] != other["simulated"]
    assert one["provenance"]["scenario"]["rides"][0]["seats"] == 20
    assert (one["provenance"]["options"]["arrivals"], one["provenance"]["options"]["time_limit"]) == (2e4, 30)
    assert not (folder / "reports").exists()


@covers("replan", "--debug")
def test_a_time_outside_the_day_is_bad_input(words, cli):
    message = cli(*words[:3], "14:30", *words[4:], "--debug", code=2).stderr
    assert "Traceback" in message and "14:30" in message
