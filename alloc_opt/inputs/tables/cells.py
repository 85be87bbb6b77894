"""A spreadsheet's cells: references such as B3, and cells that are merged."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from alloc_opt.errors import shown

Position = tuple[int, int]  # a row and a column, both counted from 0


def position_of(reference: str) -> Position:
    match = re.fullmatch(r"([A-Za-z]{1,3})([0-9]{1,7})", reference)
    if not match:
        raise ValueError(f"bad cell reference {shown(reference)}")
    column = 0
    for letter in match[1].upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(match[2]) - 1, column - 1


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


class MergedRow(list[Any]):
    """A row's cells, with each merged value in its first column only. `spans` holds the columns of each."""

    def __init__(self, cells: Iterable[Any], spans: list[range]) -> None:
        super().__init__(cells)
        self.spans = spans


def is_banner(row: Sequence[Any], columns: Collection[int]) -> bool:
    """Whether one cell runs across several of the columns that are read, and the others are blank, as in a heading."""
    if not isinstance(row, MergedRow):
        return False
    filled = [column for column in columns if column < len(row) and row[column] != ""]
    return any(
        sum(column in span for column in columns) > 1 and all(column in span for column in filled) for span in row.spans
    )


def spread(row: Sequence[Any], columns: Collection[int], name_column: int | None) -> Sequence[Any]:
    """The row with each merged value in every one of these columns that it covers.

    A ride's name holds only as a name, and so does a text with no digit in it, such as "Average".
    """
    if not isinstance(row, MergedRow):
        return row
    cells = [*row, *[""] * (max(columns) + 1 - len(row))]
    for span in row.spans:
        value = row[span.start]
        is_label = span.start == name_column or (isinstance(value, str) and not any(map(str.isdigit, value)))
        for column in columns:
            if column in span and (column == name_column or not is_label):
                cells[column] = value
    return cells
