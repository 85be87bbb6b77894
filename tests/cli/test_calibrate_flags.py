"""Each flag of `calibrate` changes what is read, or what is written."""

import pytest
from pytest import approx

from alloc_opt import load
from tests.inputs.test_tables import workbook
from tests.support.commands import covers

LOG = "time,wait\n2026-07-04 10:30,20\n2026-07-04 11:30,30\n"


@pytest.fixture
def fit(cli, write):
    def fitted(content, *flags, name="log.csv", capacity=1440, alpha=0.25, code=0):
        given = ("--capacity", capacity, "--alpha", alpha, "--out", "fitted.yaml", "--json")
        done = cli("calibrate", write(name, content), *given, *flags, code=code)
        return done.stderr if code else done.json

    return fitted


def medians(found):
    return {hour["start"]: hour["median_wait_minutes"] for hour in found["hours"]}


@covers("calibrate", "--capacity --alpha --seats --out --json")
@covers("calibrate", "--abandonment-rate --abandonment-cost")
@covers("calibrate", "--inline-holding-cost --offline-holding-cost --inline-wait-cost --tolerated-wait-minutes")
def test_each_given_figure_is_written_under_its_own_key(fit):
    given = {
        "seats": 20,
        "abandonment_rate": 0.4,
        "abandonment_cost": 55,
        "inline_holding_cost": 3,
        "offline_holding_cost": -1,
        "inline_wait_cost": 1.5,
        "tolerated_wait_minutes": 90,
    }
    flags = [word for key, value in given.items() for word in (f"--{key.replace('_', '-')}", value)]
    found = fit(LOG, *flags, capacity=1200, alpha=0.6)
    written = load("fitted.yaml").rides[0].model_dump()
    assert written.items() >= (given | {"capacity": 1200, "current_alpha": 0.6}).items()
    assert found["assumed"] == []
    assert [hour["fitted_wait_minutes"] for hour in found["hours"]] == approx([20, 30], rel=0.1)


@covers("calibrate", "--time-column --wait-column --ride-column --ride")
def test_named_columns_and_one_ride_are_read(fit):
    log = "a,b,c,d,e\n" + "".join(
        f"2026-07-04 08:30,2026-07-04 10:30,5,{wait},{ride}\n" for ride, wait in (("Tatsu", 20), ("X2", 45))
    )
    columns = ("--time-column", "b", "--wait-column", "d", "--ride-column", "e")
    assert medians(fit(log, *columns, "--ride", "Tatsu")) == {"10:00": 20}
    assert medians(fit(log, *columns, "--ride", "X2")) == {"10:00": 45}
    assert load("fitted.yaml").rides[0].name == "X2"


@covers("calibrate", "--from --to")
def test_the_first_and_last_day_are_both_included(fit):
    log = "time,wait\n" + "".join(f"2026-07-0{day} 10:30,{10 * day}\n" for day in range(1, 6))
    for flags, days, median in ((["--from", "2026-07-03"], 3, 40), (["--to", "2026-07-02"], 2, 15)):
        found = fit(log, *flags)
        assert (found["days"], medians(found)) == (days, {"10:00": median})


@covers("calibrate", "--date-order")
def test_the_date_order_decides_which_day_is_which(fit):
    log, march = "time,wait\n03/04/2026 10:30,20\n04/03/2026 10:30,40\n", ("--to", "2026-03-31")
    assert "--date-order" in fit(log, *march, code=2)
    assert medians(fit(log, *march, "--date-order", "mdy")) == {"10:00": 20}
    assert medians(fit(log, *march, "--date-order", "dmy")) == {"10:00": 40}


@covers("calibrate", "--timezone")
def test_times_in_utc_become_the_parks(fit):
    log = "time,wait\n2026-07-04T14:30:00Z,20\n"
    assert medians(fit(log, "--timezone", "America/New_York")) == {"10:00": 20}
    assert medians(fit(log, "--timezone", "Europe/Paris")) == {"16:00": 20}


@covers("calibrate", "--sheet")
def test_the_named_sheet_is_read(fit):
    book = workbook(*([["time", "wait"], ["2026-07-04 10:30", wait]] for wait in (20, 45)))
    assert medians(fit(book, "--sheet", "Sheet", name="log.xlsx")) == {"10:00": 20}
    assert medians(fit(book, "--sheet", "Sheet 1", name="log.xlsx")) == {"10:00": 45}


@covers("calibrate", "--days --hours --zeros")
def test_days_hours_and_zeros_can_be_chosen(fit):
    waits = {8: 0, 9: 0, 10: 20, 11: 30}
    rows = (f"2026-07-0{day} {hour}:30,{wait * (1 + (day > 3))}\n" for day in (3, 4, 5) for hour, wait in waits.items())
    log = "time,wait\n" + "".join(rows)  # from a Friday
    assert medians(fit(log, "--days", "mon-fri")) == {"10:00": 20, "11:00": 30}
    assert medians(fit(log, "--days", "Saturday,sun", "--hours", "11:00-13:00")) == {"11:00": 60, "12:00": None}
    assert medians(fit(log, "--zeros", "open", "--hours", "9-10")) == {"09:00": 0}
    assert "whole hours" in fit(log, "--hours", "9:30-11", code=2)


@covers("calibrate", "--date-column --status-column --closed --wait-unit --log-timezone")
def test_each_guess_about_a_column_can_be_set(fit):
    log = "a,b,time,c,wait\n2020-01-01,2026-07-04,14:30,ok,1200\n2020-01-01,2026-07-04,15:30,101,600\n"
    flags = ("--date-column", "b", "--status-column", "c", "--closed", "101", "--wait-unit", "seconds")
    found = fit(log, *flags, "--log-timezone", "UTC", "--timezone", "America/New_York")
    assert (medians(found), found["first_day"]) == ({"10:00": 20}, "2026-07-04")


@covers("calibrate", "--timed-column --wait-ratio --riders-column --riders-per")
def test_timed_waits_and_riders_can_be_named(fit):
    log = "time,wait,a,b\n2026-07-04 10:00,5,4,300\n2026-07-04 10:30,5,4,300\n"
    for per, riders in (("hour", 300), ("reading", 600)):
        found = fit(log, "--timed-column", "a", "--wait-ratio", "log", "--riders-column", "b", "--riders-per", per)
        assert found["rides"][0]["wait_ratio"] == 0.8
        assert found["hours"][0]["arrival_rate"] == approx(riders, rel=0.05)


@covers("calibrate", "--rides --layout --no-report")
def test_a_park_gets_a_table_to_fill_in_and_then_a_scenario_and_a_page(cli, write, folder):
    log = write("log.csv", "time,wait A,wait =<b>\n2026-07-04 10:30,20,\n2026-07-04 11:30,30,15\n")
    command = ("calibrate", log, "--layout", "wide", "--out", "park.yaml")
    assert "Wrote park_capacities.csv" in cli(*command, code=2).stderr
    table = folder / "park_capacities.csv"
    filled = table.read_text().replace(",,,", ",900,20,25%")
    table.write_text(filled)
    assert "left as it is" in cli(*command, code=2).stderr and table.read_text() == filled
    cli(*command, "--rides", table, "--no-report")
    assert not (folder / "park_fit.html").exists()
    found = cli(*command, "--rides", table, "--json").json
    park = load("park.yaml")
    assert park.model_dump(mode="json") == found["scenario"]
    assert [(each.name, each.running, each.current_offline_share) for each in park.rides] == [
        ("A", 1, 0.25),
        ("=<b>", (0, 1), 0.25),
    ]
    page = (folder / "park_fit.html").read_text("utf-8")
    assert page.count("<figure>") == 2 and "=&lt;b&gt;" in page and "<b>=<b>" not in page
    cli("solve", "park.yaml", "--no-simulate")
    fitted = folder / "park_fitted_rides.csv"
    fitted.write_text(fitted.read_text().replace("900", "950"))
    assert "park_fitted_rides.csv: this file exists" in cli(*command, "--rides", table, code=2).stderr


@covers("calibrate", "--verbose")
def test_verbose_shows_the_phases(cli, write):
    log = write("log.csv", "time,wait\n2026-07-04 10:30,20\n2026-07-04 11:30,30\n")
    said = cli("calibrate", log, "--capacity", 900, "--out", "park.yaml", "--no-report", "--verbose").stderr
    assert "Reading the log took" in said and "Fitting demand took" in said
