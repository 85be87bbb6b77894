"""The quotas and prices of a plan with timed passes, beside its shares or in their place."""

from typing import NamedTuple

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.rules import TIMED_PASSES
from alloc_opt.domain.schema import Scenario
from alloc_opt.errors import listed, shown
from alloc_opt.inputs.entries import Findings
from alloc_opt.inputs.plans.decisions import PlanPeriod
from alloc_opt.inputs.plans.layouts import PASS_COLUMNS, Slot
from alloc_opt.inputs.plans.written import same
from alloc_opt.inputs.tables.cell_values import Cell, Numbers

_MOST_PASSES = 1e7  # in one period


class GivenQuotas(NamedTuple):
    by_period: Array  # ride by period, with any that were sold already; NaN where the share decides
    overdue: Array  # each ride's holders whose time fell in a breakdown, and who still wait
    is_of_rest_of_day: bool  # whether they come from `replan`


class _Window(NamedTuple):
    minute: int  # from opening
    minutes: float
    passes: float
    seats: float  # all that the ride has in it

    def minutes_before(self, now: int) -> float:
        return min(max(now - self.minute, 0), self.minutes)


def _is_edited(slot: Slot, field: str) -> bool:
    return bool(slot.written and field in slot.written and not same(slot.cells[field].value, slot.written[field].value))


class QuotaReader:
    """Gathers the quotas and prices of a plan's slots. A ride whose share was edited follows that instead."""

    def __init__(self, scenario: Scenario, numbers: Numbers, findings: Findings) -> None:
        self._scenario, self._numbers, self._findings = scenario, numbers, findings
        self._windows: list[list[_Window]] = [[] for _ in scenario.rides]
        self._prices: dict[int, tuple[float, Cell]] = {}
        self._share_edited, self._quota_edited, self._price_edited = set[int](), dict[int, Cell](), dict[int, Cell]()
        self._ignored = self._of_rest_of_day = False

    def read(self, slot: Slot, ride: int, minute: int, period: PlanPeriod, is_open: bool) -> float | None:
        """The slot's quota, if it has one."""
        cells = {field: slot.cells[field] for field in PASS_COLUMNS if field in slot.cells and slot.cells[field].text}
        if not self._scenario.has_timed_passes:
            self._ignored |= bool(cells)
            return None
        if "price" in cells:
            self._read_price(cells["price"], ride)
        if "price" in slot.cells and _is_edited(slot, "price"):
            self._price_edited[ride] = slot.cells["price"]
        if "quota" not in cells or cells["quota"].text.casefold() == "closed":
            if is_open and "quota" in slot.cells and slot.written:  # the workbook has one for every open period
                self._findings.add(slot.cells["quota"].place, "The quota is missing; expected a number, or 0 for none.")
            return None
        cell, quota = cells["quota"], self._whole(cells["quota"])
        if quota and not is_open:
            self._findings.add(cell.place, f"The quota is {quota:g}, but the ride is closed then. Expected 0.")
        if _is_edited(slot, "quota"):
            self._quota_edited.setdefault(ride, cell)
        self._of_rest_of_day |= "sold" in cells
        passes = quota + (self._whole(cells["sold"]) if "sold" in cells else 0)
        self._windows[ride].append(_Window(minute, 60 * period.hours, passes, period.passes(0.0, 0.0)))
        return quota

    def _whole(self, cell: Cell) -> float:
        try:
            value = self._numbers.parse(cell)
        except ValueError as error:
            self._findings.add(cell.place, f"The quota {error}")
            return 0.0
        if 0 <= value <= _MOST_PASSES and value.is_integer():
            return value
        self._findings.add(
            cell.place, f"The quota is {shown(value)}; expected a whole number of passes, from 0 to 1e7."
        )
        return 0.0

    def _read_price(self, cell: Cell, ride: int) -> None:
        price = 0.0 if cell.text.casefold() == "free" else self._numbers.read(cell, "The price", "money")
        if price is None:
            return
        first, earlier = self._prices.setdefault(ride, (price, cell))
        if price != first:
            self._findings.add(
                cell.place, f"The price is {price:g}, but {first:g} at {earlier.place}. Expected one price for the day."
            )
        elif price and earlier is cell and not (self._scenario.day and self._scenario.day.hour_value):
            self._findings.add(cell.place, f"The price is {price:g}, but the scenario's day has no hour_value.")

    def note_share_edit(self, ride: int) -> None:
        self._share_edited.add(ride)

    def prices(self, label: str) -> Array:
        """Each ride's price, or today's where the plan has none."""
        rides, findings = self._scenario.rides, self._findings
        for ride, cell in self._price_edited.items():
            if ride in self._prices:
                price = f"{self._prices[ride][0]:g}"
                findings.notices.append(f"{cell.place}: the edit was used, so {shown(rides[ride].name)} costs {price}.")
            elif not cell.text:
                findings.add(cell.place, "The price is missing; expected one, or 0 for free passes.")
        found = {index: ride.pass_price or 0.0 for index, ride in enumerate(rides)}
        if kept := [shown(rides[index].name) for index, price in found.items() if price and index not in self._prices]:
            findings.notices.append(f"{label}: there is no price for {listed(kept)}, so today's stays.")
        return np.array(list((found | {ride: price for ride, (price, _) in self._prices.items()}).values()))

    def quotas(self, label: str, periods: int, length: int, now: int) -> GivenQuotas | None:
        """For periods of so many minutes. The one that holds the minute `now` is scaled up from what is left of it."""
        self._note_edits(label)
        if not any(self._windows):
            return None
        passes, minutes = np.zeros((2, len(self._windows), periods))
        overdue = np.zeros(len(self._windows))
        for ride, windows in enumerate(self._windows):
            for window in () if ride in self._share_edited else sorted(windows):
                period, gone = window.minute // length, window.minutes_before(now)
                left = window.minutes - gone * (period == now // length)
                passes[ride, period] += window.passes * left / window.minutes
                minutes[ride, period] += left
                overdue[ride] = max(overdue[ride] + (window.passes - window.seats) * gone / window.minutes, 0)
        by_period = np.divide(passes * length, minutes, out=np.full(passes.shape, np.nan), where=minutes > 0)
        return GivenQuotas(np.round(by_period), np.round(overdue) * self._of_rest_of_day, self._of_rest_of_day)

    def _note_edits(self, label: str) -> None:
        findings, names = self._findings, [shown(ride.name) for ride in self._scenario.rides]
        if self._ignored:
            findings.notices.append(
                f"{label}: its quotas and prices were ignored, as the scheme is not {TIMED_PASSES}."
            )
        for ride, cell in self._quota_edited.items():
            if ride in self._share_edited:
                both = f"This was changed, and so were the seats of {names[ride]}. Undo one, since each sets the other."
                findings.add(cell.place, both)
            findings.notices.append(f"{cell.place}: the edited quotas of {names[ride]} were used.")
        if edited := [names[ride] for ride in sorted(self._share_edited) if self._windows[ride]]:
            findings.notices.append(
                f"{label}: the quotas of {listed(edited)} were worked out anew, since the share, the seats or the "
                "capacity differ from those that they were made for."
            )
