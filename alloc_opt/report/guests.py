"""A day plan beside today's, as guests meet it, and whether its saving holds."""

from collections.abc import Iterator
from typing import NamedTuple

from alloc_opt.report.text import minutes
from alloc_opt.report.words import amount
from alloc_opt.results.plan import Result


class GuestRow(NamedTuple):
    label: str
    today: str
    plan: str
    saving: str  # the part of the saving that this row makes up


_ROWS = (
    ("Longest standby wait, minutes", "longest_inline_wait_minutes", None),
    ("Longest virtual wait, minutes", "longest_offline_wait_minutes", None),
    ("Mean standby wait, minutes", "inline_wait_minutes", None),
    ("Mean virtual wait, minutes", "offline_wait_minutes", None),
    ("Riders", "riders", None),
    ("Hours spent standing", "inline_hours", "inline_cost"),
    ("Hours spent in virtual queues", "offline_hours", "offline_cost"),
    ("No-shows", "abandonments", "abandonment_cost"),
    ("Missed rides", "missed_rides", "missed_ride_cost"),
)


def guest_figures(result: Result) -> Iterator[tuple[str, float | None, float | None, float | None]]:
    """Each row's label, today's figure, the plan's, and its part of the saving."""
    plan, today = result.guests, result.current_guests
    for label, field, cost in _ROWS if plan else ():
        saving = getattr(today, cost) - getattr(plan, cost) if cost and today else None
        yield label, getattr(today, field, None), getattr(plan, field), saving


def guest_rows(result: Result) -> list[GuestRow]:
    rows = []
    for label, today, plan, saving in guest_figures(result):
        written = minutes if label.endswith("minutes") else _whole
        rows.append(GuestRow(label, written(today), written(plan), _whole(saving)))
    return rows


def _whole(value: float | None) -> str:
    if value is None:
        return ""
    return f"{round(value):,}" if abs(value) >= 10 or abs(value) < 0.005 else amount(value)


def stress_range(result: Result) -> str:
    """How far the saving moves in the stress table, and on which assumptions it is gone."""
    if result.cost is None or result.current_cost is None or not any(each.saving for each in result.stress):
        return ""
    gain = result.current_cost - result.cost
    savings = [gain, *(each.saving for each in result.stress)]
    sentence = (
        f"With one assumption changed at a time, the saving runs from {amount(min(savings))} to {amount(max(savings))}."
    )
    if gain <= 0:
        return sentence
    cases = sorted(result.stress, key=lambda each: each.saving)
    gone = [each.name for each in cases if each.saving <= 0]
    doubtful = [each.name for each in cases if 0 < each.saving <= (each.halfwidth or 0)]
    if gone:
        sentence += f" It can vanish: today's split is the cheaper one with {_either(gone)}."
    if doubtful:
        sentence += f" With {_either(doubtful)}, the simulation cannot tell it from no saving."
    return sentence if gone or doubtful else f"{sentence} It holds in every case."


def _either(names: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
