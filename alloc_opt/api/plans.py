"""`solve` and `evaluate`."""

from collections.abc import Mapping

import numpy as np

from alloc_opt.errors import NoPlanError
from alloc_opt.planning.arguments import ScenarioLike, effort_of, scenario_of
from alloc_opt.planning.assessment import Assessment
from alloc_opt.planning.evaluate import Alpha, evaluated
from alloc_opt.report.sentences.plan import worded
from alloc_opt.results.plan import Result
from alloc_opt.results.provenance import Provenance
from alloc_opt.runtime.progress import Progress, silent


def solve(
    scenario: ScenarioLike,
    *,
    simulate: bool = True,
    seed: int = 0,
    arrivals: float | None = None,
    jobs: int | None = None,
    time_limit: float | None = None,
    progress: Progress = silent,
) -> Result:
    """The cheapest plan that keeps every budget and limit, with its bound and its cross-checks.

    If none exists, the status is `infeasible` and `conflicts` says why. `arrivals` fixes the length of
    each ride's simulation. After `time_limit` seconds (60, or 300 for a day) the search returns its best.
    Raises `InputError` for bad input and `SolverError` if no plan is found. For a day, that error's
    `nearest` is the result of the plan that comes nearest.
    """
    from alloc_opt.planning.solve import solved

    scenario, effort = scenario_of(scenario), effort_of(simulate, seed, arrivals, jobs, progress)
    provenance = Provenance.of(scenario, seed, simulate=simulate, arrivals=arrivals, time_limit=time_limit)
    return finished(solved(scenario, effort, time_limit, provenance, progress))


def finished(found: Assessment) -> Result:
    """A plan that only comes near its limits is raised, so that no program takes it for one that keeps them."""
    result = worded(found)
    if result.status == "nearest":
        raise NoPlanError(result.conflicts[0].message, result)
    return result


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
    scenario, effort = scenario_of(scenario), effort_of(simulate, seed, arrivals, jobs, progress)
    given = {name: np.asarray(value).tolist() for name, value in alpha.items()} if isinstance(alpha, Mapping) else alpha
    provenance = Provenance.of(scenario, seed, simulate=simulate, arrivals=arrivals, alpha=given)
    return worded(evaluated(scenario, alpha, effort, provenance))
