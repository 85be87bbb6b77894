"""Edits on the workbook's sheet Operators, carried over to the rows of its sheet Periods."""

from collections.abc import Iterator
from pathlib import Path

from alloc_opt.errors import shown
from alloc_opt.inputs.entries import Findings
from alloc_opt.inputs.plans.cells import Cell, RideNames, clock_minutes
from alloc_opt.inputs.plans.layouts import Slot
from alloc_opt.inputs.plans.sources import read_table
from alloc_opt.inputs.plans.written import GRID, GRID_DECISIONS, same, written_rows
from alloc_opt.inputs.tables.table import as_text
from alloc_opt.inputs.tables.workbook import Workbook

_SIDE = ("Ride", "What")


def carry_over(path: Path, book: Workbook, slots: list[Slot], names: RideNames, findings: Findings) -> Iterator[str]:
    """Change the slots' cells, and yield a notice for each edit that decides nothing."""
    copy = written_rows(book, GRID)
    if copy is None:
        yield (
            f"{path}: the sheet {GRID} was not read, since the copy that shows its edits is gone. The plan is that of "
            "Periods."
        )
        return
    before = {
        (names.find(row.get("Ride", "")), row.get("What"), clock_minutes(header)): value
        for row in copy
        for header, value in row.items()
    }
    by_time = {(names.find(slot.name.value), clock_minutes(slot.start.text)): slot for slot in slots if slot.start}
    table, rows = read_table(path, lambda cells: set(cells) >= set(_SIDE), "the headers Ride and What", findings, GRID)
    times = {column: time for column, header in enumerate(table.header) if (time := clock_minutes(header)) is not None}
    for number, row in rows:
        name, what = (row[table.header.index(header)] for header in _SIDE)
        ride, field = names.find(name), GRID_DECISIONS.get(as_text(what))
        for column, time in times.items():
            cell, was = Cell(row[column], table.place(number, column)), before.get((ride, as_text(what), time), "")
            if same(cell.value, was):
                continue
            slot = by_time.get((ride, time))
            if not (field and slot and slot.written and field in slot.written) or was == "closed":
                yield (
                    f"{cell.place}: the change to {shown(cell.value)} has no effect. To change the plan, edit the "
                    "seats, "
                    "the share or the added riders of an open ride."
                )
            elif same(slot.cells[field].value, slot.written[field].value) or same(slot.cells[field].value, cell.value):
                slot.cells[field] = cell
            else:
                findings.add(cell.place, f"This was changed, and so was {slot.cells[field].place}. Undo one of them.")
