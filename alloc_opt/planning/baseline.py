"""What overrides do to today's split, which a saving is stated against."""

import math

import numpy as np

from alloc_opt.domain.prediction import Prediction
from alloc_opt.planning.horizons.base import Horizon
from alloc_opt.results.plan import WithoutOverrides


def without_overrides(horizon: Horizon, current_cost: float) -> WithoutOverrides | None:
    """None if they leave today's cost as it was, or if the file alone gives none to compare with."""
    scenario = horizon.scenario.source.without_overrides
    filed = horizon.for_scenario(scenario) if scenario else None
    if filed is None or not np.isfinite(filed.today.alpha).all():
        return None
    today = Prediction(filed.park, filed.today)
    if not math.isfinite(today.cost) or math.isclose(today.cost, current_cost, rel_tol=1e-9):
        return None
    guests = filed.guests(today)
    return WithoutOverrides(
        current_cost=today.cost,
        wishes=guests.wishes if guests else None,
        current_cost_with_same_wishes=horizon.park.cost_with_wishes_of(filed.park, horizon.today),
    )
