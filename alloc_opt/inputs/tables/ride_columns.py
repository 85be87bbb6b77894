"""Which ride key each column of a ride table holds."""

import re
from difflib import get_close_matches
from typing import Any

from pydantic import BaseModel

from alloc_opt.domain.schema import Ride, kind_of, unit_of
from alloc_opt.errors import listed, shown
from alloc_opt.inputs.entries import TWINS, Findings
from alloc_opt.inputs.tables.table import Table
from alloc_opt.inputs.text import as_key

NAME_HEADERS = ("ride", "ride_name", "attraction", "attraction_name")
_SHARE = "(share|percent(age)?|pct|allocation|%)"
# Planners' own headers, as letters. Each counts only in a table that lacks the key itself.
_OWN_HEADERS = {
    "name": r"(roller)?coaster(name)?",
    "capacity": r"(theoretical|operational|design)?(hourly)?(ride)?(capacity|throughput)(perhour|/h(r|our)?)?|[to]hrc|"
    r"(guests|riders|people)(per|an|/)h(r|our)?|pph",
    "arrival_rate": r"(hourly)?arrivals(perhour)?|(hourlydemand|demandperhour)",
    "seats": r"(seats|riders|guests)(per|a|/)(train|vehicle|car|boat)",
    "current_offline_share": rf"(current|today'?s)?{_SHARE}?(express(pass)?|pass(es)?|virtual(queue)?|fast(pass|lane)|"
    rf"lightninglane){_SHARE}?(today)?",
    "current_alpha": rf"(current|today'?s)?{_SHARE}?standby{_SHARE}?(today)?",
    "current_wait_minutes": r"(posted|current|today'?s)(standby)?wait(time)?(today)?(min(ute)?s?)?",
    "abandonment_rate": "noshowrate",
    "abandonment_cost": "noshowcost|costof(a|one)noshow",
}

_BY_LETTERS = {key.replace("_", ""): key for key in Ride.model_fields}
_BY_LETTERS |= {"currentstandbyshare": "current_alpha", "currentvirtualshare": "current_offline_share"}
_WITH_UNIT = re.compile(r"(.*?)\s*(?:[(（\[](.*)[)）\]])?\s*[:*]?", re.DOTALL)
_ANY_UNIT = {"per", "a", "an", "in", "of", "and", "1", "0", "guest", "guests", "rider", "riders", "people"}
_ANY_UNIT |= {"persons", "customers", "calls", "patients", "pax", "optional", "required", "assumed"}
_SAME_AS = {
    "hour": {"h", "hr", "hrs", "hours", "hourly", "pph"},
    "minutes": {"min", "mins"},
    "money": {"$", "€", "£", "¥", "usd", "eur", "gbp", "dollars", "euros"},
    "share": {"fraction", "%", "percent", "seats"},
}


def split_header(header: str) -> tuple[str, str]:
    """A header's key, and the unit in brackets after it."""
    match = _WITH_UNIT.fullmatch(header[:200])
    assert match  # every part of the pattern is optional
    return as_key(match[1]), match[2] or ""


def _known(word: str) -> str | None:
    return _BY_LETTERS.get(word.replace("_", "").replace(".", ""))


def own_key(header: str) -> str | None:
    word, unit = split_header(header)
    letters = word.replace("_", "").replace(".", "") + "%" * (unit == "%" and not re.search(_SHARE, word))
    key = next((key for key, pattern in _OWN_HEADERS.items() if re.fullmatch(pattern, letters)), None)
    return None if key in TWINS and not re.search(_SHARE, letters) else key  # "Passes" alone may be a count


def in_percent(header: str) -> bool:
    return bool(re.search("%|percent|pct", header.casefold()))


def without_unit(key: str, cell: Any, model: type[BaseModel] = Ride) -> Any:
    """`1,100 riders per hour` as `1,100`, if that is the key's unit."""
    if isinstance(cell, str) and kind_of(model, key) in ("count", "ratio"):
        found = re.fullmatch(r"([0-9][0-9.,' \xa0]*?) *([^\W\d][^0-9]*|/[^0-9]+)", cell.strip()[:100])
        if found and unit_fits(key, found[2], model):
            return found[1]
    return cell


def _resembles(word: str) -> str | None:
    if near := get_close_matches(word, Ride.model_fields, n=1, cutoff=0.8):
        return near[0]
    parts = set(word.split("_"))
    reordered = (key for key in Ride.model_fields if parts == set(key.split("_")))
    swapped = (key for key in Ride.model_fields if sorted(word) == sorted(key) and word[0] == key[0])
    with_unit = (key for key in Ride.model_fields if key != "name" and re.match(f"{key}(_per_|_?/)", word))
    return next(reordered, None) or next(swapped, None) or next(with_unit, None)


def header_score(cells: list[str]) -> int:
    words = {split_header(cell)[0] for cell in cells[:1000] if cell}
    keys = {_known(word) for word in words} - {None}
    keys |= {own_key(cell) for cell in cells[:1000]} - {None}
    return len(keys) + ("name" not in keys and not words.isdisjoint(NAME_HEADERS))


def unit_fits(key: str, unit: str, model: type[BaseModel] = Ride) -> bool:
    allowed = set(unit_of(model, key).split())
    allowed |= _ANY_UNIT.union(*(same for word, same in _SAME_AS.items() if word in allowed))
    return kind_of(model, key) == "text" or set(re.findall(r"\w+|[$€£¥%]", unit.casefold())) <= allowed


def map_columns(table: Table, findings: Findings) -> dict[int, str]:
    """The ride key of each column that has one."""
    parsed = [split_header(header) for header in table.header]
    has_name = any(word == "name" for word, _ in parsed)
    exact = {"name" if word in NAME_HEADERS else _known(word) for word, _ in parsed}
    exact |= {TWINS[key] for key in exact if key in TWINS}
    keys: dict[int, str] = {}
    ignored, taken = [], []
    for column, (word, unit) in enumerate(parsed):
        header, place = shown(table.header[column]), table.place(table.header_row, column)
        key = "name" if word in NAME_HEADERS and not has_name else _known(word)
        own = None if key else own_key(table.header[column])
        if own and (own in exact or TWINS.get(own) in keys.values()):
            ignored.append(header)
            continue
        if own:
            key = own
            taken.append(f"{header} as {own}")
        if key in keys.values():
            findings.add(place, f"The column {header} repeats {key}; expected each key once.")
        elif key:
            keys[column] = key
            if not unit_fits(key, unit):
                findings.add(
                    place,
                    f"The column {header} names the unit {shown(unit)}, but {key} is read as "
                    f"{unit_of(Ride, key)}. Convert the values if need be, and take the unit out of the header.",
                )
        elif word and (meant := _resembles(word)):
            findings.add(
                place,
                f"The column {header} is not a ride key. Did you mean {meant!r}? "
                "To have it ignored, give it a header that looks like no key.",
            )
        elif word:
            ignored.append(header)
    if taken:
        findings.notices.append(f"Read the ride table's {listed(taken, 12)}.")
    if ignored:
        findings.notices.append(f"Ignored columns of the ride table that are no ride key: {', '.join(ignored[:20])}.")
    return keys
