"""One independent copy of a ride under one plan, with its own random numbers and figures."""

from collections.abc import Iterator

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.simulate.books import layout as at
from alloc_opt.simulate.books import waits
from alloc_opt.simulate.lone import driver
from alloc_opt.simulate.lone.state import NOW, Draws, Lines
from alloc_opt.simulate.run import Run, generator

_DRAWN_AHEAD = 2048
_SLICE = 1_000_000  # arrivals between two looks at Ctrl-C and the progress bar


class Replica:
    """Replicas with the same key meet the same arrivals, whatever their plans."""

    def __init__(self, run: Run, key: tuple[int, ...], follow_guests: bool = True) -> None:
        if run.needs_park_clock:
            raise ValueError("This run can be simulated only on the park's clock.")
        self.run, self._key = run, key
        self.units = 0.0  # hours or days that the tally covers
        self._draws = Draws(*(generator((*key, kind)) for kind in (0, 1, 2, 3, 5)))  # 4 is for `forget`
        gaps, resolve = np.empty(_DRAWN_AHEAD), np.empty(_DRAWN_AHEAD * run.guests_walk_on)
        self.lines = Lines(np.zeros(6), np.zeros((2, 4), np.int64), gaps, resolve, np.array([_DRAWN_AHEAD]))
        self._log = np.empty((2, int(follow_guests), 3))
        self.book = waits.RideBook(
            np.zeros((len(run.periods) + 1, 2, at.FIELDS)),
            np.zeros((2, waits.BINS * follow_guests, 5)),
            waits.empty_histograms(len(run.ends) * follow_guests),
            run.ends,
            run.scale,
            (float(run.wait_limits[0]), float(run.wait_limits[1])),
            float(run.late_limit),
        )
        driver.open_empty(run.system, self.lines, self._draws)

    @property
    def tally(self) -> Array:
        return self.book.tally

    def extend(self, units: float) -> Iterator[float]:
        """Run for more hours or days, in slices. Yields the expected arrivals of each."""
        run, per_unit = self.run, self.run.arrivals_per_unit
        most = max(_SLICE // max(per_unit, len(run.periods)), 1) if run.period_hours else _SLICE / per_unit
        while units > 0:
            step, units = min(units, most), units - most
            moving = (self.lines, self._log, self._draws, self.book)
            if run.period_hours:
                self._log = driver.run_days(run.system, np.array(run.periods), run.opening_queue, int(step), *moving)
            else:
                self._log = driver.advance(run.system, run.periods[0], self.lines.clocks[NOW] + step, *moving, 0)
            self.units += step
            yield step * per_unit

    def forget(self) -> None:
        """End the warm-up. Plans used up the patience draws at different speeds, so those start anew."""
        self.book.tally[:] = self.book.bins[:] = self.units = 0.0
        self._draws = self._draws._replace(patience=generator((*self._key, 4)))
