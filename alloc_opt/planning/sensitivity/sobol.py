"""Which inputs the optimal cost's variance comes from, when all are uncertain at once."""

from collections.abc import Mapping, Sequence

import numpy as np

from alloc_opt.domain import limits
from alloc_opt.domain.arrays import Array
from alloc_opt.domain.record import number
from alloc_opt.errors import InputError, shown
from alloc_opt.planning.horizons.base import Horizon
from alloc_opt.planning.sensitivity.doubts import assumed_errors
from alloc_opt.planning.sensitivity.ranges import Range
from alloc_opt.planning.sensitivity.resolving.points import Point
from alloc_opt.planning.sensitivity.resolving.runner import Runner
from alloc_opt.results.sensitivity import Percentiles, Sobol, SobolIndex

LEAST_COMPLETE = 0.9  # of the samples; leaving out more would change what the indices mean
_FIELDS = {"first_order": "S1", "first_order_halfwidth": "S1_conf", "total": "ST", "total_halfwidth": "ST_conf"}


def default_ranges(horizon: Horizon) -> list[Range]:
    return [Range(key, True, (1 - error, 1 + error), swept=False) for key, error in assumed_errors(horizon).items()]


def sample_size(wanted: int, keys: int) -> int:
    """Sobol points are balanced only in powers of two."""
    if not isinstance(wanted, int | np.integer) or wanted < 2:
        raise InputError(f"--sobol is {shown(wanted)}; expected a whole number, at least 2, such as 256.")
    size = 1 << (int(wanted) - 1).bit_length()
    if size * (keys + 2) > limits.SWEEP_POINTS:
        raise InputError(f"--sobol: {size * (keys + 2):,} points are over the limit of {limits.SWEEP_POINTS:,}.")
    return size


def _percentiles(values: Array) -> Percentiles:
    low, middle, high = np.percentile(values, (5, 50, 95))
    return Percentiles(mean=values.mean(), p05=low, p50=middle, p95=high)


def sobol_indices(ranges: Sequence[Range], size: int, names: Sequence[str], seed: int, runner: Runner) -> Sobol:
    """Each input is uniform on its range, and independent of the others."""
    from SALib.analyze.sobol import analyze
    from SALib.sample.sobol import sample

    bounds = [[min(each.values), max(each.values)] for each in ranges]
    problem = {"num_vars": len(ranges), "names": [str(each.key) for each in ranges], "bounds": bounds}
    design = sample(problem, size, calc_second_order=False, seed=seed + 1)  # SALib takes a seed of 0 for none
    whole = [each.key.field in ("seats", "period_minutes") and not each.relative for each in ranges]
    design[:, whole] = design[:, whole].round()
    points = (Point(tuple(map(Range.change, ranges, row.tolist())), True) for row in design)
    costs, width = np.full(len(design), np.nan), len(ranges) + 2
    alphas = np.full((size, 2, len(names)), np.nan, np.float32)  # of the first and last point of each sample
    for index, answer in enumerate(runner.answers("Sobol sample", points, len(design))):
        if answer.alpha:
            costs[index] = answer.cost
            if index % width in (0, width - 1):
                alphas[index // width, index % width // (width - 1)] = answer.alpha

    table = costs.reshape(size, width)
    complete = table[np.isfinite(table).all(axis=1)]
    found: Mapping[str, Array] = dict.fromkeys(_FIELDS.values(), np.full(len(ranges), np.nan))
    if len(complete) >= max(LEAST_COMPLETE * size, 2):
        if np.ptp(complete) > 1e-9 * np.abs(complete).max():
            with np.errstate(all="ignore"):
                found = analyze(problem, complete.ravel(), calc_second_order=False, num_resamples=200, seed=seed + 1)
        else:
            found = dict.fromkeys(found, np.zeros(len(ranges)))
    independent = table[:, [0, -1]].ravel()
    solved = np.isfinite(independent)
    shares = alphas.reshape(2 * size, -1)[solved].astype(float)
    return Sobol(
        samples=size,
        points=len(design),
        points_without_plan=int(np.isnan(costs).sum()),
        indices=tuple(
            SobolIndex(
                key=str(each.key),
                relative=each.relative,
                low=low,
                high=high,
                **{field: number(found[source][index]) for field, source in _FIELDS.items()},
            )
            for index, (each, (low, high)) in enumerate(zip(ranges, bounds, strict=True))
        ),
        cost=_percentiles(independent[solved]) if solved.any() else None,
        alpha={name: _percentiles(shares[:, index]) for index, name in enumerate(names)} if solved.any() else {},
    )
