"""From a plan to its result: figures, the comparison with today, the cross-check and warnings."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from alloc_opt.errors import InputError, shown
from alloc_opt.planning import cautions
from alloc_opt.planning.figures import Columns, Figures, rows
from alloc_opt.planning.record import number
from alloc_opt.planning.result import RideResult
from alloc_opt.planning.words import listed
from alloc_opt.progress import Progress, core_count

if TYPE_CHECKING:
    from alloc_opt.planning.crosscheck import Effort


def checked_seed(seed: int) -> int:
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"seed is {shown(seed)}; expected a whole number, at least 0.")
    return int(seed)


def effort_of(
    simulate: bool, seed: int, arrivals: float | None, jobs: int | None, progress: Progress
) -> "Effort | None":
    """Checked before anything is solved."""
    seed = checked_seed(seed)
    if arrivals is not None and not 1 <= arrivals <= 1e13:
        raise InputError(f"arrivals is {shown(arrivals)}; expected from 1 to 1e13.")
    cores = core_count(jobs)
    if not simulate:
        return None
    from alloc_opt.planning.crosscheck import Effort

    return Effort(seed, None if arrivals is None else int(arrivals), cores, progress)


def assessed(
    figures: Figures, columns: Columns, rivals: Mapping[str, Figures], effort: "Effort | None"
) -> dict[str, Any]:
    """The fields of a `Result` that do not depend on how the plan was made."""
    setting, warnings = figures.setting, list(figures.setting.scenario.source.notices)
    names, today = setting.park.names, setting.current_alpha
    fields: dict[str, Any] = {"cost": float(figures.costs.sum())}
    if np.isfinite(today).any():
        with np.errstate(invalid="ignore"):
            current = Figures(setting, setting.constant(today))
        columns = columns | {"current_cost": [number(cost) for cost in current.costs.tolist()]}
        rivals = {**rivals, "current": current}
        lacking = ~np.isfinite(current.costs)
        if lacking.any():
            why = (
                "no current_alpha"
                if np.isnan(today[lacking]).all()
                else "no steady state at current_alpha, or none given"
            )
            warnings.append(
                f"{listed([names[index] for index in np.flatnonzero(lacking)])}: {why}, "
                "so the park has no cost for today."
            )
        else:
            fields |= {"current_cost": float(current.costs.sum()), "current_breaks": tuple(current.breaches())}
            if fields["current_breaks"] and not np.array_equal(current.plan, figures.plan):
                warnings.append(
                    f"Today's plan breaks {listed(fields['current_breaks'])}, "
                    "so the comparison with it is not like for like."
                )

    rides = [RideResult(**row) for row in rows({"name": names} | figures.ride_columns() | columns)]
    if any(ride.on_trains for ride in rides):
        fields["cost_on_trains"] = sum(ride.fullest.cost for ride in rides)
    warnings += cautions.of_plan(figures, rides)
    if effort:
        from alloc_opt.planning.crosscheck import cross_check

        rides, fields["simulated"] = cross_check(figures, rides, rivals, effort)
        warnings += cautions.of_simulation(figures, rides, effort.arrivals is not None)
    return fields | {"rides": tuple(rides), "warnings": tuple(warnings)}
