"""Does a plan's saving hold on days when rides break down? Only the simulator can say."""

import math

from alloc_opt.domain.plan import Plan
from alloc_opt.planning.arguments import Effort
from alloc_opt.planning.horizons.day import DayHorizon
from alloc_opt.simulate import rounds
from alloc_opt.simulate.estimates import Estimate, mean_of
from alloc_opt.simulate.experiment import Costs
from alloc_opt.simulate.park.experiment import affordable_days, park_costs
from alloc_opt.simulate.park.replica import ParkRun
from alloc_opt.simulate.replica import Breakdowns

_SHARE = 1 / 3  # of the cross-check's effort
_MOST_DAYS = 400


def saving_with_breakdowns(horizon: DayHorizon, plan: Plan, today: Plan, effort: Effort) -> Estimate:
    """Today's simulated cost less the plan's, on the same days and the same breakdowns.

    It is NaN if the park has no guests, or too many to simulate. Both plans must have an α for every ride.
    """
    rides, runs = horizon.scenario.rides, [_run(horizon, each) for each in (plan, today)]
    if not all(run.is_feasible for run in runs):
        return Estimate(math.nan, math.nan)
    if effort.arrivals:
        days = effort.arrivals * len(rides) / runs[0].wishes_per_day
    else:
        days = min(affordable_days(runs, _effort(horizon)), _MOST_DAYS)
    costs = list(map(Costs.of, rides))
    planned, current = park_costs(runs, costs, days, effort.seed, effort.jobs, effort.progress)
    return mean_of(current - planned)


def _run(horizon: DayHorizon, plan: Plan) -> ParkRun:
    rides = horizon.scenario.rides
    breakdowns = tuple(Breakdowns(ride.breakdowns_per_day, ride.breakdown_minutes / 60) for ride in rides)
    return ParkRun(tuple(horizon.run(plan, index) for index in range(len(rides))), horizon.crowd, breakdowns)


def _effort(horizon: DayHorizon) -> float:
    return _SHARE * rounds.default_effort(len(horizon.scenario.rides), True)
