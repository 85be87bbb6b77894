"""A day scenario fitted to a log of posted standby waits."""

import datetime as dt
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from alloc_opt.errors import InputError, shown
from alloc_opt.planning.calibration import ASSUMED, Calibration, FittedHour
from alloc_opt.planning.demand_fit import fit_demand, seat_share
from alloc_opt.planning.given import checked_alpha
from alloc_opt.planning.median_day import median_day
from alloc_opt.planning.record import number
from alloc_opt.planning.words import listed, percent
from alloc_opt.scenario.keys import validated
from alloc_opt.scenario.log import LogOptions, read_log
from alloc_opt.scenario.schema import Day, Ride, Scenario
from alloc_opt.scenario.text import tidy


def calibrate(
    log: str | os.PathLike[str],
    capacity: float,
    alpha: float,
    *,
    seats: int | None = None,
    ride: str | None = None,
    from_date: dt.date | str | None = None,
    to_date: dt.date | str | None = None,
    assumptions: Mapping[str, float] | None = None,
    time_column: str | None = None,
    wait_column: str | None = None,
    ride_column: str | None = None,
    date_order: str | None = None,
    timezone: str | None = None,
    sheet: str | None = None,
) -> Calibration:
    """The hourly demand and opening queue that reproduce the log's median day, for a ride run at `alpha`.

    `assumptions` sets the ride keys that a log cannot show, such as `abandonment_rate` and the costs.
    The result has the `scenario`, the fit by hour, and `to_yaml()`.
    """
    path, given = Path(log), dict(assumptions or {})
    if unknown := set(given) - set(ASSUMED):
        raise InputError(f"{shown(min(unknown))} is not an assumption; expected one of {', '.join(ASSUMED)}.")
    values: dict[str, Any] = {"name": "Ride", "capacity": capacity, "arrival_rate": 1, "seats": seats}
    values |= ASSUMED | given | {"current_alpha": checked_alpha(alpha)}
    template = validated(Ride, values)
    if seat_share(alpha, seats) < 0.01:
        raise InputError(
            f"At alpha {alpha:g} the standby line has next to no seats, so its wait says nothing about demand."
        )
    first, last = _date("--from", from_date), _date("--to", to_date)
    named = {"time": time_column, "wait": wait_column, "ride": ride_column}
    columns = {role: header for role, header in named.items() if header is not None}
    readings = read_log(path, LogOptions(ride, columns, date_order, timezone, sheet, bool(first or last)))
    day = median_day(readings, first, last)
    fit = fit_demand(template, alpha, day)

    name = tidy((readings.ride or path.stem).encode("utf-8", "replace").decode())[:500] or "Ride"
    mean = float(f"{max(fit.loads.mean(), 0.01) * capacity:.5g}")
    hours = Day(opens=f"{day.first_hour:02d}:00", demand=(fit.loads * capacity / mean).round(4).tolist())
    fitted = validated(Ride, values | {"name": name, "arrival_rate": mean, "opening_queue": fit.opening_queue})
    misses = np.abs(fit.minutes - day.minutes)
    rows = [
        FittedHour(
            start=start,
            readings=day.readings[index],
            median_wait_minutes=number(day.minutes[index]),
            fitted_wait_minutes=fit.minutes[index],
            arrival_rate=mean * hours.demand[index],
            explained=not misses[index] > max(0.1 * day.minutes[index], 2),
        )
        for index, start in enumerate(hours.starts())
    ]
    return Calibration(
        scenario=Scenario(name=name, rides=(fitted,), day=hours),
        log=path.name.encode("utf-8", "replace").decode(),
        days=day.days,
        hours=tuple(rows),
        mean_error=float(np.nanmean(misses / np.maximum(day.minutes, 1))),
        assumed=tuple(key for key in ASSUMED if key not in given),
        warnings=(*readings.notices, *_warnings(fitted, alpha, rows)),
    )


def _date(flag: str, value: dt.date | str | None) -> dt.date | None:
    try:
        return dt.date.fromisoformat(value) if isinstance(value, str) else value
    except ValueError as error:
        raise InputError(f"{flag} is {shown(value)}; expected a date such as 2026-07-31.") from error


def _warnings(ride: Ride, alpha: float, hours: list[FittedHour]) -> Iterator[str]:
    if unexplained := [hour.start for hour in hours if not hour.explained]:
        yield (
            f"No demand explains the wait at {listed(unexplained, 8)}: it changes faster than this capacity, α and "
            "no-show rate allow. The sign may be padded, or the ride may run differently then."
        )
    if missing := [hour.start for hour in hours if not hour.readings]:
        yield f"There is no reading at {listed(missing, 8)}, so demand there only joins up the hours around it."
    short = max(60 * (ride.seats or 1) / ride.capacity, 5)
    if quiet := [
        hour.start for hour in hours if hour.median_wait_minutes is not None and hour.median_wait_minutes <= short
    ]:
        yield f"The wait at {listed(quiet, 8)} is too short to pin demand down; it may be far lower than fitted."
    share = seat_share(alpha, ride.seats)
    if share < 0.98 * alpha:
        yield (
            f"A train gives the standby line {round(share * (ride.seats or 0))} of {ride.seats} seats, which is "
            f"{percent(share)} and not {percent(alpha)}. The fit allows for that, as the simulation does."
        )
