"""Simulate a day's rivals while the solver looks for the plan that they will be compared with."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from alloc_opt.domain.plan import Plan
from alloc_opt.planning.arguments import Effort
from alloc_opt.planning.crosscheck.breakdowns import begin_today
from alloc_opt.planning.horizons.day import DayHorizon
from alloc_opt.results.plan import RivalName
from alloc_opt.runtime.kernel_cache import is_compiled
from alloc_opt.runtime.progress import silent
from alloc_opt.simulate.crew import Crew, Task
from alloc_opt.simulate.experiment import Costs, Request
from alloc_opt.simulate.head_start import HeadStart
from alloc_opt.simulate.kernels import driver
from alloc_opt.simulate.park.kernels import day
from alloc_opt.simulate.rounds import begin_rivals


@contextmanager
def simulating_rivals(horizon: DayHorizon, rivals: Mapping[RivalName, Plan], effort: Effort) -> Iterator[Effort]:
    """The effort that it gives has whatever was simulated by its end. The solver never waits for a compile."""
    if effort.jobs == 1 or effort.arrivals:
        yield effort
        return
    begun, rides, tasks = HeadStart(), horizon.scenario.rides, list[Task]()
    if not horizon.coupling and (plans := horizon.starts(rivals)) and is_compiled(driver.run_days):
        runs = ([horizon.run(plan, index) for plan in plans] for index in range(len(rides)))
        requests = [Request(own[-1], Costs.of(ride), tuple(own)) for ride, own in zip(rides, runs, strict=True)]
        tasks += begin_rivals([each for each in requests if each.run.is_feasible], effort.seed, begun)
    has_today = np.isfinite(horizon.today.alpha).all()
    if has_today and any(ride.breakdowns_per_day for ride in rides) and is_compiled(day.run_days):
        tasks += begin_today(horizon, effort.seed, begun)
    with Crew(effort.jobs - 1, silent) as crew:
        crew.finished(tasks)
        yield effort._replace(begun=begun)
