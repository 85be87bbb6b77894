"""Formulas that have no value: errors, and the 0 that a program which computes nothing stores as a placeholder.

The workbook's settings do not always tell: LibreOffice keeps such a placeholder, and drops the setting that marked it.
So plain arithmetic on numbers and on the sheet's own cells is worked out here, only to judge the 0.
"""

import ast
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from alloc_opt.inputs.tables.cells import Position, position_of

_ARITHMETIC = re.compile(r"[0-9A-Z$.+\-*/() ]{1,500}")
_OPERATIONS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
}
_ROUNDING = 1e-6  # a spreadsheet takes a difference that all but cancels for 0


@dataclass(frozen=True)
class Unreadable:
    """A cell that has no value, though it is not blank."""

    why: str

    def __str__(self) -> str:
        """As a message quotes it where a name or a time was expected."""
        return "#formula that was never computed" if self == UNCOMPUTED else "#formula"


UNCOMPUTED = Unreadable(
    "is a formula whose value was never computed, or is out of date. Recalculate the workbook and save it "
    "(Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice), or type the value."
)
FAILED = Unreadable("is an error such as #DIV/0! or #REF!. Mend the formula, or type the value.")


def false_zeros(formulas: Mapping[Position, str], stored: Callable[[Position], Any], computed: bool) -> set[Position]:
    """Which of a sheet's `formulas`, all stored as 0, cannot be trusted. `stored` gives any cell's content.

    A formula that is not worked out here is trusted if the workbook was `computed`, and no other 0 proves false.
    """
    doubtful = set(formulas)
    for position, formula in formulas.items():
        value = _worked_out(formula, lambda other: None if other in doubtful else stored(other))
        if value == 0:
            doubtful.remove(position)
        elif value is not None and abs(value) > _ROUNDING:
            computed = False
    return set() if computed else doubtful


def _worked_out(formula: str, stored: Callable[[Position], Any]) -> float | None:
    """A formula's value. None for anything but arithmetic on known numbers."""

    def value_of(node: ast.expr) -> float:
        match node:
            case ast.Constant(int() | float() as number):
                return number
            case ast.Name(reference) if isinstance(content := stored(position_of(reference)), int | float):
                return content
            case ast.UnaryOp(sign, operand):
                return _OPERATIONS[type(sign)](value_of(operand))
            case ast.BinOp(left, sign, right):
                return _OPERATIONS[type(sign)](value_of(left), value_of(right))
        raise ValueError("not plain arithmetic")

    if not _ARITHMETIC.fullmatch(formula):
        return None
    try:
        return value_of(ast.parse(formula.replace("$", "").strip(), mode="eval").body)
    except (ArithmeticError, KeyError, SyntaxError, ValueError):
        return None
