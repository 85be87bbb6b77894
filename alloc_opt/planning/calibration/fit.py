"""A day scenario fitted to a log of posted standby waits."""

import datetime as dt
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from alloc_opt.domain.plan import seat_share
from alloc_opt.domain.record import number
from alloc_opt.domain.schema import Day, Ride, Scenario
from alloc_opt.domain.tolerances import GRACE_MINUTES
from alloc_opt.errors import InputError, shown
from alloc_opt.inputs.keys import validated
from alloc_opt.inputs.logs.readings import LogOptions, read_log
from alloc_opt.inputs.text import tidy
from alloc_opt.planning.arguments import checked_alpha
from alloc_opt.planning.calibration.demand import fit_demand
from alloc_opt.planning.calibration.median_day import median_day
from alloc_opt.results.calibration import ASSUMED, FittedDay, FittedHour
from alloc_opt.results.findings import Code, Finding, about


def fitted_day(
    path: Path,
    options: LogOptions,
    first: dt.date | None,
    last: dt.date | None,
    capacity: float,
    alpha: float,
    seats: int | None,
    assumptions: Mapping[str, float],
) -> tuple[FittedDay, list[Finding]]:
    """The fit, whose warnings are the reader's notices, and what else there is to say of it."""
    given = dict(assumptions)
    if unknown := set(given) - set(ASSUMED):
        raise InputError(f"{shown(min(unknown))} is not an assumption; expected one of {', '.join(ASSUMED)}.")
    values: dict[str, object] = {"name": "Ride", "capacity": capacity, "arrival_rate": 1, "seats": seats}
    values |= ASSUMED | given | {"current_alpha": checked_alpha(alpha)}
    template = validated(Ride, values)
    if seat_share(alpha, seats or 0) < 0.01:
        raise InputError(
            f"At alpha {alpha:g} the standby line has next to no seats, so its wait says nothing about demand."
        )
    readings = read_log(path, options)
    day = median_day(readings, first, last)
    fit = fit_demand(template, alpha, day)

    name = tidy((readings.ride or path.stem).encode("utf-8", "replace").decode())[:500] or "Ride"
    mean = float(f"{max(fit.loads.mean(), 0.01) * capacity:.5g}")
    hours = Day(
        opens=f"{day.first_hour:02d}:00",
        demand=(fit.loads * capacity / mean).round(4).tolist(),
        max_late_minutes=GRACE_MINUTES,
    )
    fitted = validated(
        Ride,
        values
        | {
            "name": name,
            "arrival_rate": mean,
            "opening_queue": fit.opening_queue,
            "current_wait_minutes": fit.posted.tolist(),
        },
    )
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
    result = FittedDay(
        scenario=Scenario(name=name, rides=(fitted,), day=hours),
        log=path.name.encode("utf-8", "replace").decode(),
        days=day.days,
        hours=tuple(rows),
        mean_error=float(np.nanmean(misses / np.maximum(day.minutes, 1))),
        assumed=tuple(key for key in ASSUMED if key not in given),
        warnings=tuple(readings.notices),
    )
    return result, list(_findings(fitted, alpha, rows))


def date_of(flag: str, value: dt.date | str | None) -> dt.date | None:
    try:
        return dt.date.fromisoformat(value) if isinstance(value, str) else value
    except ValueError as error:
        raise InputError(f"{flag} is {shown(value)}; expected a date such as 2026-07-31.") from error


def _findings(ride: Ride, alpha: float, hours: list[FittedHour]) -> Iterator[Finding]:
    yield from about(Code.WAIT_UNEXPLAINED, (hour.start for hour in hours if not hour.explained))
    yield from about(Code.HOURS_UNREAD, (hour.start for hour in hours if not hour.readings))
    short = max(60 * (ride.seats or 1) / ride.capacity, 5)
    quiet = (hour.start for hour in hours if hour.median_wait_minutes is not None and hour.median_wait_minutes <= short)
    yield from about(Code.WAIT_TOO_SHORT, quiet)
    if (share := float(seat_share(alpha, ride.seats or 0))) < 0.98 * alpha:
        yield Finding.of(Code.FITTED_ON_WHOLE_SEATS, share, alpha)
