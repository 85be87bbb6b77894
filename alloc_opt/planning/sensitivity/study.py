"""The sensitivity use case."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from alloc_opt.planning.assess import checked_seed
from alloc_opt.planning.best import best_of, deadline_for, steady_rival
from alloc_opt.planning.figures import Figures, Setting
from alloc_opt.planning.given import ScenarioLike, scenario_of
from alloc_opt.planning.record import Provenance
from alloc_opt.planning.sensitivity import sobol as variance
from alloc_opt.planning.sensitivity.cluster import Cluster
from alloc_opt.planning.sensitivity.doubts import doubts
from alloc_opt.planning.sensitivity.elasticities import elasticities
from alloc_opt.planning.sensitivity.findings import findings
from alloc_opt.planning.sensitivity.frontier import frontiers
from alloc_opt.planning.sensitivity.points import Job, mean_alpha
from alloc_opt.planning.sensitivity.ranges import Vary, parse_ranges
from alloc_opt.planning.sensitivity.result import Axis, Sensitivity
from alloc_opt.planning.sensitivity.runner import Runner
from alloc_opt.planning.sensitivity.sweep import sweep
from alloc_opt.planning.sensitivity.workers import Cores
from alloc_opt.planning.solve import certificate, conflicts_of
from alloc_opt.planning.words import counted
from alloc_opt.progress import Progress, core_count, silent


def sensitivity(
    scenario: ScenarioLike,
    vary: Vary = (),
    *,
    sobol: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    time_limit: float | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Progress = silent,
) -> Sensitivity:
    """Elasticities, what to measure, each budget's frontier, and optionally a sweep and Sobol indices.

    `vary` holds `KEY=VALUES` texts as `--vary` takes them, or maps keys to such values or to lists.
    `scheduler` is a Dask scheduler's address. Finished points are kept in the file `checkpoint`, and
    are reused as long as the scenario is the same. A cluster that cannot do the work raises `SolverError`.
    """
    scenario = scenario_of(scenario)
    seed, cores = checked_seed(seed), core_count(jobs)
    ranges = parse_ranges(scenario, vary, sobol is not None)
    swept, uncertain = [each for each in ranges if each.swept], ranges or variance.default_ranges(scenario)
    samples = None if sobol is None else variance.sample_size(sobol, len(uncertain))
    setting = Setting.of(scenario)
    names = setting.park.names
    with ExitStack() as stack:
        workers = Cluster(scheduler, progress) if scheduler is not None else Cores(cores)
        stack.callback(workers.close)
        deadline = deadline_for(setting, time_limit)
        starts = (steady_rival(setting, deadline), setting.constant(setting.current_alpha)) if setting.day else ()
        solution = best_of(setting, deadline, starts, progress)
        job = Job(scenario, solution.plan if solution else None, time_limit)
        runner = stack.enter_context(closing(Runner(job, workers, Path(checkpoint) if checkpoint else None, progress)))
        parts: dict[str, Any]
        if solution:
            cost = float(Figures(setting, solution.plan).costs.sum())
            parts = {
                "status": certificate(solution, cost)["status"],
                "cost": cost,
                "alpha": dict(zip(names, mean_alpha(solution.plan), strict=True)),
                "elasticities": elasticities(setting, solution, runner),
                "measure_first": doubts(setting, solution, runner),
                "frontier": frontiers(setting, solution, runner),
            }
        else:
            parts = {"status": "infeasible", "cost": None, "alpha": {}, "conflicts": conflicts_of(setting, deadline)}
        parts["sweep"] = sweep(swept, names, parts["alpha"], runner)
        parts["sobol"] = samples and variance.sobol_indices(uncertain, samples, names, seed, runner)
    asked = [
        {"key": str(each.key), "relative": each.relative, "values": list(each.values), "swept": each.swept}
        for each in ranges
    ]
    result = Sensitivity(
        name=scenario.name,
        cost_per="day" if setting.day else "hour",
        axes=tuple(Axis(key=str(each.key), relative=each.relative, values=each.values) for each in swept),
        provenance=Provenance.of(scenario, seed, vary=asked, sobol=sobol, time_limit=time_limit),
        **parts,
    )
    warnings = (*scenario.source.notices, *_warnings(result, sobol))
    return result.model_copy(update={"findings": findings(result), "warnings": warnings})


def _warnings(result: Sensitivity, asked: int | None) -> Iterator[str]:
    scenario, sobol = result.provenance.scenario, result.sobol
    if scenario.day:
        yield "A day plan has no bound, so differences under about 1% of the cost may come from the search itself."
    if scenario.whole_seats and result.elasticities:
        yield (
            "With whole seats the cost moves in steps, "
            "so elasticities and shadow prices are those of the plan without them."
        )
    if skipped := sum(
        bool(each.cost) and not (each.up or each.down) and not each.key.endswith(".seats")
        for each in result.elasticities
    ):
        yield (
            f"To bound the effort, {counted(skipped, 'input')} got an elasticity but no re-solve, so no change "
            "in α. Use --vary for any of them."
        )
    if failed := sum(point.status == "failed" for point in result.sweep):
        yield f"The solver failed at {counted(failed, 'sweep point')}; each says why."
    if sobol and sobol.samples != asked:
        yield f"--sobol {asked} was raised to {sobol.samples}, since Sobol points are balanced only in powers of two."
    if sobol and sobol.points_without_plan:
        effect = (
            "Their samples were left out of the indices"
            if sobol.indices[0].total is not None
            else "That leaves too few for indices"
        )
        yield (
            f"{sobol.points_without_plan:,} of {sobol.points:,} Sobol points have no plan. {effect}; narrow the ranges."
        )
