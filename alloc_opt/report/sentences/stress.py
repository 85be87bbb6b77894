"""The names of the stress table's assumptions and cases."""

from alloc_opt.planning.stress.assumptions import BOTH_PRICES, LEAST_TOLERANCE, RETRYING, WALKING_ON
from alloc_opt.planning.stress.table import Margin, StressCase
from alloc_opt.report.figures import percent
from alloc_opt.results.plan import BreakEven, Stress

_NAMES_AND_UNITS = {
    "inline_holding_cost": ("the cost of an hour of standing", "money"),
    "offline_holding_cost": ("the cost of an hour in a virtual queue", "money"),
    "abandonment_cost": ("the cost of a no-show", "money"),
    "missed_ride_cost": ("the cost of a missed ride", "money"),
    BOTH_PRICES: ("the cost of both a no-show and a missed ride", "money"),
    "abandonment_rate": ("the no-show rate", "an hour"),
    "tolerated_wait_minutes": ("the tolerance for waiting", "minutes"),
    "inline_wait_cost": ("the dislike of standing", ""),
    "arrival_scv": ("the variability of arrivals", ""),
    "service_scv": ("the variability of service", ""),
    WALKING_ON: ("the wait at which half of the guests walk on", "minutes"),
    "retry_share": ("the share who try again", "share"),
    RETRYING: ("the share who try again", "share"),
    "attendance": ("the attendance", "guests"),
    "pass_user_share": ("the share who can take a pass", "share"),
    "hour_value": ("what guests would pay not to stand for an hour", "money"),
    "choice_sharpness": ("how alike guests choose", ""),
}


def worded_case(case: StressCase) -> Stress:
    return Stress(name=_name(case), **case._asdict())


def worded_margin(margin: Margin) -> BreakEven:
    name, unit = _NAMES_AND_UNITS[margin.key]
    return BreakEven(name=name, unit=unit, **margin._asdict())


def _name(case: StressCase) -> str:
    """A phrase that reads on from "with"."""
    if case.key == "breakdowns":
        return "breakdowns"
    if case.key == "demand" and case.factor is not None:
        day, guests = ("quiet", "fewer") if case.factor <= 1 else ("busy", "more")
        return f"a {day} day ({100 * abs(case.factor - 1):.3g}% {guests} guests)"
    if case.key == WALKING_ON:
        return f"guests who walk on (half of them at {case.value:g} minutes)"
    name, unit = _NAMES_AND_UNITS[case.key]
    if case.factor in (0.5, 2):
        return f"{name} {'halved' if case.factor == 0.5 else 'doubled'}" + (
            f" at {case.ride} alone" if case.ride else ""
        )
    if case.value is None:
        return f"{name} at {LEAST_TOLERANCE:g} minutes, or a tenth of today's longest wait where that is more"
    return f"{name} at {percent(case.value) if unit == 'share' else f'{case.value:g} {unit}'}".strip()
