"""`calibrate`."""

import datetime as dt
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import get_args

from alloc_opt.domain.rules import TIMED_PASSES
from alloc_opt.domain.schema import SchemeName
from alloc_opt.errors import InputError, shown
from alloc_opt.inputs.logs.options import LAYOUTS, MINUTES_IN, LogOptions, one_of, zone_of
from alloc_opt.planning.arguments import checked_alpha
from alloc_opt.planning.calibration.calibrate import calibrated
from alloc_opt.planning.calibration.choices import Choices, date_of, hours_of, ratio_of, weekdays_of
from alloc_opt.report.files.fitted_scenario import Calibration
from alloc_opt.report.sentences.findings import sentence
from alloc_opt.results.calibration import ASSUMED, ASSUMED_OF_DAY
from alloc_opt.runtime.interrupts import interruptible
from alloc_opt.runtime.progress import Progress, silent

PathLike = str | os.PathLike[str]


@interruptible
def calibrate(
    log: PathLike | Iterable[PathLike],
    capacity: float | None = None,
    alpha: float | None = None,
    *,
    seats: int | None = None,
    ride: str | None = None,
    rides: PathLike | None = None,
    from_date: dt.date | str | None = None,
    to_date: dt.date | str | None = None,
    days: str | Iterable[str] | None = None,
    hours: str | Iterable[str] = (),
    assumptions: Mapping[str, float] | None = None,
    wait_ratio: float | str | None = None,
    scheme: str | None = None,
    layout: str | None = None,
    time_column: str | None = None,
    date_column: str | None = None,
    wait_column: str | None = None,
    ride_column: str | None = None,
    status_column: str | None = None,
    timed_column: str | None = None,
    riders_column: str | None = None,
    wait_unit: str | None = None,
    riders_per: str | None = None,
    closed: str | Iterable[str] = (),
    zeros: str | None = None,
    date_order: str | None = None,
    timezone: str | None = None,
    log_timezone: str | None = None,
    sheet: str | None = None,
    progress: Progress = silent,
) -> Calibration:
    """A day scenario whose demand reproduces the log's median day, for one ride or for those of the table `rides`.

    `log` is a file, a folder, or several. `capacity`, `alpha` and `seats` are for rides that have none in the table.
    `assumptions` sets the keys that a log cannot show, such as `abandonment_rate` and the costs, and with timed passes
    `pass_price`, `hour_value`, `pass_user_share` and `choice_sharpness`. The other
    arguments are the command's flags. The result has the `scenario`, the fit of its `rides`, and `to_yaml()`.
    """
    known, of_rides = (*ASSUMED, "pass_price", *ASSUMED_OF_DAY), dict(assumptions or {})
    if unknown := set(of_rides) - set(known):
        raise InputError(f"{shown(min(unknown))} is not an assumption; expected one of {', '.join(known)}.")
    of_day: dict[str, float | str] = {key: of_rides.pop(key) for key in ASSUMED_OF_DAY if key in of_rides}
    if one_of("--scheme", scheme, get_args(SchemeName)) == TIMED_PASSES:
        of_day["scheme"] = TIMED_PASSES
    given = {"capacity": capacity, "seats": seats, "current_alpha": None if alpha is None else checked_alpha(alpha)}
    defaults = {key: value for key, value in given.items() if value is not None} | of_rides
    choices = Choices(
        date_of("--from", from_date),
        date_of("--to", to_date),
        weekdays_of(days),
        hours_of(hours),
        one_of("--zeros", zeros, ("open", "closed")),
        one_of("--riders-per", riders_per, ("hour", "reading", "total")),
        ratio_of(wait_ratio),
        of_day,
    )
    headers = (time_column, date_column, wait_column, ride_column, status_column, timed_column, riders_column)
    named = zip(("time", "date", "wait", "ride", "status", "timed", "riders"), headers, strict=True)
    options = LogOptions(
        columns={role: header for role, header in named if header is not None},
        layout=one_of("--layout", layout, LAYOUTS),
        wait_unit=one_of("--wait-unit", wait_unit, tuple(MINUTES_IN)),
        closed=tuple(closed.split(",") if isinstance(closed, str) else closed),
        date_order=one_of("--date-order", date_order, ("mdy", "dmy")),
        timezone=zone_of("--timezone", timezone),
        log_timezone=zone_of("--log-timezone", log_timezone),
        sheet=sheet,
        dates_matter=bool(choices.first or choices.last or choices.weekdays),
    )
    paths = [Path(log)] if isinstance(log, str | os.PathLike) else list(map(Path, log))
    table = None if rides is None else Path(rides)
    fitted, findings = calibrated(paths, options, choices, ride, table, defaults, progress)
    return Calibration(**dict(fitted) | {"warnings": (*fitted.notes, *map(sentence, findings))})
