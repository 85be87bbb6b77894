"""`replan`."""

from collections.abc import Mapping
from typing import Any

from alloc_opt.api.plans import finished
from alloc_opt.inputs.plans.counts import read_counts
from alloc_opt.inputs.plans.plan import read_plan
from alloc_opt.inputs.plans.sources import Tabular, with_inputs
from alloc_opt.planning.arguments import ScenarioLike, effort_of, scenario_of
from alloc_opt.results.plan import Result
from alloc_opt.results.provenance import Provenance
from alloc_opt.runtime.cores import within_jobs
from alloc_opt.runtime.interrupts import interruptible
from alloc_opt.runtime.progress import Progress, silent


@interruptible
@within_jobs
def replan(
    scenario: ScenarioLike,
    at: str,
    counts: Tabular | Mapping[str, Mapping[str, float]],
    plan: Result | Tabular | None = None,
    *,
    simulate: bool = True,
    seed: int = 0,
    arrivals: float | None = None,
    jobs: int | None = None,
    time_limit: float | None = None,
    progress: Progress = silent,
) -> Result:
    """The cheapest plan for the rest of the day from `at`, such as "14:30", compared with carrying on.

    `counts` is a table, a frame, or a mapping from rides' names to `inline`, `offline` and optionally `alpha` and
    `down_minutes`. `plan` is the one that is being run; without it, that is today's split. If the guests in line
    cannot all be served on time, the plan is the least late one, with a warning. It raises as `solve` does.
    """
    from alloc_opt.planning.replan import replanned, rest_of

    scenario, effort = scenario_of(scenario), effort_of(simulate, seed, arrivals, jobs, progress)
    counted, given = read_counts(counts, scenario), None if plan is None else read_plan(plan, scenario, at)
    scenario = with_inputs(scenario, counted, *filter(None, [given]))
    horizon = rest_of(scenario, at, counted.counts, given and given.plan)
    options: dict[str, Any] = {"at": at, "carrying_on": horizon.today.stacked.tolist()}
    provenance = Provenance.of(scenario, seed, simulate=simulate, arrivals=arrivals, time_limit=time_limit, **options)
    return finished(replanned(horizon, effort, time_limit, provenance, progress))
