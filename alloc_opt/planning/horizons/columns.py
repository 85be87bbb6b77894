"""Arrays of figures as the fields of result records."""

from collections.abc import Mapping

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.measures import REPORTED
from alloc_opt.domain.plan import seats_for_standby
from alloc_opt.domain.prediction import Prediction
from alloc_opt.domain.record import number


def decisions_and_measures(prediction: Prediction) -> dict[str, Array]:
    """Each field that a ride in steady state and a period of a day both have, in the plan's shape."""
    seats, plan = prediction.rates.rides.seats, prediction.plan
    inline_seats = np.where(seats > 0, seats_for_standby(plan.alpha, seats), np.nan)
    measures = {name: prediction.reported(name) for name in REPORTED if name in prediction.rates.known}
    return plan.by_field(prediction.park.decisions) | {"inline_seats": inline_seats} | measures


def rows(columns: Mapping[str, Array]) -> list[dict[str, float | None]]:
    """A row for each item, with None for NaN."""
    lists = (map(number, column.tolist()) for column in columns.values())
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]
