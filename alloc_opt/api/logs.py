"""The arguments that say how to read a wait log, which every function that reads one shares."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict

from alloc_opt.domain.schema import Scenario
from alloc_opt.inputs.logs.options import LAYOUTS, MINUTES_IN, LogOptions, one_of, zone_of

if TYPE_CHECKING:  # a solve loads no reader of logs
    from alloc_opt.inputs.logs.readings import Log

PathLike = str | os.PathLike[str]
LogLike = PathLike | Iterable[PathLike]  # a file, a folder, or several


class LogReading(TypedDict, total=False):
    """Each takes the place of a guess about a log, as the flag of that name does."""

    layout: str | None
    time_column: str | None
    date_column: str | None
    wait_column: str | None
    ride_column: str | None
    status_column: str | None
    wait_unit: str | None
    closed: str | Iterable[str] | None
    zeros: str | None
    date_order: str | None
    timezone: str | None
    log_timezone: str | None
    sheet: str | None


def log_paths(log: LogLike) -> list[Path]:
    return [Path(log)] if isinstance(log, str | os.PathLike) else list(map(Path, log))


def files_among(*sources: object) -> list[Path]:
    return [Path(each) for each in sources if isinstance(each, str | os.PathLike)]


def zeros_of(reading: LogReading) -> str | None:
    return one_of("--zeros", reading.get("zeros"), ("open", "closed"))


def log_options(
    reading: LogReading, dates_matter: bool, wanted: Sequence[str] = (), **columns: str | None
) -> LogOptions:
    """`wanted` are the rides' names, and `columns` the headers of further roles."""
    if unknown := reading.keys() - LogReading.__annotations__.keys():
        raise TypeError(f"Got an unexpected keyword argument {min(unknown)!r}.")
    named = {
        key.removesuffix("_column"): header for key, header in reading.items() if key.endswith("_column")
    } | columns
    closed = reading.get("closed") or ()
    return LogOptions(
        wanted=tuple(wanted),
        columns={role: str(header) for role, header in named.items() if header is not None},
        layout=one_of("--layout", reading.get("layout"), LAYOUTS),
        wait_unit=one_of("--wait-unit", reading.get("wait_unit"), tuple(MINUTES_IN)),
        closed=tuple(closed.split(",") if isinstance(closed, str) else closed),
        date_order=one_of("--date-order", reading.get("date_order"), ("mdy", "dmy")),
        timezone=zone_of("--timezone", reading.get("timezone")),
        log_timezone=zone_of("--log-timezone", reading.get("log_timezone")),
        sheet=reading.get("sheet"),
        dates_matter=dates_matter,
    )


def with_log(scenario: Scenario, log: "Log") -> Scenario:
    """The same scenario, whose results say how this log was read, and never overwrite it."""
    source, notes = scenario.source, tuple(log.notices)
    added = {
        "paths": (*source.paths, *map(os.path.abspath, log.files)),
        "notices": source.notices + notes,
        "notes": source.notes + notes,
    }
    return scenario.model_copy(update={"source": source.model_copy(update=added)})
