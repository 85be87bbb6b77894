"""A log's durations, times past midnight, bounds and counts."""

import datetime as dt
import io

import pytest
import xlsxwriter

from alloc_opt import InputError
from alloc_opt.inputs.logs.options import LogOptions
from alloc_opt.inputs.logs.readings import read_log
from tests.support.logs import COMET, hourly_medians, readings, text_table

EVENING = dict(zip(range(20, 28), COMET.values(), strict=True))


def formatted(header, rows, formats, from_1904=False):
    """A workbook with a number format for each column."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"date_1904": from_1904}) as book:
        sheet, styles = book.add_worksheet(), [book.add_format({"num_format": each}) for each in formats]
        sheet.write_row(0, 0, header)
        for number, row in enumerate(rows, 1):
            for column, (cell, style) in enumerate(zip(row, styles, strict=True)):
                sheet.write(number, column, cell, style)
    return out.getvalue()


def durations(header, style, days_a_minute, from_1904=False):
    rows = [(time, wait * days_a_minute) for time, wait in readings()]
    return formatted(["Time", header], rows, ["yyyy-mm-dd hh:mm", style], from_1904)


@pytest.mark.parametrize("header", ["Wait (mm:ss)", "Wait (hh:mm:ss)", "Wait", "wait_seconds"])
@pytest.mark.parametrize("style", ["[mm]:ss", "mm:ss"])
def test_a_true_duration_is_read_as_it_is(write, header, style):
    assert hourly_medians(write("log.xlsx", durations(header, style, 1 / 1440)))[0] == COMET


@pytest.mark.parametrize(("style", "from_1904"), [("[h]:mm:ss", False), ("h:mm", False), ("h:mm", True)])
def test_minutes_that_a_spreadsheet_took_for_hours_need_a_unit(write, style, from_1904):
    found, said = hourly_medians(write("log.xlsx", durations("Wait (mm:ss)", style, 1 / 24, from_1904)))
    assert found == COMET and "read as minutes and seconds" in said
    with pytest.raises(InputError, match="--wait-unit seconds"):
        hourly_medians(write("log.xlsx", durations("Wait", style, 1 / 24, from_1904)))


@pytest.mark.parametrize("form", ["{}:00", "{}:00.0", "{}:00:00", "0:{}:00", "0 days 00:{}:00"])
def test_durations_that_were_saved_as_text(write, form):
    rows = [(time, form.format(wait)) for time, wait in readings()]
    assert hourly_medians(write("log.csv", text_table([("Time", "Wait (mm:ss)"), *rows])))[0] == COMET


def test_a_duration_that_lost_its_format_is_refused(write):
    path = write("log.xlsx", durations("Wait (mm:ss)", "General", 1 / 1440))
    with pytest.raises(InputError, match="hardly seconds"):
        hourly_medians(path)
    assert hourly_medians(path, wait_unit="days")[0] == pytest.approx(COMET)


def filled_down(style, from_1904=False, calendar_dates=False):
    rows = [
        (dt.date(2026, 6, day + (calendar_dates and half >= 48)), half / 48, EVENING[half // 2])
        for day in (12, 13)
        for half in range(40, 56)
    ]
    return formatted(["Date", "Time", "Wait"], rows, ["yyyy-mm-dd", style, "0"], from_1904)


def exported(day_zero):
    rows = [
        (f"2026-06-{day}", day_zero + dt.timedelta(minutes=30 * half), EVENING[half // 2])
        for day in (12, 13)
        for half in range(40, 56)
    ]
    return text_table([("Date", "Time", "Wait"), *rows], ";")


@pytest.mark.parametrize(
    "content",
    [
        filled_down("hh:mm"),
        filled_down("[h]:mm"),
        filled_down("hh:mm", from_1904=True),
        filled_down("hh:mm", calendar_dates=True),
        filled_down("General"),
        *map(exported, (dt.datetime(1899, 12, 30), dt.datetime(1899, 12, 31), dt.datetime(1900, 1, 1), dt.timedelta())),
    ],
    ids=["times", "durations", "1904", "calendar dates", "numbers", "Sheets", "R", "pandas", "Python"],
)
def test_each_time_past_midnight_is_on_the_next_day(write, content):
    (own,) = read_log([write("log", content)], LogOptions()).rides.values()
    first = 86_400 * dt.date(2026, 6, 12).toordinal()
    assert (own.seconds - first).tolist() == [1800 * half for half in (*range(40, 56), *range(88, 104))]


@pytest.mark.parametrize(
    "form",
    [
        *("{} min or less", "{} Minutes or Less", "<{}", "<= {} min", "≤{}", "under {}", "Up to {} mins", "max. {}"),
        *("less than {} minutes", "{}+", "{}+ min", "{} min or more", "at least {}", "bis zu {} Min.", "{}分以内"),
    ],
)
def test_a_bound_is_read_as_its_number_with_a_notice(write, form):
    rows = [(time, "Comet", form.format(wait) if wait == 10 else f"{wait} min") for time, wait in readings()]
    found, said = hourly_medians(write("log.csv", text_table([("time", "ride", "wait"), *rows])))
    assert found == COMET and f"{form.format(10)!r} as 10 minutes" in said


def test_a_plain_wait_or_a_closed_ride_is_no_bound(write):
    rows = [(time, "under maintenance" if wait == 10 else f"about {wait}") for time, wait in readings()]
    assert "bounds" not in hourly_medians(write("log.csv", text_table([("time", "wait"), *rows])))[1]


@pytest.mark.parametrize("wait", ["wait_minutes", "value"])
@pytest.mark.parametrize(
    "count", ["rides_with_wait", "waitCount", "n_waits", "standby_guests", "Waiting (people)", "No. waiting"]
)
def test_a_count_is_never_taken_for_the_wait(write, count, wait):
    rows = [(time, "Comet", 12, minutes) for time, minutes in readings()]
    assert hourly_medians(write("log.csv", text_table([("time", "ride", count, wait), *rows])))[0] == COMET
