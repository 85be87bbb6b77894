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
