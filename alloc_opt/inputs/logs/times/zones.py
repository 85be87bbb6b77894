"""Time zones: the one that a log names, their offsets, and which of them a scraper's clock is in."""

import datetime as dt
from contextlib import suppress
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from alloc_opt.domain.arrays import Array, Indices
from alloc_opt.errors import InputError, listed
from alloc_opt.inputs.logs.dates import DAY
from alloc_opt.inputs.logs.options import zone_of
from alloc_opt.inputs.logs.sheet import Column, Sheet

_UNIX_DAY = dt.date(1970, 1, 1).toordinal()


def zone_in(sheet: Sheet, column: Column | None) -> ZoneInfo | None:
    """The one that a column names, such as America/New_York."""
    zones = list[ZoneInfo]()
    for cell in column.cells[1:] if column else ():
        with suppress(InputError):
            zones += filter(None, [zone_of("", str(cell).strip())])
    seasons = [dt.datetime(2026, month, 1) for month in (1, 7)]
    if len({tuple(map(zone.utcoffset, seasons)) for zone in zones}) > 1:
        raise InputError(
            f"{sheet.labels[0]}: the log names the time zones {listed([zone.key for zone in zones])}. Name "
            "the park's with --timezone."
        )
    return zones[0] if zones else None


def offset_between(gaps: Array | Indices) -> Indices:
    """The seconds between two zones, from those between their times of day. It lies within -11 and 13 hours."""
    return (900 * np.round(gaps / 900).astype(np.int64) + 11 * 3600 - 900) % DAY - 11 * 3600 + 900


class Lags(NamedTuple):
    """The seconds from a feed's stamps to the times of fetching, if those are in UTC and if they are local."""

    utc: Indices
    local: Indices | None  # None if the park's zone is not known


def follow_closely(lags: Indices | None) -> bool:
    """Whether no reading was fetched before its change, and some within the hour after. Clocks differ a little."""
    return lags is not None and bool(-600 <= lags.min() < 3000)


def utc_offsets(seconds: Indices, zone: ZoneInfo, local: bool) -> Indices:
    """The zone's offset from UTC at each time, which is on its own clock if `local` and otherwise in UTC."""
    quarters, which = np.unique(seconds // 900, return_inverse=True)
    since_1970 = np.clip(900 * quarters - DAY * _UNIX_DAY, 0, 2**33).tolist()
    starts = (dt.datetime.fromtimestamp(each, dt.UTC) for each in since_1970)
    zoned = (start.replace(tzinfo=zone) if local else start.astimezone(zone) for start in starts)
    return np.array([(each.utcoffset() or dt.timedelta()).total_seconds() for each in zoned], np.int64)[which]
