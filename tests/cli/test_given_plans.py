import hashlib
import json

import pytest
from pytest import approx

import alloc_opt
from tests.support.commands import covers
from tests.support.parks import one_ride

PLAN = "Ride,From,Standby share,Added riders\nA,10:00,75%,0\nA,11:00,50%,200\nA,12:00,25%,0\n"
COUNTS = ("--ride", "A", "--inline", 100, "--offline", 50, "--json")
QUICK = ("--no-simulate", "--json")


@pytest.fixture
def park(write):
    write("plan.csv", PLAN)
    return write("park.json", json.dumps(one_ride().model_dump() | {"day": {"demand": [1, 1.2, 0.8]}}))


def shares(result):
    return [period["alpha"] for period in result["rides"][0]["periods"]]


@covers("evaluate", "--plan")
def test_a_given_plan_is_costed_recorded_and_never_overwritten(park, cli, folder):
    first = cli("evaluate", park, "--plan", "plan.csv", *QUICK).json
    recorded = {"A": {"alpha": [0.75, 0.5, 0.25], "extra_capacity": [0, 200, 0]}}
    assert (shares(first), first["provenance"]["options"]["plan"]) == (recorded["A"]["alpha"], recorded)
    assert first["provenance"]["input_hashes"]["plan.csv"] == "sha256:" + hashlib.sha256(PLAN.encode()).hexdigest()

    table = folder / "reports" / "park" / "periods.csv"
    table.write_bytes(before := table.read_bytes() + b"\n")
    again = cli("evaluate", park, "--plan", table, *QUICK).json
    assert again["cost"] == first["cost"]
    assert any("the plan was read from 'alpha'" in warning for warning in again["warnings"])
    assert (table.parent / "given" / "report.html").exists()
    assert "--out" in cli("evaluate", park, "--plan", table, "--out", table.parent, code=2).stderr
    with pytest.raises(alloc_opt.InputError, match="is an input"):
        alloc_opt.write_report(alloc_opt.evaluate(park, plan=table, simulate=False), table.parent)
    assert table.read_bytes() == before


@covers("evaluate", "--alpha")
def test_a_share_for_each_period(park, cli):
    found = cli("evaluate", park, "--alpha", "0.9,70%,1", "--no-report", *QUICK).json
    assert shares(found) == [0.9, 0.7, 1]
    assert alloc_opt.evaluate(park, [0.9, 0.7, 1], simulate=False).cost == found["cost"]
    for words, message in ((["0.9,0.7"], "one or 3"), (["most"], "such as 0.75"), ([1, "--plan", "plan.csv"], "Both")):
        assert message in cli("evaluate", park, "--alpha", *words, code=2).stderr


@covers("quote", "--plan --at")
def test_a_quote_from_a_plan_takes_the_capacity_of_the_moment(park, cli):
    words = ("quote", park, *COUNTS, "--plan", "plan.csv", "--set", "rides.A.running=0,0.5,1")
    found = cli(*words, "--at", "11:30").json
    assert (found["inline_wait_minutes"], found["offline_wait_minutes"]) == approx((60 * 100 / 500, 60 * 50 / 500))
    assert (
        "closed at 10:30, so it has no waits to post. It opens at 11:00" in cli(*words, "--at", "10:30", code=2).stderr
    )
    assert "--at HH:MM" in cli(*words, code=2).stderr


def test_a_result_is_quoted_as_it_stands(park, cli, write):
    result = alloc_opt.evaluate(park, "plan.csv", simulate=False)
    stored = cli("quote", write("result.json", result.to_json()), *COUNTS, "--at", "11:30")
    assert (stored.json["inline_wait_minutes"], stored.stderr) == (approx(60 * 100 / 900), "")
    assert alloc_opt.quote(result, "A", 100, 50, at="12:00").alpha == 0.25


def test_todays_share_is_quoted_under_either_key(park, cli):
    assert cli("quote", park, *COUNTS, "--set", "rides.A.current_offline_share=0.2").json["alpha"] == 0.8
    assert "--at" in cli("quote", park, *COUNTS, "--set", "rides.A.current_alpha=0.2,0.3,0.4", code=2).stderr
