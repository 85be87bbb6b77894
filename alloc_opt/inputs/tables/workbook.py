"""The cells of an .xlsx workbook.

Calamine reads the values. It shows an error cell and a formula with no stored value as blanks, which
would silently mean "the default". It takes a formula's placeholder for its value, and it holds a sheet as a
full rectangle. So each sheet's XML is scanned first, for those cells and for its extent.
"""

import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any
from xml.parsers import expat

from python_calamine import CalamineWorkbook

from alloc_opt.domain import limits
from alloc_opt.errors import InputError, shown
from alloc_opt.inputs.numbers import Percent
from alloc_opt.inputs.tables.cells import MergedRow, Position, column_letters, position_of
from alloc_opt.inputs.tables.formulas import FAILED, UNCOMPUTED, Unreadable, false_zeros


@dataclass
class _Scan:
    """What one pass over a sheet's XML finds."""

    out_of_date: bool  # the workbook was saved with a recalculation still to do
    percent_styles: set[str]
    percents: dict[int, list[int]] = field(default_factory=dict)  # each row's columns
    unreadable: dict[int, dict[int, Unreadable]] = field(default_factory=dict)
    zero_formulas: dict[Position, str] = field(default_factory=dict)  # each formula that is stored as 0
    merged: dict[int, list[tuple[int, range]]] = field(default_factory=dict)  # by first row: last row, columns
    hidden_rows: bool = False
    height: int = 0
    width: int = 0
    _row: int = -1
    _column: int = -1
    _type: str = ""
    _formula: str | None = None
    _arrays: list[tuple[range, range]] = field(default_factory=list)  # the rows and columns that one formula fills
    _value: str | None = None
    _tag: str = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._tag = tag
        if tag == "c":
            reference = attributes.get("r")
            self._row, self._column = position_of(reference) if reference else (self._row, self._column + 1)
            self._type, self._formula, self._value = attributes.get("t", "n"), None, None
            if self._arrays and any(self._row in rows and self._column in columns for rows, columns in self._arrays):
                self._formula = ""
            if attributes.get("s") in self.percent_styles:
                self.percents.setdefault(self._row, []).append(self._column)
        elif tag in ("v", "is"):
            self._value = ""
            self.height, self.width = max(self.height, self._row + 1), max(self.width, self._column + 1)
        elif tag == "f":
            self._formula = ""
            if attributes.get("t") == "array" and ":" in attributes.get("ref", ""):
                self._arrays.append(_extent(attributes["ref"]))
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            self.hidden_rows |= attributes.get("hidden") in ("1", "true")
            self._arrays = [(rows, columns) for rows, columns in self._arrays if self._row < rows.stop]
        elif tag == "mergeCell" and ":" in attributes.get("ref", ""):
            rows, columns = _extent(attributes["ref"])
            self.merged.setdefault(rows.start, []).append((rows.stop - 1, columns))

    def characters(self, data: str) -> None:
        if self._tag in ("v", "t") and self._value is not None:
            self._value += data
        elif self._tag == "f" and self._formula is not None:
            self._formula += data

    def end(self, tag: str) -> None:
        self._tag = ""
        if tag != "c":
            return
        blank = self._value is None or (self._value == "" and self._type != "str")
        if self._type == "e":
            self.unreadable.setdefault(self._row, {})[self._column] = FAILED
        elif self._formula is not None and (blank or self.out_of_date):
            self.unreadable.setdefault(self._row, {})[self._column] = UNCOMPUTED
        elif self._formula is not None and self._value in ("0", "0.0"):
            self.zero_formulas[self._row, self._column] = self._formula


def _extent(reference: str) -> tuple[range, range]:
    """The rows and the columns of a range such as `B3:D4`."""
    (top, left), (bottom, right) = map(position_of, reference.split(":"))
    return range(top, bottom + 1), range(left, right + 1)


class Workbook:
    def __init__(self, path: Path, limit: int) -> None:
        self._path = path
        self._scans: dict[str, _Scan] = {}
        self._parts: dict[str, str] = {}
        self.hidden_sheets: set[str] = set()
        self.counts_from_1904 = False
        self._computed, self._out_of_date = True, False
        with self._damage_reported(), zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
            if size > limit:
                raise InputError(f"{path}: {size / 1e6:,.0f} MB unpacked is over the limit of {limit / 1e6:,.0f} MB.")
            if archive.testzip():  # a part that is larger than it claims fails its checksum
                raise ValueError("a part fails its checksum")
            self._list_sheets(archive)
            self._percent_styles = _percent_styles(archive)
        self.sheets = list(self._parts)

    def rows(self, sheet: str) -> Iterator[tuple[int, list[Any]]]:
        scan = self._scan(sheet)
        if scan.height * scan.width > limits.SHEET_CELLS:
            raise InputError(
                f"{self._path}: the sheet {shown(sheet)} spans {scan.height:,} rows and {scan.width:,} columns, "
                f"over the limit of {limits.SHEET_CELLS:,} cells. Delete the stray cells far from the table."
            )
        with self._damage_reported(), self._path.open("rb") as file:
            found = CalamineWorkbook.from_filelike(file).get_sheet_by_name(sheet)
            self._judge_zeros(scan, found)
            left = found.start[1] if found.start else 0
            source = found.iter_rows() if found.start else iter(())
            carried: dict[int, tuple[int, range, Any]] = {}  # a merged cell's value holds in each of its rows
            for index in range(max(scan.height, max(scan.unreadable, default=-1) + 1)):
                cells: list[Any] = [""] * left + list(next(source, ()))
                for column in scan.percents.get(index, ()):
                    if column < len(cells) and type(cells[column]) in (int, float):
                        cells[column] = Percent(cells[column])
                carried = {column: merge for column, merge in carried.items() if index <= merge[0]}
                patches = {column: value for column, (_, _, value) in carried.items()}
                for column, value in (patches | scan.unreadable.get(index, {})).items():
                    cells += [""] * (column + 1 - len(cells))
                    cells[column] = value
                for last, span in scan.merged.get(index, ()):
                    if span:
                        carried[span.start] = (last, span, cells[span.start] if span.start < len(cells) else "")
                if cells.count("") < len(cells):
                    spans = [span for _, span, value in carried.values() if len(span) > 1 and value != ""]
                    yield index + 1, MergedRow(cells, spans) if spans else cells

    def has_hidden_rows(self, sheet: str) -> bool:
        return self._scan(sheet).hidden_rows

    def refuse_uncomputed(self, sheet: str, is_read: Callable[[int, int], bool] = lambda row, column: True) -> None:
        """Raise if a cell that `is_read` has a formula with no true value. Rows count from 1, and columns from 0."""
        scan = self._scan(sheet)
        if scan.zero_formulas:
            next(self.rows(sheet), None)  # which judges them
        for row, cells in sorted(scan.unreadable.items()):
            for column, cell in cells.items():
                if cell == UNCOMPUTED and is_read(row + 1, column):
                    place = f"sheet {shown(sheet)}, row {row + 1}, cell {column_letters(column)}{row + 1}"
                    raise InputError(f"{self._path}, {place}: This {cell.why}")

    def _judge_zeros(self, scan: _Scan, sheet: Any) -> None:
        grid = cache(lambda: sheet.to_python(skip_empty_area=False))

        def stored(position: Position) -> Any:
            row, column = position
            if column in scan.unreadable.get(row, ()):
                return None
            is_filled = row < len(grid()) and column < len(grid()[row]) and grid()[row][column] != ""
            return grid()[row][column] if is_filled else 0

        for row, column in sorted(false_zeros(scan.zero_formulas, stored, self._computed)):
            scan.unreadable.setdefault(row, {})[column] = UNCOMPUTED
        scan.zero_formulas.clear()

    def _scan(self, sheet: str) -> _Scan:
        if sheet not in self._scans:
            scan = self._scans[sheet] = _Scan(self._out_of_date, self._percent_styles)
            with self._damage_reported(), zipfile.ZipFile(self._path) as archive:
                _parse(archive, self._parts[sheet], scan.start, scan.end, scan.characters)
        return self._scans[sheet]

    def _list_sheets(self, archive: zipfile.ZipFile) -> None:
        targets = {}

        def start(tag: str, attributes: dict[str, str]) -> None:
            if tag == "Relationship" and attributes["Type"].endswith("/worksheet"):
                targets[attributes["Id"]] = posixpath.normpath(posixpath.join("/xl", attributes["Target"]))[1:]
            elif tag == "calcPr":
                self._read_calculation(attributes, "xl/calcchain.xml" in map(str.lower, archive.namelist()))
            elif tag == "workbookPr":  # an extension of the same name may follow, with no word on dates
                self.counts_from_1904 |= attributes.get("date1904") in ("1", "true")
            elif tag == "sheet":
                link = next((value for key, value in attributes.items() if key.endswith(":id")), None)
                if link in targets:
                    self._parts[attributes["name"]] = targets[link]
                if attributes.get("state", "visible") != "visible":
                    self.hidden_sheets.add(attributes["name"])

        _parse(archive, "xl/_rels/workbook.xml.rels", start)
        _parse(archive, "xl/workbook.xml", start)

    def _read_calculation(self, settings: dict[str, str], has_chain: bool) -> None:
        """A program that computes nothing stores 0 for each formula, and asks for a recalculation on loading.

        With calculation set to manual it does not ask. Excel's own files differ from those by their chain of formulas.
        """
        is_manual = settings.get("calcMode") == "manual"
        self._computed = settings.get("fullCalcOnLoad") not in ("1", "true") and (has_chain or not is_manual)
        self._out_of_date = is_manual and settings.get("calcCompleted") in ("0", "false")

    @contextmanager
    def _damage_reported(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
            raise
        except BaseException as error:  # a panic in calamine is not an Exception
            raise InputError(
                f"{self._path}: this is not a readable .xlsx workbook ({shown(str(error))}). "
                "Open it in a spreadsheet and save it as .xlsx or .csv."
            ) from error


def _percent_styles(archive: zipfile.ZipFile) -> set[str]:
    """The numbers of the cell styles that show 0.25 as 25%."""
    formats, styles = {"9", "10"}, list[str | None]()

    def start(tag: str, attributes: dict[str, str]) -> None:
        if tag == "numFmt" and not styles and "%" in re.sub(r'".*?"|\\.', "", attributes.get("formatCode", "")):
            formats.add(attributes.get("numFmtId", ""))
        elif tag == "cellXfs":
            styles.clear()  # those before it belong to named styles
        elif tag == "xf":
            styles.append(attributes.get("numFmtId"))

    if "xl/styles.xml" in archive.namelist():
        _parse(archive, "xl/styles.xml", start)
    return {str(number) for number, code in enumerate(styles) if code in formats}


def _parse(
    archive: zipfile.ZipFile,
    part: str,
    start: Callable[[str, dict[str, str]], None],
    end: Callable[[str], None] = lambda tag: None,
    characters: Callable[[str], None] = lambda data: None,
) -> None:
    def refuse_entities(*declaration: object) -> None:
        raise ValueError("it declares XML entities")

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse_entities
    parser.StartElementHandler = lambda tag, attributes: start(tag.rpartition(":")[2], attributes)
    parser.EndElementHandler = lambda tag: end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = characters
    # The format ignores the letter case of a part's name.
    member = next((name for name in archive.namelist() if name.lower() == part.lower()), part)
    with archive.open(member) as file:
        parser.ParseFile(file)
