"""What to go and measure: the inputs whose error would make the plan the wrong one.

An input can move the cost a lot and still leave the best plan where it is. What a measurement is worth
is the regret of keeping the plan when the input turns out different.
"""

import numpy as np

from alloc_opt.domain.prediction import Prediction
from alloc_opt.inputs.keys import Change, Key
from alloc_opt.optimize.solution import Solution
from alloc_opt.planning.horizons.base import Horizon
from alloc_opt.planning.sensitivity.elasticities import step_of
from alloc_opt.planning.sensitivity.resolving.points import Point, mean_alpha
from alloc_opt.planning.sensitivity.resolving.runner import Runner
from alloc_opt.results.sensitivity import Doubt

# Assumptions: how far off each input may be, as a share of it. Also the default ranges of --sobol.
ASSUMED_ERRORS = {
    "arrival_rate": 0.02,
    "abandonment_rate": 0.5,
    "abandonment_cost": 0.5,
    "inline_holding_cost": 0.5,
    "offline_holding_cost": 0.5,
    "inline_wait_cost": 0.5,
    "tolerated_wait_minutes": 0.5,
    "missed_ride_cost": 0.5,
}
_DAY_ERRORS = {
    "retry_share": 0.5,
    "attendance": 0.15,
    "pass_user_share": 0.25,
    "hour_value": 0.5,
    "choice_sharpness": 0.5,
}
_SHARES = ("retry_share", "pass_user_share")
_EFFORT = 2600  # in `Runner.effort`: every ride of a 12-ride park


def assumed_errors(horizon: Horizon) -> dict[Key, float]:
    """For each doubtful input that the scenario has, how far off it may be, as a share of it."""
    rides, day = horizon.scenario.rides, horizon.scenario.day
    errors = {
        Key("rides", "*", field): error
        for field, error in ASSUMED_ERRORS.items()
        if field not in horizon.unused_keys and any(getattr(ride, field) for ride in rides)
    }
    for field, error in _DAY_ERRORS.items():
        if (value := getattr(day, field, None)) and not (field in _SHARES and value == 1):
            errors[Key("day", "", field)] = min(error, (1 - value) / value / 2) if field in _SHARES else error
    return errors


def _errors_tried(horizon: Horizon, solution: Solution, effort: int) -> dict[Key, float]:
    """For the whole park, and for as many of its dearest rides as the effort allows."""
    park, costs = horizon.park, Prediction(horizon.park, solution.plan).costs
    rides, assumed = horizon.scenario.rides, assumed_errors(horizon)
    fields = [key.field for key in assumed if key.section == "rides"]
    affordable = max(_EFFORT // (2 * max(len(fields), 6) * effort) - 1, 0)
    dearest = np.argsort(-np.abs(costs), kind="stable")[: affordable if len(costs) > 1 else 1].tolist()
    errors = {key: error for key, error in assumed.items() if len(costs) > 1 or key.section == "day"}
    return errors | {
        Key("rides", park.names[ride], field): ASSUMED_ERRORS[field]
        for ride in dearest
        for field in fields
        if getattr(rides[ride], field)
    }


def doubts(horizon: Horizon, solution: Solution, runner: Runner) -> tuple[Doubt, ...]:
    """What it costs to keep the plan if each input is off by its error, down or up. The worst comes first."""
    errors, names = _errors_tried(horizon, solution, runner.effort), horizon.park.names
    moves = [(key, sign * error) for key, error in errors.items() for sign in (-1, 1)]
    points = (Point((Change(key, 1 + move, True),), True) for key, move in moves)
    answers, base = runner.answers("What to measure", points, len(moves)), mean_alpha(solution.plan)
    steps = [step_of(move, answer, runner, names, base) for (_, move), answer in zip(moves, answers, strict=True)]
    found = [
        Doubt(
            key=str(key),
            regret=max((step.regret for step in (down, up) if step.regret is not None), default=None),
            breaks_plan=bool(down.kept_plan_breaks or up.kept_plan_breaks),
            down=down,
            up=up,
        )
        for key, down, up in zip(errors, steps[::2], steps[1::2], strict=True)
    ]
    return tuple(sorted(found, key=lambda doubt: -(doubt.regret or 0)))
