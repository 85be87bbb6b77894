"""The one reader for tables: it finds the sheet, the delimiter and the header, and yields rows."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any, TextIO

from alloc_opt.domain import limits
from alloc_opt.errors import InputError, did_you_mean, shown
from alloc_opt.inputs import text
from alloc_opt.inputs.tables.cells import MergedRow, column_letters

Row = tuple[int, Sequence[Any]]  # its number as the user sees it, and its cells
# How well a row of texts would do as the header: 0 if not at all.
Score = Callable[[list[str]], int]

_HEADER_WITHIN = 100  # rows
_LONGEST_LINE = 1_000_000
_DELIMITERS = ",;\t|"


@dataclass(frozen=True)
class Table:
    label: str
    header_row: int
    header: list[str]
    rows: Iterator[Row]  # those below the header, without the blank ones
    delimiter: str | None  # None for a workbook
    counts_from_1904: bool = False  # its serial dates do, as in workbooks from older Macs
    header_spans: Sequence[range] = ()  # the columns of each header that is merged across several
    above: Sequence[list[str]] = ()  # the filled rows above the header

    def place(self, row: int, column: int | None = None) -> str:
        if column is None:
            return f"{self.label}, row {row}"
        return f"{self.label}, row {row}, cell {column_letters(column)}{row}"

    def without_header(self, cells: Sequence[Any]) -> list[int]:
        """The columns in which a row is filled and the header is not."""
        return [
            column
            for column, cell in enumerate(cells)
            if not "".join(self.header[column : column + 1])
            and as_text(cell)
            and not any(column in span for span in self.header_spans)
        ]


def as_text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return text.tidy(str(cell))


@contextmanager
def open_table(
    path: Path,
    score: Score,
    expected: str,
    limit: int,
    notices: list[str],
    *,
    sheet: str | None = None,
    sheet_remedy: str = "",
    encoding: str | None = None,
    preferred: Sequence[str] = (),
) -> Iterator[Table]:
    """Open a text table or a workbook, whatever its name says. `expected` describes the header.

    Of several sheets that could be meant, one with a `preferred` name is taken. A formula that was never computed
    is refused here if it is in the header, and otherwise when its cell is read.
    """
    text.check_size(path, limit)
    with path.open("rb") as file:
        start = file.read(4)
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path}: this is an .xls or a password-protected workbook. Save it as plain .xlsx.")
    if start == b"PK\x03\x04":
        yield _from_workbook(path, score, expected, limit, notices, sheet, sheet_remedy, preferred)
    else:
        with text.open_text(path, notices, encoding) as stream:
            yield _from_text(str(path), stream, score, expected)


def _filled(rows: Iterable[Row]) -> Iterator[Row]:
    for row in rows:
        for cell in row[1]:
            if cell != "" and text.tidy(str(cell)):
                yield row
                break


def _filled_count(cells: Sequence[Any]) -> int:
    return sum(bool(as_text(cell)) for cell in cells)


def _best_header(rows: Iterable[Row], score: Score) -> tuple[int, int, list[str]]:
    """The score, number and texts of the row that does best as a header; the first, of equals."""
    texts = ((number, [as_text(cell) for cell in cells]) for number, cells in islice(rows, _HEADER_WITHIN))
    scored = ((score(cells), number, cells) for number, cells in texts)
    return max(scored, key=lambda found: found[0], default=(0, 0, []))


def _lines(label: str, stream: TextIO) -> Iterator[str]:
    for number, line in enumerate(iter(lambda: stream.readline(_LONGEST_LINE), ""), 1):
        if len(line) == _LONGEST_LINE:
            raise InputError(f"{label}, row {number}: over the limit of {_LONGEST_LINE:,} characters a line.")
        yield line.rstrip("\x1a")


def _records(label: str, lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    ended = False

    def source() -> Iterator[str]:
        nonlocal ended
        yield from lines
        ended = True

    reader = csv.reader(source(), delimiter=delimiter, skipinitialspace=delimiter != " ")
    number = 1
    try:
        for cells in reader:
            if ended:  # the reader ran off the end inside a cell, and took the rows below for its text
                raise csv.Error("a quotation mark is never closed")
            if len(cells) > limits.TABLE_COLUMNS:
                raise csv.Error(f"over the limit of {limits.TABLE_COLUMNS:,} columns")
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{label}, row {number}: cannot be split into cells: {error}.") from error


def _until_broken(rows: Iterator[Row]) -> Iterator[Row]:
    try:
        yield from rows
    except InputError:  # the wrong delimiter, or the sample's end; reading in full reports a real fault
        return


def _from_text(label: str, stream: TextIO, score: Score, expected: str) -> Table:
    lines = _lines(label, stream)
    head = list(islice(lines, 5 * _HEADER_WITHIN))
    declared = re.fullmatch(r'\ufeff?"?sep=([^"\n])"?[,;\s]*', head[0], re.IGNORECASE) if head else None
    if declared:
        head[0] = "\n"
    found = {
        delimiter: _best_header(_filled(_until_broken(_records(label, head, delimiter))), score)
        for delimiter in (declared[1] if declared else _DELIMITERS)
    }
    delimiter = max(found, key=lambda each: found[each][0])
    points, number, header = found[delimiter]
    if not points:
        raise InputError(f"{label}: found no header row; expected {expected}.")
    rows = _filled(_records(label, chain(head, lines), delimiter))
    return Table(label, number, header, rows, delimiter, above=_up_to(number, rows)[0])


def _up_to(header_row: int, rows: Iterator[Row]) -> tuple[list[list[str]], Sequence[Any]]:
    """Take the rows up to the header: the texts of those above it, and its own cells."""
    above = list[list[str]]()
    for number, cells in rows:
        if number >= header_row:
            return above, cells
        above.append(list(map(as_text, cells)))
    return above, ()


def _from_workbook(
    path: Path,
    score: Score,
    expected: str,
    limit: int,
    notices: list[str],
    sheet: str | None,
    remedy: str,
    preferred: Sequence[str],
) -> Table:
    from alloc_opt.inputs.tables.workbook import Workbook

    book = Workbook(path, limit)
    if sheet is not None and sheet not in book.sheets:
        raise InputError(f"{path}: there is no sheet {shown(sheet)}.{did_you_mean(sheet, book.sheets)}")
    headers = {name: _best_header(_filled(book.rows(name)), score) for name in ([sheet] if sheet else book.sheets)}
    candidates = [name for name, (points, _, _) in headers.items() if points]
    # A sheet that only mentions a column or two is no rival to one that has them all.
    candidates = [name for name in candidates if headers[name][0] > 1] or candidates
    candidates = [
        name for name in candidates if text.as_key(name) in preferred and name not in book.hidden_sheets
    ] or candidates
    visible = [name for name in candidates if name not in book.hidden_sheets] or candidates
    if not visible:
        for name in headers:  # such a formula may be what hides the header
            book.refuse_uncomputed(name)
        raise InputError(f"{path}: found no header row on any sheet; expected {expected}.")
    if len(visible) > 1:
        raise InputError(f"{path}: the sheets {', '.join(map(shown, visible))} could each be meant. {remedy}")
    name = visible[0]
    if len(candidates) > 1:
        notices.append(f"{path.name}: read the sheet {shown(name)}, and not the hidden ones like it.")
    if book.has_hidden_rows(name):
        notices.append(f"{path.name}: the sheet {shown(name)} has hidden or filtered rows. They were read too.")
    _, number, header = headers[name]
    rows = _filled(book.rows(name))
    top = list(islice(rows, _HEADER_WITHIN))
    # A row as wide as the header, and above it, may be the true header.
    wide = [at for at, cells in top if at <= number and _filled_count(cells) >= _filled_count(header)]
    book.refuse_uncomputed(name, lambda row, column: row in wide)
    rows = chain(top, rows)
    above, cells = _up_to(number, rows)
    spans = cells.spans if isinstance(cells, MergedRow) else ()
    return Table(f"{path}, sheet {shown(name)}", number, header, rows, None, book.counts_from_1904, spans, above)
