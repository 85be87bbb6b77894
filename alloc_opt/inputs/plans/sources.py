"""A file or a pandas frame as rows of cells, and the record of where they came from."""

import os
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

from alloc_opt.domain import limits
from alloc_opt.domain.schema import Scenario
from alloc_opt.errors import InputError, shown
from alloc_opt.inputs import text
from alloc_opt.inputs.entries import Findings
from alloc_opt.inputs.tables.cells import is_banner, spread
from alloc_opt.inputs.tables.table import Row, Score, Table, as_text, open_table


@runtime_checkable
class Frame(Protocol):
    """A pandas frame, which is known without loading pandas."""

    def itertuples(self) -> Any: ...


Tabular = str | os.PathLike[str] | Frame


class Given(Protocol):
    @property
    def notices(self) -> tuple[str, ...]: ...
    @property
    def paths(self) -> tuple[str, ...]: ...
    @property
    def hashes(self) -> dict[str, str]: ...


def with_inputs(scenario: Scenario, *inputs: Given) -> Scenario:
    """The same scenario, whose results also record these files, repeat their notices and never overwrite them."""
    source = scenario.source
    for given in inputs:
        added = {
            "paths": source.paths + given.paths,
            "hashes": source.hashes | given.hashes,
            "notices": source.notices + given.notices,
        }
        source = source.model_copy(update=added)
    return scenario.model_copy(update={"source": source})


def origin(source: object, scenario: Scenario) -> tuple[tuple[str, ...], dict[str, str]]:
    """The paths and hashes of a source. A file that is named like one of the scenario's goes by its path."""
    if not isinstance(source, str | os.PathLike):
        return (), {}
    path = Path(source)
    digest = text.digest(path)
    name = (
        path.name if scenario.source.hashes.get(path.name, digest) == digest else os.path.join(path.parent, path.name)
    )
    return (os.path.abspath(path),), {name: digest}


class _FrameTable(Table):
    def place(self, row: int, column: int | None = None) -> str:
        parts = [f"row {row}"] * (row >= 0) + ([] if column is None else [f"column {shown(self.header[column])}"])
        return ", ".join([self.label, *parts])


def read_table(
    source: Any, score: Score, expected: str, findings: Findings, sheet: str | None = None
) -> tuple[Table, list[Row]]:
    """Every row has a cell for each header."""
    if isinstance(source, Frame):
        return from_frame(source, score, expected)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Got a value of type {type(source).__name__}; expected a file's path or a pandas frame.")
    remedy = "Keep one of them, or save it as a file of its own."
    with open_table(
        Path(source), score, expected, limits.PLAN_BYTES, findings.notices, sheet=sheet, sheet_remedy=remedy
    ) as table:
        written = list(islice(table.rows, limits.PLAN_ROWS + 1))
    if len(written) > limits.PLAN_ROWS:
        raise InputError(f"{table.label}: the table is over the limit of {limits.PLAN_ROWS:,} rows.")
    width = len(table.header)
    rows: list[Row] = []
    for number, cells in written:
        if table.delimiter and any(map(as_text, cells[width:])):
            findings.add(
                table.place(number),
                f"This row has {len(cells)} cells and the header has {width}. "
                f"Put quotation marks around any value that contains {table.delimiter!r}.",
            )
        if is_banner(cells, range(width)) or [as_text(cell) for cell in cells] == table.header:
            findings.notices.append(f"{table.place(number)}: this row is a heading, and was passed over.")
        else:
            rows.append((number, [*spread(cells, range(width), None), *[""] * width][:width]))
    return replace(table, rows=iter(())), rows


def from_frame(frame: Any, score: Score, expected: str) -> tuple[Table, list[Row]]:
    if frame.index.dtype.kind not in "iu":  # the index holds rides or times, and does not just number the rows
        frame = frame.reset_index(allow_duplicates=True)
    header = [as_text(name) for name in frame.columns]
    if not score(header):
        raise InputError(f"The frame's columns are {shown(header)}; expected {expected}.")
    cells: Sequence[Sequence[Any]] = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    return _FrameTable("The frame", -1, header, iter(()), None), list(enumerate(cells))
