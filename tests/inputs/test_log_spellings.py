"""A log that is saved or typed in another way gives the same readings."""

import datetime as dt
import json

import numpy as np
import pytest

from alloc_opt import InputError
from alloc_opt.inputs.logs.options import LogOptions
from alloc_opt.inputs.logs.readings import read_log
from alloc_opt.inputs.names import name_key
from tests.inputs.test_tables import workbook
from tests.support.logs import COMET, hourly_medians, json_lines, readings, text_table, themeparks_reply
from tests.support.logs import Row as Reading

DATES = ("%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%m/%d/%y", "%d-%b-%y", "%B %d, %Y", "%a %d %b %Y")
CLOCKS = ("%H:%M", "%H:%M:%S", "%H:%M:%S.000", "%I:%M %p", "%I:%M:%S%p", "%Hh%M")
ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
# The time, the ride, its wait or None while it is closed, and its riders. Every date could have either order.
TRUTH = [
    (time - dt.timedelta(9), ride, wait and wait + extra, 1100 + time.hour)
    for time, wait in readings({9: None} | COMET)
    for ride, extra in (("Comet", 0), ("Café Olé", 2.5))
]


def respelt(seed):
    """The bytes of a table, a workbook, JSON or JSON Lines."""
    generator = np.random.default_rng(seed)

    def pick(*choices):
        return choices[generator.integers(len(choices))]

    case, when = pick(str, str.upper, str.lower, str.title), f"{pick(*DATES)} {pick(*CLOCKS)}"
    marks, padding = str.maketrans(pick(",.", ".,"), ",."), pick("{}", " {} ")
    table = [[case(header) for header in ("time", "ride", "status", "wait", "riders")]]
    for time, ride, wait, riders in TRUTH:
        texts = (f"{time:{when}}", ride, "open" if wait else "closed", f"{wait or 0:.1f}".translate(marks))
        table.append([padding.format(case(text)) for text in (*texts, f"{riders:,}".translate(marks))])
    order = generator.permutation(5)
    header, *rows = ([row[place] for place in order] for row in table)
    if seed % 4 == 0:
        return workbook([header, *rows])
    records = [dict(zip(header, row, strict=True)) for row in rows]
    text = (
        text_table([header, *rows], pick(*",;\t|")),
        json.dumps({case("readings"): records}, ensure_ascii=False, indent=1),
        json_lines(records),
    )[seed % 4 - 1]
    return text.replace("\n", pick("\n", "\r\n", "\r")).encode(pick(*ENCODINGS))


@pytest.mark.parametrize("seed", range(20))
def test_any_separator_encoding_case_and_date_gives_the_same_readings(write, seed):
    log = read_log([write("log", respelt(seed))], LogOptions())
    found = {
        (dt.datetime.min + dt.timedelta(-1, seconds), name_key(name), minutes if minutes >= 0 else None, riders)
        for name, own in log.rides.items()
        for seconds, minutes, riders in zip(own.seconds.tolist(), own.minutes, own.riders, strict=True)
    }
    assert found == {(time, name_key(ride), wait, riders) for time, ride, wait, riders in TRUTH}


def test_a_feeds_keywords_may_be_in_any_case(write):
    replies = json_lines(themeparks_reply(time, [Reading(time, "Comet", wait)]) for time, wait in readings())
    assert hourly_medians(write("log.jsonl", replies.replace("ATTRACTION", "Attraction")))[0] == COMET


def test_an_unknown_status_means_the_same_in_any_case(write):
    rows = [(time, "GREEN" if time.hour == 10 else "green", wait - 10) for time, wait in readings()]
    found, _ = hourly_medians(write("log.csv", text_table([("time", "status", "wait"), *rows])))
    assert found == {hour: wait - 10 for hour, wait in COMET.items()}


def test_the_header_is_found_above_rows_with_no_wait(write):
    rows = [(wait, wait and 5, time, "checked") for time, wait in readings({8: "", 9: ""} | COMET)]
    assert hourly_medians(write("log.csv", text_table([("Comet", "Kite", "time", "note"), *rows])))[0] == COMET


def test_an_evening_is_not_taken_for_the_morning_in_silence(write):
    def saved(morning, evening):
        times = [time for time, _ in readings(dict.fromkeys(range(9, 22)))]
        rows = [(f"{time:%Y-%m-%d %I:%M} {evening if time.hour > 11 else morning}", 20) for time in times]
        return write("log.csv", text_table([("time", "wait"), *rows]))

    assert list(hourly_medians(saved("a. m.", "p. m."))[0]) == list(range(9, 22))
    assert "add AM or PM" in hourly_medians(saved("", ""))[1]
    with pytest.raises(InputError, match="cell A2: The time is"):
        hourly_medians(saved("fm", "em"))


def test_seconds_may_have_a_point_between_thousands(write):
    rows = [(time, f"{60 * wait:,}".replace(",", ".")) for time, wait in readings()]
    assert hourly_medians(write("log.csv", text_table([("time", "wait (s)"), *rows], ";")))[0] == pytest.approx(COMET)
