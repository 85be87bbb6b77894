"""Single figures and names as a planner reads them, with users' text kept as text."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from alloc_opt.domain.measures import BUDGET_UNITS
from alloc_opt.domain.schema import PASS_DEFAULTS, Scenario
from alloc_opt.errors import exact, listed

if TYPE_CHECKING:  # the quick commands load none of these
    from alloc_opt.results.calibration import FittedDay
    from alloc_opt.results.comparison import Comparison
    from alloc_opt.results.plan import Result, RideResult
    from alloc_opt.results.review import Review, Trial
    from alloc_opt.results.sensitivity import Sensitivity

# Control characters move a terminal's cursor, and the marks of direction reorder the figures beside a name.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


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


def shortened(name: str, letters: int = 60) -> str:
    """A name that fits a line. Its end is kept too, since that is where long names often differ."""
    return name if len(name) <= letters else f"{name[: letters - 13]}…{name[-12:]}"


def adding_up(values: Sequence[float], total: int) -> list[int]:
    """Whole numbers that add up to the total. The values with the largest fractions are rounded up."""
    whole = list(map(math.floor, values))
    order = sorted(range(len(whole)), key=lambda place: whole[place] - values[place])
    for place in order[: max(total - sum(whole), 0)]:
        whole[place] += 1
    return whole


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda found: " " if found[0] in "\t\n\r" else "\ufffd", text)


def seat_rule(inline_seats: int | None, seats: int | None) -> str:
    return "–" if inline_seats is None or seats is None else f"{inline_seats} standby, {seats - inline_seats} virtual"


def minutes(value: float | None) -> str:
    return (
        "closed"
        if value is None
        else f"{value:,.0f}"
        if value >= 99.95
        else f"{value:.1f}"
        if value >= 0.095
        else f"{value:.1g}"
    )


def line_wait(ride: RideResult, line: str) -> str:
    """A ride's fullest predicted wait in one line."""
    wait = getattr(ride.fullest, f"{line}_wait_minutes")
    return "no seats" if wait is None and getattr(ride, f"{line}_wait_minutes") is not None else minutes(wait)


def interval(value: float | None, halfwidth: float | None) -> str:
    """The half-width has as many decimals as the value, or enough to show that it is not zero."""
    if value is None or halfwidth is None:
        return amount(value)
    text = amount(value)
    decimals = len(text.partition(".")[2])
    return (
        f"{text} ± {halfwidth:,.{decimals}f}"
        if halfwidth >= 10**-decimals and "e" not in text
        else f"{text} ± {halfwidth:.1g}"
    )


def money(value: float | None, result: Result | Sensitivity, halfwidth: float | None = None) -> str:
    """A sum of money as text. With a currency, a small sum has its cents."""
    currency = result.provenance.scenario.currency
    cents = currency and value is not None and halfwidth is None and 1 <= abs(value) < 99.995
    return priced(f"{value:.2f}" if cents else interval(value, halfwidth), currency)


def money_unit(result: Result | Sensitivity) -> str:
    return result.provenance.scenario.currency or "money"


def budget_unit(kind: str, result: Result | Sensitivity) -> str:
    currency = result.provenance.scenario.currency
    return f"{currency} an hour" if currency and kind == "spend" else BUDGET_UNITS[kind][1]


def budget_amount(value: float | None, kind: str, result: Result | Sensitivity) -> str:
    return money(value, result) if kind == "spend" else amount(value)


def cautions(result: Result | Sensitivity | FittedDay | Review | Trial | Comparison) -> list[str]:
    """The warnings, without those that only say how a table was read."""
    return [warning for warning in result.warnings if warning not in result.notes]


def day_in_words(scenario: Scenario) -> str:
    day = scenario.day
    assert day
    shared = not all(ride.demand for ride in scenario.rides)
    own = ", unless a ride has its own" * any(ride.demand for ride in scenario.rides)
    given = PASS_DEFAULTS | day.model_dump(exclude_none=True)
    crowds = [f"{each.name} (size {exact(each.size)}, {counted(each.days, 'day')})" for each in day.crowds or ()]
    sentences = (
        f"The day opens at {day.opens}, and has {counted(len(day.demand), 'period')} of {day.period_minutes} minutes.",
        shared and f"Demand is {rounded(day.demand)} times the arrival rate{own}.",
        day.max_alpha_step is not None
        and f"The standby share moves by at most {exact(day.max_alpha_step)} between periods.",
        day.max_late_minutes and f"No line may run more than {exact(day.max_late_minutes)} minutes late.",
        day.max_overtime_minutes
        and f"No ride may run on for over {exact(day.max_overtime_minutes)} minutes after closing.",
        day.max_changes is not None and f"Each ride's split may change {counted(day.max_changes, 'time')} at most.",
        day.max_rides_with_passes is not None
        and f"At most {counted(day.max_rides_with_passes, 'ride')} may have passes.",
        day.crowds and f"The crowds are {listed(crowds, 12)}.",
        day.retry_share and f"Of the guests who walk on, {percent(day.retry_share)} try a ride again at once.",
        day.attendance and f"The attendance is {exact(day.attendance)}.",
        day.has_timed_passes
        and f"Passes are timed, and {percent(given['pass_user_share'])} of guests can take one, with a choice "
        f"sharpness of {exact(given['choice_sharpness'])}.",
        day.passes_at_once and f"A guest may hold {exact(day.passes_at_once)} at once.",
        day.hour_value
        and f"The median guest would pay {priced(exact(day.hour_value), scenario.currency)} not to stand for an hour.",
    )
    return " ".join(each for each in sentences if isinstance(each, str))


def rounded(value: float | tuple[float, ...] | None) -> str:
    """An input, without the digits that only a division gave it."""
    if isinstance(value, tuple):
        return ", ".join(exact(float(f"{each:.4g}")) for each in value)
    return exact(None if value is None else float(f"{value:.7g}"))


def per(result: Result | Sensitivity) -> str:
    if getattr(result, "replanned", None):
        return "for the rest of the day"
    return "a day" if result.cost_per == "day" else "an hour"


def standing(result: Result) -> str:
    """What the status means."""
    if result.status == "optimal":
        allowed = " that keeps to the scenario" if result.current_breaks else ""
        return f"No plan{allowed} is more than 0.01% cheaper in the model; that is proven."
    if result.status == "nearest":
        return "It does not keep every limit."
    if result.status == "evaluated":
        return "This is a given plan, not an optimised one."
    if result.gap is not None:
        return f"This is the best plan found. The best possible is at most {percent(result.gap)} cheaper."
    return "This is the best plan found; nothing proves that none is cheaper."
