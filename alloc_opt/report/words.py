"""Numbers and names as a planner reads them."""

import math
import re

from alloc_opt.domain.schema import Day

KEY_NAMES = {
    "arrival_rate": "demand",
    "capacity": "capacity",
    "abandonment_rate": "no-show rate",
    "abandonment_cost": "cost of a no-show",
    "inline_holding_cost": "standby holding cost",
    "offline_holding_cost": "virtual holding cost",
    "inline_wait_cost": "dislike of standby waiting",
    "offline_wait_cost": "dislike of virtual waiting",
    "arrival_scv": "variability of arrivals",
    "service_scv": "variability of service",
    "tolerated_wait_minutes": "tolerated wait",
    "missed_ride_cost": "cost of a missed ride",
    "current_wait_minutes": "wait today",
    "retry_share": "the share who try again",
    "attendance": "the attendance",
}


def amount(value: float | None) -> str:
    """At least three significant digits, with thousands separated and no exponent in the usual range."""
    if value is None:
        return "–"
    size = abs(value)
    if size and not 1e-4 <= size < 1e13:
        return f"{value:.2e}"
    digits = max(2 - math.floor(math.log10(size) + 2e-4), 0) if size else 0
    return f"{value + 0.0:,.{digits}f}"


def priced(figure: str, currency: str | None) -> str:
    """`-1,200` as `-$1,200`, or as `-USD 1,200`."""
    if not currency or figure in ("", "–"):
        return figure
    return "-" * figure.startswith("-") + currency + " " * currency[-1].isalpha() + figure.removeprefix("-")


def percent(share: float | None) -> str:
    """Never 0% or 100% for what is only near them."""
    if share is None:
        return "–"
    if share in (0, 1) or abs(share) >= 1.0005:
        return f"{100 * share:,.0f}%"
    for digits in (1, 2):
        if abs(float(text := f"{100 * share:.{digits}f}")) not in (0, 100):
            return text + "%"
    return "<0.01%" if abs(share) < 0.5 else ">99.99%" if abs(share) < 1 else "100%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def key_in_words(key: str, day: Day | None) -> str:
    """A dotted key as a phrase."""
    head, _, field = key.rpartition(".")
    section, _, name = head.partition(".")
    if section == "budgets":
        return f"the budget {name}" if name != "*" else "every budget"
    if day and (period := re.fullmatch(r"demand\[([0-9]+)\]", field)):
        return f"the demand from {day.starts()[int(period[1])]}"
    what = KEY_NAMES.get(field, field)
    if section != "rides":
        return "the day's demand" if field == "demand" else what
    return f"every ride's {what}" if name == "*" else f"{name}'s {what}"
