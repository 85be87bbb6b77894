"""The quotas and prices of a plan with timed passes, beside its shares or in their place."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from alloc_opt.domain.arrays import Array
from alloc_opt.domain.rules import TIMED_PASSES
from alloc_opt.domain.schema import Scenario
from alloc_opt.errors import InputError, listed, shown
from alloc_opt.inputs.entries import Findings
from alloc_opt.inputs.plans import layouts
from alloc_opt.inputs.plans.layouts import PASS_COLUMNS, Slot
from alloc_opt.inputs.plans.sources import read_table
from alloc_opt.inputs.plans.written import QUOTAS, Written, is_note, same, written_rows
from alloc_opt.inputs.tables.cell_values import Cell, Numbers, RideNames, clock_minutes
from alloc_opt.inputs.tables.workbook import Workbook

_MOST_PASSES = 1e7  # in one period


def with_quota_sheet(
    path: Path, book: Workbook, slots: list[Slot], names: RideNames, findings: Findings
) -> Iterator[Slot]:
    """The slots of the sheet Periods, each with its cells of the sheet Quotas."""
    table, rows = read_table(path, lambda cells: layouts.header_score(cells, names), layouts.EXPECTED, findings, QUOTAS)
    while rows and is_note(rows[-1], names):
        rows.pop()
    copy, columns = written_rows(book, QUOTAS), layouts.columns_of(table, findings)
    if not columns.keys() >= {"name", "start", "quota"}:
        raise InputError(f"{table.label}: a column is gone; expected Ride, Return from and Passes to load.")
    written = Written(table, copy, names, findings) if copy else None
    by_time = {_when(slot, names): slot for slot in slots}
    for own, (_, row) in zip(layouts.slots_of_rows(table, rows, columns), rows, strict=True):
        if (slot := by_time.pop(_when(own, names), None)) is None:
            findings.add(own.name.place, "This ride and time are repeated, or are not on the sheet Periods.")
            continue
        before = (written and written.cells(row)) or {}
        for field in PASS_COLUMNS & own.cells.keys():
            slot.cells[field] = own.cells[field]
            if slot.written and field in before:
                slot.written[field] = before[field]
        yield slot
    for slot in by_time.values():
        yield slot._replace(
            cells=slot.cells
            | {"quota": Cell("", f"{table.label}, {shown(slot.name.text)} from {slot.start and slot.start.text}")}
        )
    for place, what in written.edits(rows, decisions=False) if written else ():
        findings.notices.append(f"{place}: {what}, which has no effect. Edit the passes to load, or the price.")


def _when(slot: Slot, names: RideNames) -> tuple[int | None, int | None]:
    return names.find(slot.name.value), slot.start and clock_minutes(slot.start.text)


class QuotaReader:
    """Gathers the quotas and prices of a plan's slots. A ride whose share was edited follows that instead."""

    def __init__(self, scenario: Scenario, periods: int, numbers: Numbers, findings: Findings) -> None:
        self._scenario, self._numbers, self._findings = scenario, numbers, findings
        self._passes, self._minutes = np.zeros((2, len(scenario.rides), periods))
        self._prices: dict[int, tuple[float, Cell]] = {}
        self._share_edited, self._quota_edited = set[int](), dict[int, Cell]()
        self._ignored = False
        self.is_of_rest_of_day = False

    def read(self, slot: Slot, ride: int, period: int, minutes: float, is_open: bool) -> float | None:
        """The slot's quota, if it has one."""
        cells = {field: slot.cells[field] for field in PASS_COLUMNS if field in slot.cells and slot.cells[field].text}
        if not self._scenario.has_timed_passes:
            self._ignored |= bool(cells)
            return None
        if "price" in cells:
            self._read_price(cells["price"], ride)
        if "quota" not in cells or cells["quota"].text.casefold() == "closed":
            if is_open and "quota" in slot.cells and slot.written:  # the workbook has one for every open period
                self._findings.add(slot.cells["quota"].place, "The quota is missing; expected a number, or 0 for none.")
            return None
        cell, quota = cells["quota"], self._whole(cells["quota"])
        if quota and not is_open:
            self._findings.add(cell.place, f"The quota is {quota:g}, but the ride is closed then. Expected 0.")
        if slot.written and "quota" in slot.written and not same(cell.value, slot.written["quota"].value):
            self._quota_edited[ride] = cell
        self.is_of_rest_of_day |= "sold" in cells
        self._passes[ride, period] += quota + (self._whole(cells["sold"]) if "sold" in cells else 0)
        self._minutes[ride, period] += minutes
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
        price = self._numbers.read(cell, "The price", "money")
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

    @property
    def prices(self) -> Array:
        """Each ride's price, or today's where the plan has none."""
        rides = enumerate(self._scenario.rides)
        return np.array(
            [self._prices[index][0] if index in self._prices else ride.pass_price or 0.0 for index, ride in rides]
        )

    def quotas(self, label: str, period_minutes: int) -> Array | None:
        """Ride by period, and NaN where the share decides. A period that the plan covers in part is scaled up."""
        findings, names = self._findings, [ride.name for ride in self._scenario.rides]
        if self._ignored:
            findings.notices.append(
                f"{label}: its quotas and prices were ignored, as the scheme is not {TIMED_PASSES}."
            )
        for ride in sorted(self._share_edited & self._quota_edited.keys()):
            findings.add(
                self._quota_edited[ride].place,
                f"This was changed, and so were the seats of {shown(names[ride])}. Undo one: each sets the other.",
            )
        if not self._minutes.any():
            return None
        if edited := sorted(ride for ride in self._share_edited if self._minutes[ride].any()):
            findings.notices.append(
                f"{label}: the quotas of {listed([shown(names[ride]) for ride in edited])} were worked out anew, since "
                "the share, the seats or the capacity differ from those that they were made for."
            )
            self._minutes[edited] = 0
        if changed := [shown(names[ride]) for ride in sorted(self._quota_edited)]:
            findings.notices.append(f"{label}: the edited quotas of {listed(changed)} were used.")
        unknown = np.full(self._passes.shape, np.nan)
        return np.round(np.divide(self._passes * period_minutes, self._minutes, out=unknown, where=self._minutes > 0))
