"""Edits on the workbook's sheet Operators, carried over to the rows of its sheet Periods."""

from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from alloc_opt.errors import listed, shown
from alloc_opt.inputs.entries import Findings
from alloc_opt.inputs.plans.layouts import Slot
from alloc_opt.inputs.plans.sources import read_table
from alloc_opt.inputs.plans.written import GRID, GRID_DECISIONS, same, written_rows
from alloc_opt.inputs.tables.cell_values import Cell, RideNames, clock_minutes
from alloc_opt.inputs.tables.table import as_text
from alloc_opt.inputs.tables.workbook import Workbook

_SIDE = ("Ride", "What")
_HEADER_WITHIN = 10  # rows


def is_grid(header: Iterable[Any]) -> bool:
    return set(map(as_text, header)) >= set(_SIDE)


def carry_over(path: Path, book: Workbook, slots: list[Slot], names: RideNames, findings: Findings) -> Iterator[str]:
    """Change the slots' cells, and yield a notice for each edit that decides nothing.

    The sheet is known by its headers, since a planner may rename it, or edit a copy.
    """
    visible = [sheet for sheet in book.sheets if sheet not in book.hidden_sheets]
    grids = [sheet for sheet in visible if any(is_grid(row) for _, row in islice(book.rows(sheet), _HEADER_WITHIN))]
    copy = written_rows(book, GRID)
    if copy is None:
        for sheet in grids:
            yield (
                f"{path}: the sheet {sheet} was not read, since the copy that shows its edits is gone. "
                "The plan is that of Periods."
            )
        return
    edits = {sheet: found for sheet in grids if (found := list(_edits(path, sheet, copy, names, findings)))}
    if len(edits) > 1:
        findings.add(str(path), f"The sheets {listed(list(map(shown, edits)))} each have edits; expected one plan.")
    by_time = {(names.find(slot.name.value), clock_minutes(slot.start.text)): slot for slot in slots if slot.start}
    for cell, when, field in next(iter(edits.values()), ()):
        slot = by_time.get(when)
        if not (field and slot and slot.written and field in slot.written):
            yield (
                f"{cell.place}: the change to {shown(cell.value)} has no effect. To change the plan, edit the seats, "
                "the share or the added riders of an open ride."
            )
        elif same(slot.cells[field].value, slot.written[field].value) or same(slot.cells[field].value, cell.value):
            slot.cells[field] = cell
        else:
            findings.add(cell.place, f"This was changed, and so was {slot.cells[field].place}. Undo one of them.")


def _edits(
    path: Path, sheet: str, copy: list[dict[str, Any]], names: RideNames, findings: Findings
) -> Iterator[tuple[Cell, tuple[int | None, int], str | None]]:
    """Each changed cell, its ride and time, and the decision that it holds, if any."""
    before = {
        (names.find(row.get("Ride", "")), row.get("What"), clock_minutes(header)): value
        for row in copy
        for header, value in row.items()
    }
    table, rows = read_table(path, is_grid, "the headers Ride and What", findings, sheet)
    times = {column: time for column, header in enumerate(table.header) if (time := clock_minutes(header)) is not None}
    for number, row in rows:
        name, what = (row[table.header.index(header)] for header in _SIDE)
        ride, field = names.find(name), GRID_DECISIONS.get(as_text(what))
        for column, time in times.items():
            cell, was = Cell(row[column], table.place(number, column)), before.get((ride, as_text(what), time), "")
            if not same(cell.value, was):
                yield cell, (ride, time), None if was == "closed" else field
