"""Wait logs of known parks, in many layouts."""

import datetime as dt
import json
from typing import NamedTuple

import numpy as np
import pandas as pd

from alloc_opt.inputs.logs.options import LogOptions
from alloc_opt.inputs.logs.readings import read_log
from alloc_opt.planning.calibration.given_rides import one_ride
from alloc_opt.simulate.books import layout as at
from alloc_opt.simulate.lone.replica import Replica
from alloc_opt.simulate.run import Period, Run, System
from tests.inputs.test_tables import workbook

MAY_4 = dt.datetime(2026, 5, 4)  # a Monday, when New York is four hours behind UTC
NAMES = ("Comet", "Café Olé™", "Kite, the Ride")


class Row(NamedTuple):
    time: dt.datetime
    ride: str
    wait: int | None  # None while it is closed


def known_park(days=3):
    """Every quarter of an hour from 08:00 to 17:45. The second ride opens late, and the third closes early."""
    generator, rows = np.random.default_rng(0), []
    for day in range(days):
        for quarter in range(32, 72):
            time, hour = MAY_4 + dt.timedelta(days=day, minutes=15 * quarter), quarter // 4
            for name, hours, peak in zip(NAMES, (range(10, 16), range(11, 16), range(10, 14)), (12, 8, 5), strict=True):
                wait = 5 * int(max(peak - abs(hour - 13) * 2, 2) + generator.integers(3))
                rows.append(Row(time, name, wait if hour in hours else None))
    return rows


def text_table(rows, delimiter=","):
    return "".join(
        delimiter.join(f'"{cell}"' if delimiter in str(cell) else str(cell) for cell in row) + "\n" for row in rows
    )


# Each gives the headers and the cells of a time.
TIMES = {
    "iso": (["Timestamp"], lambda t: [f"{t:%Y-%m-%dT%H:%M:%S}"]),
    "unknown": (["Gemessen"], lambda t: [f"{t:%Y-%m-%d %H:%M}"]),
    "two": (["Date", "Interval start"], lambda t: [f"{t:%b %d, %Y}", f"{t:%I:%M %p}"]),
    "interval": (["Day", "Slot"], lambda t: [f"{t:%Y/%m/%d}", f"{t:%H:%M}-{t + dt.timedelta(minutes=15):%H:%M}"]),
    "parts": (["year", "month", "day", "hour", "minute"], lambda t: [t.year, t.month, t.day, t.hour, t.minute]),
    "hhmm": (["date", "time"], lambda t: [f"{t:%Y%m%d}", f"{t:%H%M}"]),
    "utc": (["time_utc"], lambda t: [f"{t + dt.timedelta(hours=4):%Y-%m-%d %H:%M}"]),
    "unix": (["ts"], lambda t: [round(t.replace(tzinfo=dt.UTC).timestamp()) + 4 * 3600]),
}
WAITS = {
    "Wait": lambda w: w,
    "Wartezeit": lambda w: f"{w} Min.",
    "wait_seconds": lambda w: 60 * w,
    "Reading": lambda w: f"{w // 60}h {w % 60}m",
    "posted wait": lambda w: f"{w // 60}:{w % 60:02d}",
}
STATUSES = (
    ("status", "OPERATING", "CLOSED"),
    ("abierta", "True", "False"),
    ("x", "Ouvert", "Fermé"),
    ("is_closed", 0, 1),
)


def _pick(generator, choices):
    return list(choices)[generator.integers(len(choices))]


def _long(rows, generator):
    (headers, time), header = TIMES[_pick(generator, TIMES)], _pick(generator, WAITS)
    closed, status = _pick(generator, ["", -999, "Closed", 0, "absent", *STATUSES]), ()
    if isinstance(closed, tuple):
        status, closed = closed, 0
    table = [[*headers, _pick(generator, ["Ride", "unit_description", "atracción"]), header, *status[:1]]]
    for row in (rows[index] for index in generator.permutation(len(rows))):
        if row.wait or closed != "absent":
            state = status[1:2] if row.wait else status[2:]
            table.append([*time(row.time), row.ride, WAITS[header](row.wait) if row.wait else closed, *state])
    order = generator.permutation(len(table[0]))
    return [[row[place] for place in order] for row in table]


def _by_time(rows):
    found = {}
    for row in rows:
        found.setdefault(row.time, []).append(row)
    return found


def _wide(rows, generator):
    (headers, time), closed = TIMES[_pick(generator, TIMES)], _pick(generator, ["", "closed", 0])
    title = _pick(generator, ["{}", "{} wait (min)"])
    body = ([*time(when), *(row.wait or closed for row in some)] for when, some in _by_time(rows).items())
    return [[*headers, *map(title.format, NAMES)], *body]


def _across(rows, generator):
    clock, days = _pick(generator, ["{:%H:%M}", "{:%I:%M %p}"]), {}
    for row in rows:
        days.setdefault((f"{row.time:%Y-%m-%d}", row.ride), []).append(row.wait or "")
    return [
        ["Date", "", *dict.fromkeys(clock.format(row.time) for row in rows)],
        *([*key, *waits] for key, waits in days.items()),
    ]


def _utc(time):
    return f"{time + dt.timedelta(hours=4):%Y-%m-%dT%H:%M:%S}.000Z"


def queue_times_reply(time, rows):
    rides = [
        {
            "id": number,
            "name": row.ride,
            "is_open": bool(row.wait),
            "wait_time": row.wait or 0,
            "last_updated": _utc(time),
        }
        for number, row in enumerate(rows)
    ]
    return {"lands": [{"id": 1, "name": "North", "rides": rides[1:]}], "rides": rides[:1]}


def themeparks_reply(time, rows):
    """Only the first ride has changed just now."""
    live = [
        {
            "id": str(number),
            "name": row.ride,
            "entityType": "ATTRACTION",
            "status": "OPERATING" if row.wait else "CLOSED",
            "lastUpdated": _utc(time - dt.timedelta(minutes=70 * number)),
            "queue": {"STANDBY": {"waitTime": row.wait}, "SINGLE_RIDER": {"waitTime": 1}},
            "forecast": [{"time": _utc(time), "waitTime": 200}],
        }
        for number, row in enumerate(rows)
    ]
    show = {"name": "Parade", "entityType": "SHOW", "status": "OPERATING", "lastUpdated": _utc(time)}
    return {"name": "Park", "entityType": "PARK", "timezone": "America/New_York", "liveData": [*live, show]}


def _json(documents, generator):
    if generator.integers(2):
        return json.dumps(documents, indent=_pick(generator, [None, 1]))
    return "".join(json.dumps(each) + "\n" for each in documents)


def write_randomly(rows, folder, seed):
    """As files in the folder. The times are New York's, or in UTC."""
    generator = np.random.default_rng(seed)
    folder.mkdir()
    if seed % 6 == 5:
        reply = (queue_times_reply, themeparks_reply)[seed // 6 % 2]
        replies = [reply(time, some) for time, some in _by_time(rows).items()]
        size = _pick(generator, [1, 50])
        for start in range(0, len(replies), size):
            some = replies[start : start + size]
            (folder / f"{start}.json").write_text(json.dumps(some[0]) if size == 1 else _json(some, generator))
        return
    header, *body = (_long, _long, _long, _wide, _across)[seed % 6](rows, generator)
    for number, part in enumerate(np.array_split(np.array(body, object), generator.integers(1, 3))):
        table, kind = [header, *part.tolist()], _pick(generator, ["csv", "csv", "xlsx", "json"])
        if kind == "json" and seed % 6 < 4:
            content = _json([dict(zip(header, row, strict=True)) for row in table[1:]], generator).encode()
        elif kind == "xlsx":
            content = workbook([["Our waits"], [], *table])
        else:
            kind, encoding = "csv", _pick(generator, ["utf-8", "utf-8-sig", "utf-16"])
            content = text_table(table, _pick(generator, ",;\t")).encode(encoding)
        (folder / f"{number}.{kind}").write_bytes(content)


def simulated_ride(wishes, capacity, alpha, seats, opening, days, seed):
    """For each day and five minutes: the posted standby wait, and the guests who joined and who rode, an hour."""
    periods = tuple(Period(float(rate), float(capacity), alpha) for rate in wishes for _ in range(12))
    found = []
    for day in range(days):
        replica = Replica(
            Run(System(seats, 0.25, 1.0, 1.0, 1.0, 0.0, 60.0), periods, 1 / 12, opening), (seed, day), False
        )
        list(replica.extend(1))
        tally = 12 * replica.tally[:-1]
        found.append(
            [
                60 * tally[:, at.INLINE, at.AREA] / (capacity * alpha),
                *(tally[:, :, what].sum(axis=1) for what in (at.JOINED, at.SERVED)),
            ]
        )
    return np.swapaxes(found, 0, 1)


# What the signs posted in each hour of the made-up logs of `readings`
COMET = {10: 10, 11: 20, 12: 35, 13: 45, 14: 45, 15: 40, 16: 30, 17: 20}
RAPIDS = {10: 15, 11: 40, 12: 60, 13: 70, 14: 70, 15: 60, 16: 50, 17: 30}


def readings(waits=COMET, days=2):
    """The time and the wait, at 10 and 40 minutes past each hour from 12 June 2026."""
    return [
        (dt.datetime(2026, 6, 12 + day) + dt.timedelta(hours=hour, minutes=minute), wait)
        for day in range(days)
        for hour, wait in waits.items()
        for minute in (10, 40)
    ]


def json_lines(documents):
    return "".join(json.dumps(each, default=str) + "\n" for each in documents)


def hourly_medians(path, ride="Comet", **options):
    """A ride's median wait in each hour that has readings, and the notices. No demand is fitted, which is quicker."""
    log = read_log([path], LogOptions(wanted=(ride,), **options))
    own = log.rides[one_ride(log, ride, "")[0]]
    own = own.only(own.posted)
    return dict(pd.Series(own.minutes).groupby(own.seconds // 3600 % 24).median()), " ".join(log.notices)
