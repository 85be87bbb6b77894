import csv
import datetime as dt
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

from alloc_opt import Day, InputError, Scenario, evaluate, load_result
from alloc_opt.inputs.plans.counts import read_counts
from alloc_opt.inputs.plans.plan import read_plan
from alloc_opt.report.files.storage import csv_bytes
from alloc_opt.report.workbook.plan import workbook_bytes
from alloc_opt.results.plan import period_rows, ride_rows
from tests.support.parks import ROOT, ride

SHARES = [[0.75, 0.5, 0.25], [0.9, 0.6, 0.3]]
WIDE = "Ride,10:00,11:00,12:00\nTatsu,0.75,0.5,0.25\nSwings,0.9,0.6,0.3\n"
HOSTILE = ["=SUM(A1)", "'quoted", "-1", 'a,"b"\nc', "007", "<r>é", "a_x000D_", "Total"]


def park(names=("Tatsu", "Swings"), day=True, **changes):
    """The first ride has trains of 32."""
    rides = [ride(name=names[0], seats=32, **changes), *(ride(name=name, extra_capacity_max=99) for name in names[1:])]
    return Scenario(rides=rides, day=Day(demand=[1, 1.2, 0.8]) if day else None)


def files(result, write):
    table = csv_bytes(period_rows(result) or ride_rows(result))
    return write("result.json", result.to_json()), write("plan.csv", table), write("plan.xlsx", workbook_bytes(result))


def problems(read, *arguments):
    with pytest.raises(InputError) as caught:
        read(*arguments)
    return str(caught.value)


@pytest.fixture(scope="module")
def planned():
    return evaluate(park(), dict(zip(("Tatsu", "Swings"), SHARES, strict=True)), simulate=False)


@pytest.mark.parametrize("day", [True, False])
def test_a_plan_read_back_costs_the_same(day, write):
    scenario, generator = park(HOSTILE, day), np.random.default_rng(1)
    rows = [
        {"ride": name, "alpha": generator.uniform(0.2, 0.9), "extra_capacity": generator.uniform(0, 9)} | when
        for name in HOSTILE
        for when in ([{"start": start} for start in scenario.day.starts()] if day else [{}])
    ]
    result = evaluate(scenario, pd.DataFrame(rows), simulate=False)
    assert result.rides[0].stretches[0].extra_capacity == rows[0]["extra_capacity"]
    for source in (*files(result, write), result, result.periods_frame() if day else result.rides_frame()):
        assert evaluate(scenario, source, simulate=False).cost == approx(result.cost, rel=1e-13)
        assert [notice for notice in read_plan(source, scenario).notices if "the plan was read" not in notice] == []


def test_the_files_of_release_1_are_read():
    stored = ROOT / "tests" / "stored" / "format-1"
    result = load_result(stored / "day.json")
    expected = [
        [[getattr(each, key) for each in ride.periods] for ride in result.rides] for key in ("alpha", "extra_capacity")
    ]
    for name in ("day.json", "plan.xlsx", "periods.csv"):
        plan = read_plan(stored / name, result.provenance.scenario).plan
        assert np.array([plan.alpha, plan.extra]) == approx(np.array(expected)) and not plan.price.any()


@pytest.mark.parametrize(
    "text",
    [
        WIDE,
        "Last year\n;10 am;11 AM;12 pm;Notes\nswings;90%;60%;30%;\nTatsu;0,75;0,5;0,25;busy\n",
        "Time,Swings,Tatsu\n12:00-13:00,0.3,0.25\n10:00-11:00,0.9,0.75\n11:00-12:00,0.6,0.5\n",
        WIDE.replace(":00", ""),
    ],
)
def test_a_table_of_rides_by_times(text, write):
    assert read_plan(write("plan.csv", text), park()).plan.alpha.tolist() == SHARES


@pytest.mark.parametrize("turned", [False, True])
def test_a_workbook_or_a_frame_with_real_times(turned, folder):
    frame = pd.DataFrame(SHARES, ["Tatsu", "Swings"], [dt.time(hour) for hour in (10, 11, 12)])
    frame, book = frame.T if turned else frame, openpyxl.Workbook()
    for row in [[None, *frame.columns], *frame.itertuples()]:
        book.active.append(list(row))
    book.save("plan.xlsx")
    for source in ("plan.xlsx", frame):
        assert read_plan(source, park()).plan.alpha.tolist() == SHARES


def test_every_problem_is_listed_with_its_cell(write):
    text = "Ride,10:00,11:30,12:00,18:00\nTatsu,75,0.5,closed,0.1\nSwigns,1,1,1,1\nTatsu,1,1,1,1\n"
    found = problems(read_plan, write("plan.csv", text), park())
    for expected in (
        "cell B2: The standby share is 75; expected a share from 0 to 1. For 75 percent, write 0.75 or 75%.",
        "cell C1: 11:30 is within a period",
        "cell E1: 18:00 is outside the day",
        "cell D2: The standby share is 'closed', but 'Tatsu' is open",
        "cell A3: The scenario has no ride named 'Swigns'. Did you mean 'Swings'?",
        "cell A4: 'Tatsu' is repeated",
        "no share for 'Swings'",
        "'Tatsu' has no share for 11:00",
    ):
        assert found.count(expected) == 1


def test_a_closed_period_takes_its_neighbours_share(write):
    path = write("plan.csv", WIDE.replace("0.75,0.5,0.25", "Closed,0.5,"))
    assert read_plan(path, park(running=(0, 1, 0))).plan.alpha[0].tolist() == [0.5] * 3


def test_a_day_and_a_steady_state_are_not_mixed_up(planned, write):
    assert "steady state" in problems(read_plan, planned, park(day=False))
    assert "periods.csv" in problems(read_plan, planned.rides_frame(), park())
    held = read_plan(write("plan.csv", "Ride,Share\nTatsu,0.5\nSwings,1\n"), park())
    assert held.plan.alpha.tolist() == [[0.5] * 3, [1] * 3]
    assert "all day" in held.notices[0]


def test_a_plan_for_the_rest_of_the_day(planned, write):
    data = json.loads(planned.to_json()) | {"replanned": {"at": "11:30"}}
    for each in data["rides"]:
        each["periods"] = [
            each["periods"][0] | {"start": start, "alpha": alpha, "running": running}
            for start, alpha, running in (("11:30", 0.1, 0), ("12:00", 0.2, 0), ("12:15", 0.3, 1))
        ]
    path = write("result.json", json.dumps(data))
    for since, shares, down in (
        ("11:40", [0.1, 0.1, 0.3], (0, 1)),
        ("12:10", [0.1, 0.1, 0.2], (0, 1)),
        ("12:15", [0.1, 0.1, 0.3], ()),
    ):
        given = read_plan(path, park(), since)
        assert (given.plan.alpha[0].tolist(), given.first_period, given.down) == (shares, 1, down)
    assert "starts at 11:30, as one from replan does; expected one that covers 11:10" in problems(
        read_plan, path, park(), "11:10"
    )
    assert "covers the whole day" in problems(read_plan, path, park())


def edited(result, write, changes, copy, sheet="Periods"):
    """The workbook, with cells changed in the first row of a sheet. Each is named by how its header starts."""
    book = openpyxl.load_workbook(write("plan.xlsx", workbook_bytes(result)))
    for start, value in changes.items():
        book[sheet].cell(2, next(cell.column for cell in book[sheet][1] if cell.value.startswith(start))).value = value
    for name in [name for name in book.sheetnames if "as written" in name and not copy]:
        del book[name]
    book.save("plan.xlsx")
    return "plan.xlsx"


@pytest.mark.parametrize("copy", [True, False])
@pytest.mark.parametrize(
    ("changes", "share", "extra"),
    [
        ({"Standby share": 0.5}, 0.5, 0),
        ({"Standby seats": 16}, 0.5, 0),
        ({"Virtual seats": 9}, 23 / 32, 0),
        ({"Standby seats": 20, "Virtual seats": 12}, 20 / 32, 0),
        ({"Added riders": 100}, 0.75, 100),
        ({"Passes (in": 900}, 0.75, 0),
    ],
)
def test_an_edit_is_used_or_named(changes, share, extra, copy, planned, write):
    given = read_plan(edited(planned, write, changes, copy), park())
    assert (given.plan.alpha[0, 0], given.plan.extra[0, 0]) == (share, extra)
    assert sum("row 2, cell" in notice for notice in given.notices) == 1


@pytest.mark.parametrize("copy", [True, False])
def test_edits_that_cannot_be_followed(copy, planned, write):
    for changes, message in (
        ({"Standby seats": 20, "Standby share": 0.5}, "disagree"),
        ({"Virtual seats": 33}, "0 to 32"),
    ):
        assert message in problems(read_plan, edited(planned, write, changes, copy), park())
    assert "has no effect" in read_plan(edited(planned, write, {"Standby wait": 5}, copy), park()).notices[0]


def test_the_workbooks_copy_shows_every_edit_and_no_others(planned, write):
    assert "Periods as written" in openpyxl.load_workbook(edited(planned, write, {}, True)).sheetnames
    assert read_plan(edited(planned, write, {}, True), park(capacity=1700)).notices == ()
    (notice,) = read_plan(edited(planned, write, {"Standby wait": 5}, True), park()).notices
    assert "'Standby wait (minutes)' was changed to 5" in notice
    summary = edited(planned, write, {"Standby share": 0.1}, True, "Plan")
    assert "edit the sheet Operators" in problems(read_plan, summary, park())


def test_an_edit_is_not_guessed_where_the_passes_cannot_tell(planned):
    frame = planned.periods_frame()
    frame.loc[0, "inline_seats"] = 23
    assert "row 0, column 'alpha': The share and the seats disagree" in problems(read_plan, frame, park(capacity=1500))


def test_seats_edited_in_periods_csv(planned, write):
    rows = period_rows(planned)
    rows[1]["inline_seats"] = 8
    given = read_plan(write("periods.csv", csv_bytes(rows)), park())
    assert given.plan.alpha[0].tolist() == [0.75, 0.25, 0.25]
    assert "cell D3: the edit was used" in given.notices[-1]


def test_counts_from_a_table_a_frame_and_a_mapping(write):
    path = write(
        "counts.csv", 'Ride,Standby,Virtual queue,Share,Down (min),By\nSwings,2.5,0,,45,Jo\nTatsu,"1,200",80,75%,,\n'
    )
    with path.open() as file:
        mapping = {row.pop("Ride"): row for row in csv.DictReader(file)}
    mapping["Tatsu"]["Standby"] = 1200
    frame = pd.DataFrame.from_dict(mapping, orient="index").rename_axis("name")
    for source in (path, frame, mapping):
        given = read_counts(source, park())
        np.testing.assert_array_equal(given.counts, [[1200, 2.5], [80, 0], [0.75, np.nan], [0, 45]])
        assert given.notices == ("The counts' column 'By' was ignored.",)


def test_every_problem_of_the_counts_is_listed(write):
    text = "name,inline,offline,alpha,down (hours)\nTatsu,-1,,1.5\nSwigns,1,1\nTatsu,1,1\n"
    found = problems(read_counts, write("counts.csv", text), park())
    for expected in (
        "E1: The column",
        "B2: inline is -1",
        "C2: offline is blank",
        "D2: alpha is 1.5",
        "A3: The scenario",
        "A4: 'Tatsu' is repeated",
        "no counts for 'Swings'",
    ):
        assert expected in found
    assert "no column for offline" in problems(read_counts, {"Tatsu": {"inline": 1}}, park())
