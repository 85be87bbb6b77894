"""What a user can say about a log, in place of a guess."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from alloc_opt.errors import InputError, listed, shown
from alloc_opt.inputs.text import as_key

LAYOUTS = ("long", "wide", "across")
MINUTES_IN = {"minutes": 1.0, "seconds": 1 / 60, "hours": 60.0, "days": 1440.0}
NO_COLUMN, FILE_NAME = "none", "file"  # in place of a header


@dataclass(frozen=True)
class LogOptions:
    wanted: tuple[str, ...] = ()  # the names of the rides that are asked for
    columns: Mapping[str, str] = field(default_factory=dict)  # a header for each role that was named
    layout: str | None = None
    wait_unit: str | None = None
    closed: tuple[str, ...] = ()  # further words that mean so
    date_order: str | None = None  # "mdy" or "dmy"
    timezone: ZoneInfo | None = None  # the park's
    log_timezone: ZoneInfo | None = None  # of times that name none
    sheet: str | None = None
    dates_matter: bool = False  # they are filtered on


def one_of(flag: str, value: str | None, choices: tuple[str, ...]) -> str | None:
    """The choice that the value is, or is the start of."""
    if value is None:
        return None
    found = [choice for choice in choices if choice.startswith(as_key(value))]
    if len(found) != 1:
        raise InputError(f"{flag} is {shown(value)}; expected {listed(choices).replace(' and ', ' or ')}.")
    return found[0]


def zone_of(flag: str, name: str | None) -> ZoneInfo | None:
    try:
        return None if name is None else ZoneInfo("UTC" if name.upper() in ("UTC", "GMT") else name)
    except (ZoneInfoNotFoundError, ValueError, OSError) as error:
        raise InputError(f"{flag} is {shown(name)}; expected a name such as America/New_York.") from error
