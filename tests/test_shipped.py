"""The shipped scenarios and starter files run without a warning, and their example reports are current."""

import json

import pytest
from pytest import approx

from alloc_opt import evaluate, load_result, solve, write_report
from tests.report.reading import JARGON
from tests.support.commands import without_progress
from tests.support.parks import ROOT, SCENARIOS

EXAMPLES = ROOT / "reports" / "examples"
SHIPPED = pytest.mark.parametrize("path", sorted(SCENARIOS.glob("*.yaml")), ids=lambda path: path.stem)


@SHIPPED
def test_a_shipped_scenario_has_no_warning_and_its_example_is_of_todays_plan(cli, path, folder):
    done, stored = cli("solve", path, "--out", "out"), load_result(EXAMPLES / path.stem / "result.json")
    done.json = json.loads((folder / "out/result.json").read_bytes())
    opening = " ".join(done.stdout.split()[:70])
    assert any(f"- {ride.name}: {verb} " in opening for ride in stored.rides for verb in ("give", "load"))
    assert len((done.stdout + without_progress(done.stderr)).splitlines()) <= 30  # which leaves ten for progress
    assert JARGON.findall(done.stdout + done.stderr.partition("Report:")[0]) == []
    assert "Warning" not in done.stderr and done.json["warnings"] == done.json["notes"]
    assert {ride["simulated"]["verdict"] for ride in done.json["rides"]} == {"agrees"}
    assert done.json["provenance"]["scenario"] == json.loads(stored.provenance.scenario.model_dump_json())
    # Another processor's rounding may end a day's search at another plan, about as cheap.
    assert done.json["cost"] == approx(stored.cost, rel=2e-3 if stored.cost_per == "day" else 1e-6)
    assert done.json["status"] == ("feasible" if stored.cost_per == "day" else "optimal")


def test_the_starter_file_has_no_warning(cli):
    """`test_scenario_workbooks` solves the starter workbook."""
    cli("new", "park.yaml")
    printed = cli("solve", "park.yaml").stderr
    assert "Warning" not in printed and "Operators' cards: reports/park/cards.html" in printed


@SHIPPED
def test_an_examples_files_are_those_that_its_result_gives_today(folder, path):
    example = EXAMPLES / path.stem
    write_report(load_result(example / "result.json"), folder)
    texts = [file for file in folder.iterdir() if file.suffix in (".html", ".json", ".csv")]
    assert len(texts) >= 4
    assert [file.name for file in texts if file.read_bytes() != (example / file.name).read_bytes()] == []


def test_the_days_example_has_the_figures_that_its_plan_gives_today():
    stored = load_result(EXAMPLES / "magic_mountain_day" / "result.json")
    fresh = evaluate(SCENARIOS / "magic_mountain_day.yaml", stored, simulate=False)
    predicted = [each for each in stored.stress if each.halfwidth is None]
    records = [
        [result.guests, result.current_guests, *cases, *result.break_even, *result.rides[0].periods]
        for result, cases in ((fresh, fresh.stress), (stored, predicted))
    ]
    for now, then in zip(*records, strict=True):
        for field, value in then.model_dump(exclude={"simulated"}).items():
            assert getattr(now, field) == (approx(value, 1e-4, 1e-4) if isinstance(value, float) else value), field


def test_the_parks_pass_budget_binds_and_today_keeps_to_it():
    result = solve(SCENARIOS / "magic_mountain.yaml", simulate=False)
    assert result.budgets[0].shadow_price > 0
    assert result.current_breaks == ()
    assert result.current_cost > result.cost
