"""CSV files that a spreadsheet opens without running anything."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def _cell(value: Any) -> Any:
    if isinstance(value, str) and (value.lstrip().startswith(_FORMULA_STARTS) or value.startswith(("\t", "\r"))):
        return "'" + value
    return value


def csv_bytes(rows: Iterable[dict[str, Any]], header: Sequence[str] = ()) -> bytes:
    """`header` serves when there are no rows. Excel needs a byte-order mark to see any text beyond ASCII."""
    out = io.StringIO(newline="")
    writer = csv.writer(out)
    for index, row in enumerate(rows):
        if index == 0:
            writer.writerow(map(_cell, row))
        writer.writerow(map(_cell, row.values()))
    if not out.tell() and header:
        writer.writerow(header)
    text = out.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")
