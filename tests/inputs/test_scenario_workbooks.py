"""A workbook as a whole scenario, and demand as a table of rides by times."""

import datetime as dt
import json
import shutil
import subprocess

import openpyxl
import pandas as pd
import pytest
from pytest import approx

from alloc_opt import InputError, Ride, Scenario, evaluate, load, solve
from alloc_opt.queueing.day.park import DayPark
from alloc_opt.report.workbook.scenario import scenario_workbook
from tests.support.parks import DEFAULTS_YAML, SCENARIOS

RIDES = [["Ride", "THRC", "Express %"], ["Comet", 1200, 25], ["Kite", 800, 10]]
DEMAND = [["", dt.time(10), dt.time(11), dt.time(12)], ["kite", "closed", 700, 900], ["Comet", 900, 1200, 1500]]
SETTINGS = [
    ["No-show rate", 0.25],
    ["abandonment_cost", "$40"],
    ["Inline holding cost", 2],
    ["Offline holding cost", -2],
]


@pytest.fixture
def book(folder):
    def saved(**sheets):
        made = openpyxl.Workbook()
        made.remove(made.active)
        for name, rows in ({"Rides": RIDES, "Demand": DEMAND, "Settings": SETTINGS} | sheets).items():
            sheet = made.create_sheet(name) if rows else None
            for row in rows or ():
                sheet.append(row)
        made.save(folder / "park.xlsx")
        return folder / "park.xlsx"

    return saved


def guests(scenario):
    return DayPark.of(scenario, scenario.day).arrivals


def test_a_planners_own_workbook_is_a_scenario(book):
    budgets = [["Budget", "Counts", "Limit", "Rides"], ["Passes", "Virtual seats", 500, "Comet; Kite"]]
    park = load(book(Budgets=budgets, Settings=[*SETTINGS, ["Whole seats", "yes"], ["Max late minutes", "15 min"]]))
    assert (park.day.opens, park.day.period_minutes, park.day.max_late_minutes, park.whole_seats) == (
        "10:00",
        60,
        15,
        True,
    )
    assert guests(park).tolist() == [approx([900, 1200, 1500]), approx([0, 700, 900])]
    assert [(each.arrival_rate, each.running, each.current_offline_share) for each in park.rides] == [
        (1200, 1, 0.25),
        (800, (0, 1, 1), 0.1),
    ]
    assert park.budgets[0].model_dump() == {
        "name": "Passes",
        "of": "offline_seats",
        "max": 500,
        "rides": ("Comet", "Kite"),
    }
    assert guests(load("park.xlsx", {"rides.Comet.arrival_rate": 600}))[0] == approx([450, 600, 750])
    assert load("park.xlsx", steady=True).rides[0].arrival_rate == 1200


def test_only_rides_is_required(book):
    keys = [
        "name",
        "arrival_rate",
        "capacity",
        "abandonment_rate",
        "abandonment_cost",
        "inline_holding_cost",
        "offline_holding_cost",
    ]
    path = book(Rides=[keys, ["A", 1600, 1600, 0.25, 40, 2, -2]], Demand=None, Settings=None)
    assert solve(path, simulate=False).rides[0].alpha == approx(2 / 3)  # the paper's closed form


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (
            {"Demand": [*DEMAND[:2], ["Comet", 900, "lots", 1500]]},
            "sheet 'Demand', row 3, cell C3: The demand is 'lots'",
        ),
        ({"Demand": [*DEMAND[:2], ["Comet", 900, None, 1500]]}, "cell C3: The demand is blank"),
        ({"Demand": [*DEMAND, ["Comit", 1, 1, 1]]}, "cell A4: 'Comit' is not among the rides. Did you mean 'Comet'"),
        ({"Demand": DEMAND[:2]}, "no demand for 'Comet'"),
        ({"Demand": [["", "10:00", "11:00", "13:00"], *DEMAND[1:]]}, "cell D1: '13:00' comes 120 minutes after"),
        (
            {"Demand": [["", "10:00", "10:30", "11:00"], *DEMAND[1:]]},
            "cell A1: the periods last 30 minutes. Are the figures",
        ),
        ({"Settings": [*SETTINGS, ["Opens", "9 am"]]}, "sheet 'Settings', row 5, cell B5: opens is not the '10:00'"),
        (
            {"Settings": [*SETTINGS, ["Retry shar", 0.5]]},
            "cell A5: Unknown setting 'Retry shar'. Did you mean 'retry_share'",
        ),
        ({"Settings": [*SETTINGS, ["Retry share", 50]]}, "cell B5: retry_share is 50; expected less than 1"),
        ({"Settings": [*SETTINGS, ["Max late minutes (hours)", 1]]}, "cell A5: max_late_minutes is read as minutes"),
        ({"Settings": SETTINGS[1:]}, "sheet 'Rides': No ride has abandonment_rate"),
        (
            {"Budgets": [["Budget", "Counts", "Limit"], ["P", "tickets", 5]]},
            "sheet 'Budgets', row 2, cell B2: The budget counts",
        ),
        ({"Rides": [*RIDES[:2], ["Kite", -5, 10]]}, "sheet 'Rides', row 3, cell B3: capacity is -5"),
    ],
)
def test_an_error_is_one_message_that_names_the_sheet_and_cell(book, sheets, message):
    with pytest.raises(InputError, match=message) as raised:
        load(book(**sheets))
    assert len(raised.value.problems) == 1


@pytest.mark.parametrize(
    ("corner", "option", "factor"),
    [("Guests per hour", "", 1), ("Per half hour", "", 2), ("Ride", ", unit: per period", 2)],
)
def test_yaml_names_a_demand_table_whose_unit_is_stated(write, corner, option, factor):
    write("demand.csv", f"{corner};9:00 AM;9:30 AM;Total\nA;400;1.200;1.600\nTotal;400;1.200;1.600\n")
    day = f'day: {{demand: {{file: demand.csv, decimal: ","{option}}}}}'
    park = load(write("park.yaml", f"{DEFAULTS_YAML}rides: [{{name: A, capacity: 1000}}]\n{day}\n"))
    assert (park.day.starts(), guests(park)[0].tolist()) == (["09:00", "09:30"], approx([400 * factor, 1200 * factor]))
    assert "demand.csv" in park.source.hashes


@pytest.mark.parametrize("path", sorted(SCENARIOS.glob("*.yaml")), ids=lambda path: path.stem)
def test_each_shipped_scenario_gives_the_same_result_from_a_workbook(path, write):
    """A day's workbook has guests in place of multiples. Its search is long, so two plans are costed instead."""
    plain = load(path)
    from_book = load(write("park.xlsx", scenario_workbook(plain)))
    if plain.day is None:
        assert from_book == plain
        return
    assert guests(from_book) == approx(guests(plain), rel=1e-12)
    unlike = {"day": {"demand"}, "rides": {"__all__": {"arrival_rate", "demand"}}}
    assert from_book.model_dump(exclude=unlike) == plain.model_dump(exclude=unlike)
    ours, theirs = (evaluate(each, 0.5, simulate=False) for each in (from_book, plain))
    assert (ours.cost, ours.current_cost) == approx((theirs.cost, theirs.current_cost), rel=1e-9)


def test_a_new_workbook_is_solved_and_its_operators_sheet_is_edited_and_costed(cli, folder):
    cli("new", "park.xlsx")
    made = openpyxl.load_workbook("park.xlsx")
    assert made.sheetnames == ["Rides", "Demand", "Budgets", "Crowds", "Settings"]
    assert all(made[name].data_validations.dataValidation for name in ("Rides", "Budgets", "Settings"))
    assert "left as it is" in cli("new", "park.xlsx", code=2).stderr
    printed = cli("solve", "park.xlsx").stderr
    assert "Warning" not in printed and "Operators' cards: reports/park/cards.html" in printed
    solved = json.loads((folder / "reports/park/result.json").read_bytes())
    costed = ("evaluate", "park.xlsx", "--no-simulate", "--json", "--out", "edited", "--plan", "edited.xlsx")
    plan = openpyxl.load_workbook("reports/park/plan.xlsx")
    plan.save("edited.xlsx")
    assert cli(*costed).json["cost"] == approx(solved["cost"], rel=1e-9)

    grid = plan["Operators"]
    assert [grid[name].value for name in ("A4", "B4", "E1", "B2")] == [
        "Comet",
        "Standby seats per train",
        "12:00",
        "Passes to issue",
    ]
    grid["E4"], grid["E2"] = 20, 5
    plan.save("edited.xlsx")
    edited = cli(*costed).json
    shares = {each["name"]: [period["alpha"] for period in each["periods"]] for each in solved["rides"]}
    shares["Comet"][2] = 20 / 32
    assert edited["cost"] == approx(evaluate("park.xlsx", shares, simulate=False).cost) != solved["cost"]
    said = " ".join(edited["warnings"])
    assert "cell E4: the edit was used" in said and "cell E2: the change to 5 has no effect" in said
    plan["Periods"]["E4"] = 12
    plan.save("edited.xlsx")
    assert "Undo one of them" in cli(*costed, code=2).stderr
    assert "this is a plan" in cli("solve", "edited.xlsx", code=2).stderr


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_workbooks_that_libreoffice_saved_give_the_same_plan(cli, folder):
    cli("new", "park.xlsx")
    solved = cli("evaluate", "park.xlsx", "--alpha", 0.75, "--no-simulate", "--json").json
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    files = ("park.xlsx", "reports/park/plan.xlsx")
    subprocess.run(["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "saved", *files], check=True)
    assert load("saved/park.xlsx") == load("park.xlsx")
    again = evaluate("saved/park.xlsx", plan="saved/plan.xlsx", simulate=False)
    assert again.cost == approx(solved["cost"], rel=1e-9)
    assert not any("edit" in warning or "no effect" in warning for warning in again.warnings)


def test_rides_come_from_a_frame_with_blanks():
    costs = {"abandonment_rate": 0.25, "abandonment_cost": 40, "inline_holding_cost": 2, "offline_holding_cost": -2}
    frame = pd.DataFrame(
        {"name": ["A", "B"], "arrival_rate": 900, "capacity": 1000, "seats": [20, None], "alpha_min": [None, 0.2]}
    )
    expected = tuple(
        Ride(arrival_rate=900, capacity=1000, **own, **costs)
        for own in ({"name": "A", "seats": 20}, {"name": "B", "alpha_min": 0.2})
    )
    for given in (frame.assign(**costs), frame.assign(**costs).convert_dtypes().set_index("name")):
        assert Scenario(rides=given).rides == expected
    defaults = {f"defaults.{key}": value for key, value in costs.items()}
    assert load(frame.rename(columns={"capacity": "THRC"}), defaults).rides == expected


BUDGET = ["Budget", "Counts", "Limit"]


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Budgets": [[*BUDGET, "Ridse"], ["P", "spend", 5, "Comet"]]}, "cell D2: 'Comet' would not be read"),
        ({"Budgets": [[*BUDGET, "Rides"], ["P", "spend", 5, "Comet", "Kite"]]}, "cell E2: 'Kite' would not be read"),
        ({"Budgets": [[*BUDGET, "Rides"], ["P", "spend", 5, "Comet, Kite"]]}, "with ; between them"),
        ({"Budgets": [[*BUDGET[:2], "Limit (per day)"], ["P", "spend", 5]]}, "cell C1: A limit holds for each hour"),
        ({"Settings": [*SETTINGS, ["Max inline wait minutes", None, 30]]}, "cell C5: '30' would not be read"),
        ({"Settings": [["Key", "Value", "Unit"], *SETTINGS, ["Max late minutes", 1, "hours"]]}, "not as 'hours'"),
        ({"Settings": [["No-show rate", "18%"], *SETTINGS[1:]]}, "cell B1: abandonment_rate is a percentage"),
        ({"Demand": [[*DEMAND[0][:3], None], *DEMAND[1:]]}, "cell D1: This column has figures and no time"),
        ({"Demand": [[*DEMAND[0][:3], "12;00"], *DEMAND[1:]]}, "cell D1: '12;00' is not a time"),
        ({"Demand": [["", "1O:00", *DEMAND[0][2:]], *DEMAND[1:]]}, "cell B1: '1O:00' is not a time"),
        ({"Demand": [["Guests per period"], ["Per hour", "10:00", "10:30", "11:00"], *DEMAND[1:]]}, "no single unit"),
    ],
)
def test_no_figure_is_dropped_or_read_in_another_unit(book, sheets, message):
    with pytest.raises(InputError, match=message):
        load(book(**sheets))


@pytest.mark.parametrize("style", ["0%", "0.0%"])
def test_a_rate_that_is_shown_as_a_percentage_is_refused(book, style):
    edited = openpyxl.load_workbook(path := book())
    edited["Settings"]["B1"].number_format = style
    edited.save(path)
    with pytest.raises(InputError, match="cell B1: abandonment_rate is a percentage"):
        load(path)


def test_the_glossarys_words_are_settings_and_doubtful_ride_columns_get_notices(book):
    rides = [[*RIDES[0], "Posted wait（min）", "No-show rate"], [*RIDES[1], 20, "18%"], [*RIDES[2], 5, None, 30]]
    park = load(book(Rides=rides, Settings=[*SETTINGS, ["Max virtual wait", 90], ["Tolerance", 45]]))
    ride, notices = park.rides[0], " ".join(park.source.notices)
    assert (ride.max_offline_wait_minutes, ride.tolerated_wait_minutes, ride.current_wait_minutes) == (90, 45, 20)
    assert "cell E2: abandonment_rate is a percentage" in notices and "cell F3: this column has no header" in notices


def test_a_series_of_shares_is_read_by_its_rides_names(book):
    result = evaluate(book(), pd.Series({"Kite": 0.9, "Comet": 0.6}), simulate=False)
    assert [ride.periods[-1].alpha for ride in result.rides] == [0.6, 0.9]
