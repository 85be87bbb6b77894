"""Share a bounded effort among the rides, and spend it on all cores.

Effort is counted in arrivals, never in seconds, and is decided only between rounds. So a seed gives
the same figures on any number of cores.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.runtime.progress import Progress, silent
from alloc_opt.simulate import effort
from alloc_opt.simulate.effort import Crew
from alloc_opt.simulate.lone.experiment import Experiment
from alloc_opt.simulate.lone.replica import Replica
from alloc_opt.simulate.observed import Observed, Request
from alloc_opt.simulate.run import Run

_PILOT_ARRIVALS, _PILOT_DAYS = 1e6, 400
_RIVALS_SHARE = 1 / 6  # of a steady-state run: paired differences need far fewer arrivals
_WARM_UP_EFFORT = 60e6  # that a ride may count on when few arrivals are asked for
_GROUP = 48  # rides held in memory together
_ROUNDS = 4


def simulate(
    requests: Sequence[Request], seed: int, arrivals: int | None, jobs: int, progress: Progress = silent
) -> Iterator[Observed]:
    """Each request's observations, in order: of this many arrivals, or until the cost is known to 2%."""
    if not requests:
        return
    share = effort.default_effort(len(requests), requests[0].run.period_hours is not None) / len(requests)
    _load_kernels(requests[0].run)
    with Crew(jobs, progress) as crew:
        for start in range(0, len(requests), _GROUP):
            group = [
                Experiment(
                    request,
                    (seed, index),
                    max(min(share, _WARM_UP_EFFORT), arrivals * request.weight) if arrivals else share,
                )
                for index, request in enumerate(requests[start : start + _GROUP], start)
            ]
            crew.later = (len(requests) - start - len(group)) * (arrivals or share)
            if arrivals:
                _run_fixed(crew, group, arrivals)
            else:
                _run_until_precise(crew, group, share)
            yield from (experiment.observed() for experiment in group)


def _load_kernels(run: Run) -> None:
    """Here, where Ctrl-C can reach a compile, and not in a worker."""
    quiet = replace(run, periods=(run.periods[0]._replace(arrival_rate=1.0),), opening_queue=0)
    list(Replica(quiet, (0,)).extend(1))


def _pilot(each: Experiment, share: float) -> float:
    if each.request.run.period_hours:
        return min(_PILOT_DAYS / each.size, share / each.effort_per_unit)
    return min(_units(each, _PILOT_ARRIVALS), _RIVALS_SHARE * share / each.effort_per_unit)


def _units(experiment: Experiment, arrivals: float) -> float:
    return arrivals / (experiment.size * experiment.request.run.arrivals_per_unit)


def _run_fixed(crew: Crew, group: list[Experiment], arrivals: int) -> None:
    paired = min(max(_RIVALS_SHARE * arrivals, _PILOT_ARRIVALS), arrivals)
    crew.later += len(group) * (arrivals - paired)
    _extend(crew, group, [_units(each, paired) for each in group], rivals=True)
    crew.later -= len(group) * (arrivals - paired)
    _extend(crew, group, [_units(each, arrivals) for each in group], rivals=False)


def _run_until_precise(crew: Crew, group: list[Experiment], share: float) -> None:
    limit = crew.planned + share * len(group)
    per_unit = np.array([each.effort_per_unit for each in group])

    def targets() -> Array:
        done = np.array([each.units for each in group])
        wanted = (np.array([each.wanted_units() for each in group]) - done) * per_unit
        return done + _fair_shares(wanted, limit - crew.planned) / per_unit

    _extend(crew, group, [_pilot(each, share) for each in group], rivals=True)
    _extend(crew, group, (_RIVALS_SHARE * targets()).tolist(), rivals=True)
    for _ in range(_ROUNDS):
        if limit - crew.planned > 0.01 * share:
            _extend(crew, group, targets().tolist(), rivals=False)


def _fair_shares(wanted: Array, total: float) -> Array:
    """Small wants in full, and equal shares of the rest for the large ones."""
    ranked = np.sort(wanted)
    levels = (max(total, 0.0) - (np.cumsum(ranked) - ranked)) / np.arange(len(ranked), 0, -1)
    short = levels < ranked
    return np.minimum(wanted, levels[short][0]) if short.any() else wanted


def _extend(crew: Crew, group: list[Experiment], lengths: list[float], rivals: bool) -> None:
    rounds = [each.extend_to(units, rivals) for each, units in zip(group, lengths, strict=True)]
    crew.planned += sum(work for _, work in rounds)
    longest_first = sorted(rounds, key=lambda each: -each[1])
    list(crew.finished(task for tasks, _ in longest_first for task in tasks))
    for experiment in group:
        experiment.compare()
