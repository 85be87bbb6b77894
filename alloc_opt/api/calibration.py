"""`calibrate`."""

import datetime as dt
import os
from collections.abc import Mapping
from pathlib import Path

from alloc_opt.inputs.logs.readings import LogOptions
from alloc_opt.planning.calibration.fit import date_of, fitted_day
from alloc_opt.report.calibration import Calibration
from alloc_opt.report.sentences.findings import sentence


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
    first, last = date_of("--from", from_date), date_of("--to", to_date)
    named = {"time": time_column, "wait": wait_column, "ride": ride_column}
    columns = {role: header for role, header in named.items() if header is not None}
    options = LogOptions(ride, columns, date_order, timezone, sheet, bool(first or last))
    fitted, findings = fitted_day(Path(log), options, first, last, capacity, alpha, seats, assumptions or {})
    return Calibration(**dict(fitted) | {"warnings": (*fitted.warnings, *map(sentence, findings))})
