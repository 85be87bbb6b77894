"""The workbook's sheet Quotas, whose cells join the rows of its sheet Periods."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from alloc_opt.errors import InputError, listed, shown
from alloc_opt.inputs.entries import Findings
from alloc_opt.inputs.plans import layouts
from alloc_opt.inputs.plans.layouts import PASS_COLUMNS, Slot
from alloc_opt.inputs.plans.sources import read_table
from alloc_opt.inputs.plans.written import QUOTAS, Written, is_note, written_rows
from alloc_opt.inputs.tables.cell_values import Cell, RideNames, clock_minutes
from alloc_opt.inputs.tables.table import Row, Table, as_text
from alloc_opt.inputs.tables.workbook import Workbook

_HEADER_WITHIN = 10  # rows
_EXPECTED = "the columns Ride, Return from, Passes to load and Price"


class _Sheet(NamedTuple):
    name: str
    table: Table
    rows: list[Row]
    columns: dict[str, int]
    written: Written | None

    @property
    def is_edited(self) -> bool:
        return self.written is None or any(self.written.edits(self.rows, decisions=True))


def _has_quotas(header: Any) -> bool:
    return {"name", "quota"} <= {layouts.field_of(as_text(cell)) for cell in header}


def _sheet_to_read(path: Path, book: Workbook, names: RideNames, findings: Findings) -> _Sheet | None:
    """It is known by its headers, since a planner may rename it, or edit a copy. None if the plan has no quotas."""
    copy, found = written_rows(book, QUOTAS), []
    for name in (sheet for sheet in book.sheets if sheet == QUOTAS or sheet not in book.hidden_sheets):
        if any(_has_quotas(row) for _, row in islice(book.rows(name), _HEADER_WITHIN)):
            table, rows = read_table(path, _has_quotas, _EXPECTED, findings, name)
            while rows and is_note(rows[-1], names):
                rows.pop()
            written = Written(table, copy, names, findings) if copy else None
            found.append(_Sheet(name, table, rows, layouts.columns_of(table, findings), written))
    if copy and not found:
        raise InputError(f"{path}: the sheet {QUOTAS} is gone, or its headers are; expected {_EXPECTED}.")
    for sheet in found:
        if not sheet.columns.keys() >= {"start", "price"}:
            raise InputError(f"{sheet.table.label}: a column is gone or has another header; expected {_EXPECTED}.")
    if len(edited := [sheet for sheet in found if sheet.is_edited]) > 1:
        sheets = listed([shown(sheet.name) for sheet in edited])
        raise InputError(f"{path}: the sheets {sheets} each have edited quotas or prices; expected one plan.")
    return next(iter(edited or found), None)


def with_quota_sheet(
    path: Path, book: Workbook, slots: list[Slot], names: RideNames, findings: Findings
) -> Iterator[Slot]:
    """The slots of the sheet Periods, each with its quota and any price."""
    sheet = _sheet_to_read(path, book, names, findings)
    if sheet is None:
        yield from slots
        return
    _, table, rows, columns, written = sheet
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
        place = f"{table.label}, {shown(slot.name.text)} from {slot.start and slot.start.text}"
        yield slot._replace(cells=slot.cells | {"quota": Cell("", place)})
    for place, what in written.edits(rows, decisions=False) if written else ():
        findings.notices.append(f"{place}: {what}, which has no effect. Edit the passes to load, or the price.")


def _when(slot: Slot, names: RideNames) -> tuple[int | None, int | None]:
    return names.find(slot.name.value), slot.start and clock_minutes(slot.start.text)
