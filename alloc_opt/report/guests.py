"""A day plan beside the one that it replaces, as guests meet it."""

from collections.abc import Iterator
from typing import NamedTuple

from alloc_opt.report.lateness import late_minutes
from alloc_opt.report.text import minutes, money_unit, per
from alloc_opt.report.words import amount, priced
from alloc_opt.results.plan import Result


class GuestRow(NamedTuple):
    label: str
    today: str
    plan: str
    saving: str  # the part of the saving that this row makes up


_LATENESS = "Worst lateness, min"
_REAL_ROWS = (
    ("Longest real standby wait, min", "longest_inline_real_wait_minutes", None),
    ("Longest real virtual wait, min", "longest_offline_real_wait_minutes", None),
    (_LATENESS, "most_late_minutes", None),
)
_ROWS = (
    ("Longest posted standby wait, min", "longest_inline_wait_minutes", None),
    ("Longest posted virtual wait, min", "longest_offline_wait_minutes", None),
    ("Mean time in a standby line, min", "inline_wait_minutes", None),
    ("Mean time in a virtual queue, min", "offline_wait_minutes", None),
    ("Riders", "riders", None),
    ("Hours spent standing", "inline_hours", "inline_cost"),
    ("Hours spent in virtual queues", "offline_hours", "offline_cost"),
    ("No-shows", "abandonments", "abandonment_cost"),
    ("Missed rides", "missed_rides", "missed_ride_cost"),
)

MISSED_RIDES = (
    "A missed ride is one that a guest wanted and did not join, because the wait was too long, the ride was closed, "
    "or the guest was standing in another line."
)
RIDES_INTERACT = (
    "Rides affect each other: one ride's cost and saving include what the other rides' plans do to it, so only the "
    "park's total can be judged. A ride's missed rides are negative if it gains more guests from others than it loses."
)


def rides_interact(result: Result) -> bool:
    day = result.provenance.scenario.day
    return day is not None and len(result.rides) > 1 and bool(day.retry_share or day.attendance)


def guest_headers(result: Result) -> GuestRow:
    return GuestRow(
        "In the whole park", "Carrying on" if result.replanned else "Today", "This plan", money_saved(result)
    )


def money_saved(result: Result) -> str:
    return f"Saving, {money_unit(result)} {per(result)}"


def guest_figures(result: Result) -> Iterator[tuple[str, float | None, float | None, float | None]]:
    """Each row's label, today's figure, the plan's, and its part of the saving. The last row is the total."""
    plan, today = result.guests, result.current_guests
    if plan is None or result.cost is None:
        return
    real = any(getattr(plan, field) is not None for _, field, _ in _REAL_ROWS)
    for label, field, cost in (*_REAL_ROWS, *_ROWS) if real else _ROWS:
        saving = getattr(today, cost) - getattr(plan, cost) if cost and today else None
        yield label, getattr(today, field, None), getattr(plan, field), saving
    total = None if result.current_cost is None else result.current_cost - result.cost
    yield f"Total cost, {money_unit(result)}", result.current_cost, result.cost, total


def guest_rows(result: Result) -> list[GuestRow]:
    rows = []
    for label, today, plan, saving in guest_figures(result):
        written = late_minutes if label == _LATENESS else minutes if label.endswith(", min") else _whole
        rows.append(
            GuestRow(label, written(today), written(plan), priced(_whole(saving), result.provenance.scenario.currency))
        )
    return rows


def guest_notes(result: Result) -> Iterator[str]:
    if result.replanned:
        yield "Real waits and lateness are those of guests who join from now on, and not of those already in line."
    if result.current_guests and any(ride.offline_holding_cost < 0 for ride in result.provenance.scenario.rides):
        yield "Hours in virtual queues count as revenue here, since guests are free to spend: more of them is a saving."


def _whole(value: float | None) -> str:
    if value is None:
        return ""
    return f"{round(value):,}" if abs(value) >= 10 or abs(value) < 0.005 else amount(value)
