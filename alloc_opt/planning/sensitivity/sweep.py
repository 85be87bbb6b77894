"""The park solved at every combination of the varied values."""

import math
from collections.abc import Mapping, Sequence
from itertools import product

from alloc_opt.planning.sensitivity.points import Point
from alloc_opt.planning.sensitivity.ranges import Range
from alloc_opt.planning.sensitivity.runner import Runner
from alloc_opt.results.sensitivity import SweepPoint, mode_of


def sweep(
    ranges: Sequence[Range], names: Sequence[str], base: Mapping[str, float], runner: Runner
) -> tuple[SweepPoint, ...]:
    """The last key changes fastest."""
    if not ranges:
        return ()
    grids, keys = [each.values for each in ranges], [str(each.key) for each in ranges]
    points = (Point(tuple(map(Range.change, ranges, values))) for values in product(*grids))
    found = []
    for values, answer in zip(
        product(*grids), runner.answers("Sweep", points, math.prod(map(len, grids))), strict=True
    ):
        alpha = dict(zip(names, answer.alpha, strict=False))
        switched = {
            name: mode_of(share) for name, share in alpha.items() if base and mode_of(share) != mode_of(base[name])
        }
        found.append(
            SweepPoint(
                **dict(runner.outcome(answer)),
                values=dict(zip(keys, values, strict=True)),
                alpha=alpha,
                switched=switched,
            )
        )
    return tuple(found)
