"""Between a cell's position and its reference, such as B3."""

import re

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
