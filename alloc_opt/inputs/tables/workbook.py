"""The cells of an .xlsx workbook.

Calamine reads the values. It shows an error cell and a formula with no stored value as blanks, which
would silently mean "the default", and it holds a sheet as a full rectangle. So each sheet's XML is
scanned first, for those cells and for its extent.
"""

import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.parsers import expat

from python_calamine import CalamineWorkbook

from alloc_opt.domain import limits
from alloc_opt.errors import InputError, shown
from alloc_opt.inputs.numbers import Percent
from alloc_opt.inputs.tables.merged_cells import MergedRow

_UNCALCULATED = (
    "is a formula with no stored value. Open the workbook in a spreadsheet, recalculate and save it, "
    "or paste the values."
)
_FAILED = "is an error such as #DIV/0! or #REF!. Mend the formula, or type the value."


@dataclass(frozen=True)
class Unreadable:
    """A cell that has no value, though it is not blank."""

    why: str

    def __str__(self) -> str:
        return "#formula"


def _position(reference: str) -> tuple[int, int]:
    """The row and column of `B3`, both counted from 0."""
    match = re.fullmatch(r"([A-Za-z]{1,3})([0-9]{1,7})", reference)
    if not match:
        raise ValueError(f"bad cell reference {shown(reference)}")
    column = 0
    for letter in match[1].upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(match[2]) - 1, column - 1


@dataclass
class _Scan:
    """What one pass over a sheet's XML finds."""

    zero_is_placeholder: bool  # some writers store 0 for every formula, and ask for a recalculation
    percent_styles: set[str]
    percents: dict[int, list[int]] = field(default_factory=dict)  # each row's columns
    unreadable: dict[int, dict[int, Unreadable]] = field(default_factory=dict)
    merged: list[tuple[int, int, range]] = field(default_factory=list)  # first row, last row, columns
    hidden_rows: bool = False
    height: int = 0
    width: int = 0
    _row: int = -1
    _column: int = -1
    _type: str = ""
    _formula: bool = False
    _value: str | None = None
    _tag: str = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._tag = tag
        if tag == "c":
            reference = attributes.get("r")
            self._row, self._column = _position(reference) if reference else (self._row, self._column + 1)
            self._type, self._formula, self._value = attributes.get("t", "n"), False, None
            if attributes.get("s") in self.percent_styles:
                self.percents.setdefault(self._row, []).append(self._column)
        elif tag in ("v", "is"):
            self._value = ""
            self.height, self.width = max(self.height, self._row + 1), max(self.width, self._column + 1)
        elif tag == "f":
            self._formula = True
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            self.hidden_rows |= attributes.get("hidden") in ("1", "true")
        elif tag == "mergeCell" and ":" in attributes.get("ref", ""):
            (first, column), (last, last_column) = map(_position, attributes["ref"].split(":"))
            self.merged.append((first, last, range(column, last_column + 1)))

    def characters(self, data: str) -> None:
        if self._tag in ("v", "t") and self._value is not None:
            self._value += data

    def end(self, tag: str) -> None:
        self._tag = ""
        if tag != "c":
            return
        blank = self._value is None or (self._value == "" and self._type != "str")
        if self._type == "e":
            self.unreadable.setdefault(self._row, {})[self._column] = Unreadable(_FAILED)
        elif self._formula and (blank or (self.zero_is_placeholder and self._value == "0")):
            self.unreadable.setdefault(self._row, {})[self._column] = Unreadable(_UNCALCULATED)


class Workbook:
    def __init__(self, path: Path, limit: int) -> None:
        self._path = path
        self._scans: dict[str, _Scan] = {}
        self._parts: dict[str, str] = {}
        self.hidden_sheets: set[str] = set()
        self.counts_from_1904 = False
        self._recalculate = False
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
            left = found.start[1] if found.start else 0
            source = found.iter_rows() if found.start else iter(())
            merges: dict[int, list[tuple[int, range]]] = {}
            for first, last, span in scan.merged:
                merges.setdefault(first, []).append((last, span))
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
                for last, span in merges.get(index, ()):
                    if span:
                        carried[span.start] = (last, span, cells[span.start] if span.start < len(cells) else "")
                if cells.count("") < len(cells):
                    spans = [span for _, span, value in carried.values() if len(span) > 1 and value != ""]
                    yield index + 1, MergedRow(cells, spans) if spans else cells

    def has_hidden_rows(self, sheet: str) -> bool:
        return self._scan(sheet).hidden_rows

    def _scan(self, sheet: str) -> _Scan:
        if sheet not in self._scans:
            scan = self._scans[sheet] = _Scan(self._recalculate, self._percent_styles)
            with self._damage_reported(), zipfile.ZipFile(self._path) as archive:
                _parse(archive, self._parts[sheet], scan.start, scan.end, scan.characters)
        return self._scans[sheet]

    def _list_sheets(self, archive: zipfile.ZipFile) -> None:
        targets = {}

        def start(tag: str, attributes: dict[str, str]) -> None:
            if tag == "Relationship" and attributes["Type"].endswith("/worksheet"):
                targets[attributes["Id"]] = posixpath.normpath(posixpath.join("/xl", attributes["Target"]))[1:]
            elif tag == "calcPr":
                self._recalculate = attributes.get("fullCalcOnLoad") in ("1", "true")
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

    @contextmanager
    def _damage_reported(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, GeneratorExit):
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
