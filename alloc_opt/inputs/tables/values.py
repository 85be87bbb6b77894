"""A table's cell as the value of a scenario key."""

import datetime as dt
import re
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel

from alloc_opt.domain import limits
from alloc_opt.domain.schema import Kind, is_by_period, kind_of, unit_of
from alloc_opt.errors import shown
from alloc_opt.inputs.numbers import NumberReader, Percent, split_list
from alloc_opt.inputs.tables.table import as_text
from alloc_opt.inputs.yaml.draft import FLAGS

_PROPORTIONS = ("share", "multiples", "ratio", "weight")
_UNITS = {"abandonment_rate": "a rate for each hour of waiting, and not as a share of passes", "max": "an amount"}


def _is_list(model: type[BaseModel], key: str, cell: Any) -> bool:
    """Where a key takes one number or one for each period, a space may only group thousands."""
    if kind_of(model, key) == "ratios":
        return True
    if not (isinstance(cell, str) and is_by_period(model, key)):
        return False
    return bool(re.search(r"[;|\[]|,\s", cell)) or (kind_of(model, key) == "ratio" and len(split_list(cell)) > 1)


def _kind_of_item(model: type[BaseModel], key: str) -> Kind:
    return "ratio" if (kind := kind_of(model, key)) == "ratios" else kind


def number_texts(model: type[BaseModel], key: str, cell: Any) -> Iterator[tuple[str, Kind]]:
    """The numbers that a cell holds as text, from which a table's decimal mark is settled."""
    kind = _kind_of_item(model, key)
    if isinstance(cell, str) and kind in ("count", "ratio", "money"):
        items = split_list(cell)[: limits.PERIODS] if _is_list(model, key, cell) else [as_text(cell)]
        yield from ((item, kind) for item in items)


def odd_percentage(model: type[BaseModel], key: str, cell: Any) -> str:
    """A sentence if the cell is a percentage and the key is no share of anything, or else nothing."""
    is_percent = isinstance(cell, Percent) or (isinstance(cell, str) and cell.strip().endswith("%"))
    if not is_percent or kind_of(model, key) in ("text", "flag") or unit_of(model, key) in _PROPORTIONS:
        return ""
    return f"{key} is a percentage, but it is read as {_UNITS.get(key) or unit_of(model, key)}."


def cell_value(model: type[BaseModel], key: str, cell: Any, reader: NumberReader) -> Any:
    """Raises ValueError with the rest of a sentence about the cell."""
    kind = _kind_of_item(model, key)
    if hasattr(cell, "why"):
        raise ValueError(cell.why)
    if _is_list(model, key, cell):
        return [reader.read(item, kind) for item in split_list(as_text(cell))]
    if kind == "text":  # a CSV file has an apostrophe before a name that looks like a formula
        return f"{cell:%H:%M}" if isinstance(cell, dt.time) else re.sub("^'(?=[-=+@＝＋－＠])", "", as_text(cell))
    if kind == "flag":
        if (flag := FLAGS.get(as_text(cell).casefold())) is None:
            raise ValueError(f"is {shown(cell)}; expected yes or no.")
        return flag
    if isinstance(cell, str):
        return reader.read(as_text(cell), kind)
    if isinstance(cell, bool) or not isinstance(cell, int | float):
        raise ValueError(f"is {cell}, a date, a time or a truth value; expected a number.")
    return float(cell)
