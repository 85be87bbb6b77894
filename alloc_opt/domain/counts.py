"""A park's lines at one moment, as its staff count them."""

from typing import NamedTuple

from alloc_opt.domain.arrays import Array


class Counts(NamedTuple):
    """Each has an item for every ride, in the scenario's order."""

    inline: Array
    offline: Array
    alpha: Array  # the share in force; NaN where it is not given
    down_minutes: Array  # until the ride runs again
