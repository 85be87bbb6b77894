"""When a run is long enough. A shortfall is a half-width over the one that is wanted, so 1 or less will do."""

from alloc_opt.simulate.estimates import Estimate

TARGET = 0.02  # a cost's or a line's half-width, as a share of it
FEW_GUESTS = 1.0  # a half-width that will do for any line
FEW_WISHES = 0.002  # as a share of a ride's riders: a half-width that will do for its missed rides
_SAVING_TARGET = 0.05
_SMALL_SAVING = 0.002  # as a share of the cost of waiting: a half-width that will do for any saving


def shortfall(halfwidth: float, wanted: float) -> float:
    return halfwidth / max(wanted, 1e-6 * halfwidth) if halfwidth else 0.0


def line_shortfall(guests: Estimate) -> float:
    return shortfall(guests.halfwidth, max(TARGET * guests.mean, FEW_GUESTS))


def saving_shortfall(saving: Estimate, waiting_cost: float) -> float:
    return shortfall(saving.halfwidth, max(_SAVING_TARGET * abs(saving.mean), _SMALL_SAVING * abs(waiting_cost)))


def growth(worst: float) -> float:
    """How many times as long a run with this shortfall should be, with a margin for chance."""
    return 1.0 if worst <= 1 else min(1.2 * worst**2, 1e4)
