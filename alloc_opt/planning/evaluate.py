"""The figures and checks of a given plan."""

from collections.abc import Mapping, Sequence

import numpy as np

from alloc_opt.errors import InputError, shown
from alloc_opt.optimize.park import Plan
from alloc_opt.planning.assess import assessed, effort_of
from alloc_opt.planning.figures import Figures, Setting
from alloc_opt.planning.given import ScenarioLike, checked_alpha, ride_index, scenario_of
from alloc_opt.planning.record import Provenance
from alloc_opt.planning.result import BudgetResult, Result
from alloc_opt.planning.words import listed
from alloc_opt.progress import Progress, silent

Alpha = float | Mapping[str, float | Sequence[float]]


def evaluate(
    scenario: ScenarioLike,
    alpha: Alpha | None = None,
    *,
    simulate: bool = True,
    seed: int = 0,
    arrivals: float | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Result:
    """The result of running each ride at `current_alpha`, or at `alpha`, with no extra capacity.

    `alpha` is one share for all rides, or a mapping from ride names to a share or, in a day scenario,
    to a share for each period. Budgets and limits that the plan breaks are warnings.
    """
    scenario = scenario_of(scenario)
    setting, effort = Setting.of(scenario), effort_of(simulate, seed, arrivals, jobs, progress)
    figures = Figures(setting, _plan(setting, alpha))
    unstable = [name for name, cost in zip(setting.park.names, figures.costs, strict=True) if not np.isfinite(cost)]
    if unstable:
        raise InputError(
            *(
                f"No steady state: at this α nobody leaves the lines of {shown(name)}, and its demand is not below "
                "its capacity. Expected α below 1 and a positive abandonment_rate, or a day block."
                for name in unstable[:1000]
            )
        )
    fields = assessed(figures, {}, {}, effort)
    if breaches := figures.breaches():
        fields["warnings"] = (f"This plan breaks {listed(breaches)}.", *fields["warnings"])
    given = {name: np.asarray(value).tolist() for name, value in alpha.items()} if isinstance(alpha, Mapping) else alpha
    return Result(
        name=scenario.name,
        status="evaluated",
        cost_per="day" if setting.day else "hour",
        budgets=tuple(BudgetResult(**row, shadow_price=None) for row in figures.budgets()),
        provenance=Provenance.of(scenario, seed, simulate=simulate, arrivals=arrivals, alpha=given),
        **fields,
    )


def _plan(setting: Setting, alpha: Alpha | None) -> Plan:
    plan = setting.constant(setting.current_alpha.copy())
    if isinstance(alpha, Mapping):
        for name, value in alpha.items():
            if np.shape(value) not in ((), plan.alpha.shape[1:]):
                expected = f" or {plan.alpha.shape[1]}" if setting.day else ""
                raise InputError(f"alpha for {shown(name)} has {np.size(value)} values; expected one{expected}.")
            plan.alpha[ride_index(setting.scenario, name)] = np.vectorize(checked_alpha)(value)
    elif alpha is not None:
        plan.alpha[:] = checked_alpha(alpha)
    lacking = [
        shown(name) for name, shares in zip(setting.park.names, plan.alpha, strict=True) if np.isnan(shares).any()
    ]
    if lacking:
        raise InputError(f"There is no current_alpha for {listed(lacking)}. Set it in the scenario, or give --alpha.")
    return plan
