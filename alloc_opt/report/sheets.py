"""A workbook of plain tables, in which users' text stays text."""

import datetime as dt
import io
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import xlsxwriter

from alloc_opt.report.written_copy import with_hidden_copy
from alloc_opt.results.plan import Result

TEXT, SENTENCE, NOTE = "text", "sentence", "note"  # a note is a sentence that wraps
SHARE, WHOLE, FINE, AS_GIVEN = ("0.0%", "#,##0", "#,##0.00", "General")

_STYLES: dict[str, dict[str, object]] = {
    TEXT: {"num_format": "@"},
    SENTENCE: {"num_format": "@"},
    NOTE: {"text_wrap": True},
}

Column = tuple[str, str]  # its header and its number format


class Book:
    def __init__(self, out: io.BytesIO) -> None:
        self.book = xlsxwriter.Workbook(out, {"in_memory": True})
        self.book.set_properties({"created": dt.datetime(2000, 1, 1)})  # the same plan gives the same bytes
        self._header = self.book.add_format(
            {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#E8EDF5", "bottom": 1}
        )

    def sheet(
        self, name: str, columns: Sequence[Column], rows: Iterable[Sequence[Any]], notes: Iterable[str] = ()
    ) -> None:
        """The notes follow the table, after a blank row."""
        sheet = self.book.add_worksheet(name)
        rows = with_hidden_copy(self.book, name, [header for header, _ in columns], rows)
        sheet.freeze_panes(1, 1)
        sheet.set_row(0, 62)
        styles = [
            self.book.add_format({"valign": "top"} | _STYLES.get(kind, {"num_format": kind})) for _, kind in columns
        ]
        for index, (header, kind) in enumerate(columns):
            sheet.set_column(
                index, index, {TEXT: 34, SENTENCE: 100, NOTE: 100}.get(kind, max(14, len(header.split()[0]) + 2))
            )
            sheet.write_string(0, index, header, self._header)
        for number, row in enumerate(chain(rows, [()], ([note] for note in notes if note)), 1):
            for index, value in enumerate(row):
                if isinstance(value, str) and value.startswith("<r>"):  # XlsxWriter would take it for its own XML
                    sheet.write_rich_string(number, index, value[:1], value[1:2], value[2:], styles[index])
                elif isinstance(value, str):
                    sheet.write_string(number, index, value, styles[index])
                elif value is not None:
                    sheet.write_number(number, index, value, styles[index])


def span(result: Result) -> str:
    """What a total covers, for a header's unit."""
    return "in the rest of the day" if result.replanned else f"per {result.cost_per}"
