"""Each ride's result for a day: its periods, and their sums and means."""

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.measures import REPORTED, Measure
from alloc_opt.domain.prediction import Prediction
from alloc_opt.domain.schema import Day
from alloc_opt.planning.horizons.columns import decisions_and_measures, rows
from alloc_opt.queueing.day.park import DayPark
from alloc_opt.results.plan import PeriodResult, RideResult


def day_rides(day: Day, park: DayPark, prediction: Prediction) -> list[RideResult]:
    hourly, hours, starts = decisions_and_measures(prediction), park.clock.period_hours, day.starts()
    alpha, path = prediction.plan.alpha, park.path(prediction.plan)
    after = path.after_close
    constant = (alpha == alpha[:, :1]).all(axis=1)
    whole = {name: _over_day(measure, hourly[name], park, alpha) for name, measure in REPORTED.items()} | {
        "alpha": np.where(constant, alpha[:, 0], alpha.mean(axis=1)),
        "inline_seats": np.where(constant, hourly["inline_seats"][:, 0], np.nan),
        "extra_capacity": prediction.plan.extra.mean(axis=1),
        "cost": prediction.costs,
        "after_close_cost": after.cost,
    }
    whole["abandonments"] += np.where((alpha < 1).any(axis=1), np.maximum(after.abandonments, 0), 0)
    whole["riders"] += np.maximum(path.left_at_closing - after.abandonments, 0)
    hourly |= {"arrival_rate": park.arrivals, "passes": hours * hourly["offline_seats"]}

    def periods(ride: int) -> list[PeriodResult]:
        found = rows({key: column[ride] for key, column in hourly.items()})
        return [PeriodResult.model_validate({"start": start, **row}) for start, row in zip(starts, found, strict=True)]

    return [
        RideResult.model_validate({"name": name, "periods": periods(index), **row})
        for index, (name, row) in enumerate(zip(park.names, rows(whole), strict=True))
    ]


@np.errstate(invalid="ignore")  # a line that is closed all day
def _over_day(measure: Measure, hourly: Array, park: DayPark, alpha: Array) -> Array:
    if measure.over_day == "sum":
        return park.clock.period_hours * hourly.sum(axis=1)
    if measure.over_day == "mean":
        return hourly.mean(axis=1)
    # A period counts for a line by its demand and by the line's share of seats.
    weights = (alpha if measure.over_day == "inline" else 1 - alpha) * (park.arrivals + 1e-9)
    total = weights.sum(axis=1)
    return np.where(total > 0, np.nansum(hourly * weights, axis=1) / total, measure.when_closed)
