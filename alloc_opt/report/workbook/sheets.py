"""A workbook of plain tables, in which users' text stays text."""

import datetime as dt
import io
from collections.abc import Iterable, Sequence
from textwrap import wrap
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from alloc_opt.errors import InputError
from alloc_opt.inputs.plans.written import EDITABLE_SHEETS, copy_name
from alloc_opt.results.plan import Result

TEXT, SENTENCE, NOTE, MONEY = "text", "sentence", "note", "money"  # a note is a sentence that wraps
SHARE, WHOLE, FINE, AS_GIVEN = ("0.0%", "#,##0", "#,##0.00", "General")

_STYLES: dict[str, dict[str, object]] = {
    TEXT: {"num_format": "@"},
    SENTENCE: {"num_format": "@"},
    NOTE: {"text_wrap": True},
}
HEADER = {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#E8EDF5", "bottom": 1}
_ON_ONE_PAGE = 210  # characters of width, which are still legible when shrunk to a page
_SHEET_ROWS, _CELL_UNITS = 1_048_576, 32_767  # Excel's limits; a letter such as an emoji is two units of UTF-16
_LONG_TEXTS, _PIECE_LETTERS = "Long texts", 2000  # a row of the greatest height shows about this much

Column = tuple[str, str]  # its header and its number format


def new_workbook(out: io.BytesIO) -> Any:
    book = xlsxwriter.Workbook(out, {"in_memory": True})
    book.set_properties({"created": dt.datetime(2000, 1, 1)})  # the same content gives the same bytes
    return book


def write(sheet: Any, row: int, column: int, value: Any, style: Any = None) -> None:
    """XlsxWriter cuts or drops what does not fit, and says so only in what it returns."""
    if value is None:
        return
    if not isinstance(value, str):
        refused = sheet.write_number(row, column, value, style)
    elif value.startswith("<r>"):  # XlsxWriter would take it for its own XML
        refused = sheet.write_rich_string(row, column, value[:1], value[1:2], value[2:], *filter(None, [style]))
    else:
        refused = sheet.write_string(row, column, value, style)
    if refused:
        raise InputError(
            f"The workbook cannot be written: cell {xl_rowcol_to_cell(row, column)} of the sheet {sheet.get_name()} "
            f"lies outside a sheet, or holds over {_CELL_UNITS:,} characters."
        )


def fit_row(sheet: Any, row: int, texts: Iterable[tuple[str, int]]) -> None:
    """To texts that wrap in columns of these widths. Not every spreadsheet does that by itself."""
    sheet.set_row(row, min(15 * max(len(wrap(text, width - 3)) or 1 for text, width in texts) + 2, 409))


class Book:
    def __init__(self, out: io.BytesIO, title: str, currency: str | None) -> None:
        self.book, self._title, self.money = new_workbook(out), title, currency or "money"
        self.header = self.book.add_format(HEADER)
        self.figures_header = self.book.add_format(HEADER | {"align": "right"})
        sign = "".join(f"\\{letter}" for letter in currency or "") + "\\ " * (currency or "")[-1:].isalpha()
        self._styles = _STYLES | {MONEY: {"num_format": sign + FINE}}
        self._long_text_rows = 0

    def style(self, kind: str, **more: object) -> Any:
        return self.book.add_format({"valign": "top"} | self._styles.get(kind, {"num_format": kind}) | more)

    def page(self, name: str) -> Any:
        """A sheet that prints across the page, with the park's name and the sheet's on each."""
        sheet = self.book.add_worksheet(name)
        sheet.set_landscape()
        sheet.set_margins(0.4, 0.4, 0.7, 0.6)
        title = "".join(filter(str.isprintable, self._title[:80])).replace("&", "&&")
        sheet.set_header(f"&L{title}&R&A")
        sheet.set_footer("&RPage &P of &N")
        sheet.repeat_rows(0)
        return sheet

    def sheet(
        self, name: str, columns: Sequence[Column], rows: Iterable[Sequence[Any]], notes: Iterable[str] = ()
    ) -> Any:
        """A column that no row fills is left out. The notes follow the table, after a blank row."""
        sheet, rows, notes = self.page(name), list(rows), list(filter(None, notes))
        if len(rows) + len(notes) + 2 > _SHEET_ROWS:
            too_long = f"This table's {len(rows):,} rows do not fit a sheet. The report's CSV and JSON files have them."
            rows, notes = [], [too_long, *notes]
        table = [[*map(self._fitted, row), *[None] * (len(columns) - len(row))] for row in rows]
        kept = [index for index in range(len(columns)) if any(row[index] not in (None, "") for row in table)]
        columns, table = [columns[index] for index in kept], [[row[index] for index in kept] for row in table]
        widths = [
            {TEXT: 30, SENTENCE: 100, NOTE: 100}.get(kind, max(14, len(header.split()[0]) + 2))
            for header, kind in columns
        ]
        for index, ((header, kind), width) in enumerate(zip(columns, widths, strict=True)):
            is_text = any(isinstance(row[index], str) for row in table[:1]) and kind in _STYLES
            side: dict[str, object] = {"align": "left", "indent": int(index > 0)} if is_text else {"align": "right"}
            style = self.style(kind, **side)
            sheet.set_column(index, index, width)
            sheet.write_string(0, index, header, self.header if is_text else self.figures_header)
            for number, row in enumerate(table, 1):
                write(sheet, number, index, row[index], style)
                if kind == NOTE:
                    fit_row(sheet, number, [(row[index] or "", width)])
        if table:
            fit_row(sheet, 0, zip((header for header, _ in columns), widths, strict=True))
            sheet.freeze_panes(1, 1)
            sheet.repeat_columns(0)
            sheet.autofilter(0, 0, len(table), len(columns) - 1)
            self.keep_copy(name, [[header for header, _ in columns], *table])
        sheet.fit_to_pages(-(-sum(widths) // _ON_ONE_PAGE) or 1, 0)
        for number, note in enumerate(map(self._fitted, notes), len(table) + 2 if table else 0):
            write(sheet, number, 0, note)
        return sheet

    def _fitted(self, value: Any) -> Any:
        """A text that is too long for a cell is written out on a sheet of its own, and its cell says where."""
        if not isinstance(value, str) or len(value.encode("utf-16-le", "surrogatepass")) <= 2 * _CELL_UNITS:
            return value
        sheet = self.book.get_worksheet_by_name(_LONG_TEXTS) or self.book.add_worksheet(_LONG_TEXTS)
        sheet.set_column(0, 0, 100, self.style(NOTE))
        pieces = [value[start : start + _PIECE_LETTERS] for start in range(0, len(value), _PIECE_LETTERS)]
        first, last = self._long_text_rows + 1, self._long_text_rows + len(pieces)
        for row, piece in enumerate(pieces, self._long_text_rows):
            write(sheet, row, 0, piece)
            fit_row(sheet, row, [(piece, 100)])
        self._long_text_rows = last + 1
        return f"{pieces[0]}… The whole text is on the sheet {_LONG_TEXTS}, in rows {first} to {last}."

    def keep_copy(self, name: str, rows: Iterable[Sequence[Any]]) -> None:
        """A hidden one of each sheet that holds the plan, so that `--plan` can tell which cells were edited."""
        if name in EDITABLE_SHEETS:
            copy = self.book.add_worksheet(copy_name(name))
            copy.very_hidden()
            for number, row in enumerate(rows):
                for column, value in enumerate(row):
                    write(copy, number, column, value)


def span(result: Result) -> str:
    """What a total covers, for a header's unit."""
    return "in the rest of the day" if result.replanned else f"per {result.cost_per}"
