"""A hidden copy of the sheets that hold the plan, so that `--plan` can tell which cells a planner has edited."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from alloc_opt.inputs.plans.written import PLAN_SHEETS, copy_name


def with_hidden_copy(
    book: Any, name: str, headers: Sequence[str], rows: Iterable[Sequence[Any]]
) -> Iterable[Sequence[Any]]:
    """The same rows. Call it after the sheet `name` is added to the XlsxWriter book; other sheets get no copy."""
    if name not in PLAN_SHEETS:
        return rows
    kept, copy = list(rows), book.add_worksheet(copy_name(name))
    copy.very_hidden()
    for number, row in enumerate([headers, *kept]):
        # An escaped underscore cannot start one of the format's own escapes, such as _x000D_.
        copy.write_string(number, 0, json.dumps(list(row)).replace("_", "\\u005f"))
    return kept
