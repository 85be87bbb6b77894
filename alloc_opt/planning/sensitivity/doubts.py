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
from alloc_opt.planning.sensitivity.points import Point, mean_alpha
from alloc_opt.planning.sensitivity.runner import Runner
from alloc_opt.results.sensitivity import Doubt

# Assumptions: how far off each input may be, as a share of it. Also the default ranges of --sobol.
ASSUMED_ERRORS = {
    "arrival_rate": 0.02,
    "abandonment_rate": 0.5,
    "abandonment_cost": 0.5,
    "inline_holding_cost": 0.5,
    "offline_holding_cost": 0.5,
    "inline_wait_cost": 0.5,
}
_EFFORT = 2600  # in `Runner.effort`: every ride of a 12-ride park


def doubts(horizon: Horizon, solution: Solution, runner: Runner) -> tuple[Doubt, ...]:
    """For the whole park, and for as many of its dearest rides as the effort allows. Worst first."""
    park, costs = horizon.park, Prediction(horizon.park, solution.plan).costs
    affordable = max(_EFFORT // (2 * len(ASSUMED_ERRORS) * runner.effort) - 1, 0)
    dearest = np.argsort(-np.abs(costs), kind="stable")[: affordable if len(costs) > 1 else 1].tolist()
    keys = [Key("rides", "*", field) for field in ASSUMED_ERRORS if len(costs) > 1 and getattr(park.rides, field).any()]
    keys += [
        Key("rides", park.names[ride], field)
        for ride in dearest
        for field in ASSUMED_ERRORS
        if getattr(park.rides, field)[ride]
    ]
    moves = [(key, sign * ASSUMED_ERRORS[key.field]) for key in keys for sign in (-1, 1)]
    answers = runner.answers(
        "What to measure", (Point((Change(key, 1 + move, True),), True) for key, move in moves), len(moves)
    )
    base = mean_alpha(solution.plan)
    steps = [step_of(move, answer, runner, park.names, base) for (_, move), answer in zip(moves, answers, strict=True)]
    found = [
        Doubt(
            key=str(key),
            regret=max((step.regret for step in (down, up) if step.regret is not None), default=None),
            breaks_plan=bool(down.kept_plan_breaks or up.kept_plan_breaks),
            down=down,
            up=up,
        )
        for key, down, up in zip(keys, steps[::2], steps[1::2], strict=True)
    ]
    return tuple(sorted(found, key=lambda doubt: -(doubt.regret or 0)))
